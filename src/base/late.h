/* Libraries that are opened at first use. Loading cairo and libmicrohttpd, with the thirty that
 * they bring, would take longer than many a command's work. */
#pragma once

#include "base/status.h"

typedef struct {
    const char *name;
    void *pointer; /* the address of the function pointer that is to call it */
} late_function;

typedef struct {
    const char *file;               /* "libcairo.so.2" */
    const char *package;            /* Debian's name for it */
    const char *job;                /* what needs it, in a message: "a figure" */
    const late_function *functions; /* ends with {0} */
    pial_status (*prepare)(void);   /* runs once the pointers are set; or NULL */
    bool is_open;
} late_library;

/* Sets the library's function pointers, unless that is done. Any thread may call it. The library
 * stays open until the process ends. */
pial_status late_open(late_library *library);
