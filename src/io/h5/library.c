/* Calling HDF5: the lock, and its handles. */
#include "io/h5/library.h"

#include <pthread.h>

_Static_assert(sizeof(hid_t) == sizeof(int64_t), "pial needs HDF5 1.10 or later");

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth;

void h5_enter(void)
{
    if (depth++ == 0)
        pthread_mutex_lock(&library_lock);
    /* Never turned on again: after a damaged file, HDF5 would print when the program ends. */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void h5_leave(void)
{
    H5Eclear2(H5E_DEFAULT);
    if (--depth == 0)
        pthread_mutex_unlock(&library_lock);
}

static void close_handle(void *id)
{
    H5Idec_ref(*(hid_t *)id);
}

hid_t h5_keep(pool *memory, hid_t id)
{
    hid_t *kept = id < 0 ? NULL : pool_allocate(memory, 1, 1, sizeof id);
    if (!kept) {
        H5Idec_ref(id);
        return H5I_INVALID_HID;
    }
    *kept = id;
    return pool_defer(memory, close_handle, kept) == PIAL_OK ? id : H5I_INVALID_HID;
}
