/* Commands live in the library, so that the program and any binding run the same code. A command
 * reads its inputs, calls the layers above and describes the outcome; it prints nothing. */
#pragma once

#include "base/summary.h"
#include "io/format.h"

struct pial_result {
    object base;
    json_t *summary;    /* what --json prints */
    const char *json;   /* the same as text, once a caller of the API has it */
    const void *item;   /* what -o writes: SHARE(result, item, ...); or NULL */
    const void *shown;  /* what a figure shows, where that is not the item; or NULL */
    output_files files; /* for further outputs, which are put in place together with -o's */
    bool incomplete;    /* some of its parts failed, which the summary says */
};

typedef struct {
    const char *name;
    const char *summary;            /* one line, lower case */
    const char *description;        /* a paragraph for --help, or NULL */
    const char *example;            /* whole command lines, one a line */
    const option *const *arguments; /* given without a flag, in this order; or NULL */
    size_t required;                /* how many of them are needed */
    const option_group *groups;     /* ends with a row of zeros */
    bool takes_methods;             /* also every method's options */
    bool has_output;                /* takes -o */
    noun output;                    /* what -o writes, or NOUN_ANY if that depends on the call */
    /* Keys of the summary that only --json shows, with spaces between; or NULL. */
    const char *json_only;
    pial_status (*run)(pial_result *result, const pial_options *options);
} command;

/* Ends with NULL. */
extern const command *const commands[];

extern const option option_output, option_threads;

/* Suggests the nearest name if there is no such command. */
pial_status command_find(const command **out, const char *name);

/* Every group of options that a command takes, ending with a row of zeros. */
pial_status command_groups(option_group **out, pool *memory, const command *which);

/* The declaration of a command's option or argument; suggests the nearest name if there is none. */
pial_status command_option(const option **out, const command *which, const char *name);

/* Checks the options, runs the command and writes its outputs. The summary gains `notes` and
 * `warnings`. */
pial_status command_run(pial_result **out, const command *which, const pial_options *options);
