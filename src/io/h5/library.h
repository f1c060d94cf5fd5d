/* What the files of this folder that call HDF5 itself share. */
#pragma once

#include "io/h5/h5.h"

#include <hdf5.h>

/* Every call of HDF5 stands between these two. They keep it from printing, and let in one thread at
 * a time, since most builds of it are not thread-safe. They may nest. */
void h5_enter(void);
void h5_leave(void);

/* Closes a handle with the pool. HDF5 refuses a negative handle, so only the last call of a chain
 * needs a check. */
hid_t h5_keep(pool *memory, hid_t id);

/* Settings for opening a file through a copy of `descriptor`. For writing, `error` gets the errno
 * of the first write that fails; for reading it is NULL. */
hid_t h5_access(pool *memory, int descriptor, int *error);

typedef struct h5_file {
    pool *handles; /* the open groups */
    pial_status status;
    const pial_options *options;
    /* When writing. */
    const char *path;
    int error;
    /* When reading: its size on disk, and what the datasets so far have claimed to hold. */
    uint64_t size;
    double plain_bytes, unpacked_bytes;
} h5_file;

static inline bool h5_failed(h5_group group)
{
    return group.file->status != PIAL_OK;
}

/* Fails the file, at the entry `name`, unless HDF5 succeeded. False if anything has failed. */
bool h5_check(h5_group group, bool succeeded, const char *name);

/* Whether there is a group or dataset of this name. A link that leads elsewhere is refused. */
bool h5_has(h5_group group, const char *name);

/* The new object has one holder, even if reading it failed. */
object *h5_read_object(h5_group group, const h5_noun *description);

/* Settings for a new file, group or dataset. */
hid_t h5_creation(pool *memory, hid_t kind);

/* A new dataset. If it `needs_sums`, h5_write_sums() must follow its values. */
hid_t h5_create_dataset(bool *needs_sums, pool *memory, h5_group group, const char *name,
                        hid_t type, int dimensions, const hsize_t *shape);

/* Refuses a dataset that is not of `dimensions`, or is more than the file could hold. */
bool h5_read_shape(hsize_t *shape, int dimensions, h5_group group, hid_t dataset, const char *name);

/* The numbers of a view, among those of the matrix that it is part of. */
hid_t h5_memory_space(pool *memory, matrix values);

/* CRC-32, as zlib computes it: of bytes, and of a matrix's numbers row by row. */
uint32_t h5_sum(const void *data, size_t size);
uint32_t h5_matrix_sum(matrix values);

/* An attribute of a dataset that is a row of `count` numbers. Reading gives false without one. */
#define SUMS "crc32"
#define SUMMED_BLOCK "crc32_block"
void h5_write_sums(h5_group group, hid_t dataset, const char *name, const uint32_t *sums,
                   size_t count);
bool h5_read_sums(uint32_t *sums, size_t count, h5_group group, hid_t dataset, const char *name);

/* Refuses the dataset `name` if it has one checksum, and that is not the sum of these bytes. */
void h5_check_sum(h5_group group, hid_t dataset, const char *name, const void *data, size_t size);
pial_status h5_refuse_sum(const char *name);
