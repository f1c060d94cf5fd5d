#include "base/late.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* A repaired wheel reaches its own copy of a library through a carrier: see cmake/python.cmake. */
#ifndef CARRIER_PREFIX
#define CARRIER_PREFIX ""
#endif

static pial_status refuse(const late_library *library)
{
    return FAIL(PIAL_ERROR_SYSTEM,
                "%s needs %s, which cannot be loaded: %s.\nInstall it. On Debian and Ubuntu: sudo "
                "apt-get install %s",
                library->job, library->file, dlerror(), library->package);
}

static pial_status open_now(late_library *library)
{
    char file[128];
    snprintf(file, sizeof file, CARRIER_PREFIX "%s", library->file);
    void *opened = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    if (!opened)
        return refuse(library);
    for (const late_function *function = library->functions; function->name; function++) {
        void *found = dlsym(opened, function->name);
        if (!found)
            return refuse(library);
        memcpy(function->pointer, &found, sizeof found);
    }
    if (library->prepare)
        TRY(library->prepare());
    library->is_open = true;
    return PIAL_OK;
}

pial_status late_open(late_library *library)
{
    static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&opening);
    pial_status status = library->is_open ? PIAL_OK : open_now(library);
    pthread_mutex_unlock(&opening);
    return status;
}
