/* What every dataset shares: its size is held to the file's, and its values to a checksum. HDF5's
 * own filter for that needs chunks, which cost a copy, and takes 0xFFFF for 0. So a small dataset
 * lies in its header, which HDF5 checks, and a large one has a CRC-32 as an attribute. */
#include "io/bytes.h"
#include "io/h5/library.h"

#include <zlib.h>

enum { MOST_IN_HEADER = 1 << 15, PIECES = 16, WORTH_THREADS = 1 << 22 };

hid_t h5_create_dataset(bool *needs_sums, pool *memory, h5_group group, const char *name,
                        hid_t type, int dimensions, const hsize_t *shape)
{
    hid_t settings = h5_creation(memory, H5P_DATASET_CREATE);
    hid_t space = h5_keep(memory, H5Screate_simple(dimensions, shape, NULL));
    double size = (double)H5Sget_simple_extent_npoints(space) * (double)H5Tget_size(type);
    *needs_sums = size > MOST_IN_HEADER;
    if (size > 0 && !*needs_sums)
        H5Pset_layout(settings, H5D_COMPACT);
    hid_t dataset = h5_keep(
        memory, H5Dcreate2(group.id, name, type, space, H5P_DEFAULT, settings, H5P_DEFAULT));
    h5_check(group, dataset >= 0, name);
    return dataset;
}

bool h5_read_shape(hsize_t *shape, int dimensions, h5_group group, hid_t dataset, const char *name)
{
    SCRATCH(scratch);
    h5_file *file = group.file;
    hid_t space = h5_keep(scratch, H5Dget_space(dataset));
    hid_t settings = h5_keep(scratch, H5Dget_create_plist(dataset));
    if (!h5_check(group, H5Sget_simple_extent_ndims(space) == dimensions, name))
        return false;
    H5Sget_simple_extent_dims(space, shape, NULL);
    double size = (double)H5Tget_size(h5_keep(scratch, H5Dget_type(dataset)));
    for (int i = 0; i < dimensions; i++)
        size *= (double)shape[i];
    *(H5Pget_nfilters(settings) > 0 ? &file->unpacked_bytes : &file->plain_bytes) += size;
    return h5_check(group,
                    file->plain_bytes + file->unpacked_bytes / BEST_DEFLATE_RATIO <=
                            (double)file->size &&
                        H5Pget_external_count(settings) == 0 &&
                        H5Pget_layout(settings) != H5D_VIRTUAL,
                    name) &&
           h5_try(group, check_limit(LIMIT_UNPACKED, file->unpacked_bytes));
}

uint32_t h5_sum(const void *data, size_t size)
{
    if (size < WORTH_THREADS)
        return (uint32_t)crc32_z(0, data, size);
    size_t piece = size / PIECES + 1;
    uLong sums[PIECES];
#pragma omp parallel for schedule(dynamic)
    for (size_t k = 0; k < PIECES; k++)
        sums[k] = crc32_z(0, (const Bytef *)data + k * piece, MIN(piece, size - k * piece));
    for (size_t k = 1; k < PIECES; k++)
        sums[0] = crc32_combine(sums[0], sums[k], (z_off_t)MIN(piece, size - k * piece));
    return (uint32_t)sums[0];
}

uint32_t h5_matrix_sum(matrix values)
{
    size_t row_size = values.columns * sizeof(double);
    if (values.stride == values.columns)
        return h5_sum(values.data, values.rows * row_size);
    uLong sum = 0;
    for (size_t row = 0; row < values.rows; row++)
        sum = crc32_z(sum, (const Bytef *)row_of(values, row), row_size);
    return (uint32_t)sum;
}

void h5_write_sums(h5_group group, hid_t dataset, const char *name, const uint32_t *sums,
                   size_t count)
{
    SCRATCH(scratch);
    if (h5_failed(group))
        return;
    hid_t space = h5_keep(scratch, H5Screate_simple(1, (hsize_t[]){count}, NULL));
    hid_t id =
        h5_keep(scratch, H5Acreate2(dataset, name, H5T_STD_U32LE, space, H5P_DEFAULT, H5P_DEFAULT));
    h5_check(group, H5Awrite(id, H5T_NATIVE_UINT32, sums) >= 0, name);
}

bool h5_read_sums(uint32_t *sums, size_t count, h5_group group, hid_t dataset, const char *name)
{
    SCRATCH(scratch);
    if (h5_failed(group) || H5Aexists(dataset, name) == 0)
        return false;
    hid_t id = h5_keep(scratch, H5Aopen(dataset, name, H5P_DEFAULT));
    hssize_t stored = H5Sget_simple_extent_npoints(h5_keep(scratch, H5Aget_space(id)));
    return h5_check(group, stored == (hssize_t)count && H5Aread(id, H5T_NATIVE_UINT32, sums) >= 0,
                    name);
}

pial_status h5_refuse_sum(const char *name)
{
    return REFUSE(
        "the file is damaged: the numbers of its \"%s\" are not those that were written.\n"
        "Copy it again or, if you changed them yourself, delete that dataset's attribute " SUMS ".",
        name);
}

void h5_check_sum(h5_group group, hid_t dataset, const char *name, const void *data, size_t size)
{
    uint32_t sum = 0;
    if (h5_read_sums(&sum, 1, group, dataset, SUMS) && sum != h5_sum(data, size))
        h5_try(group, h5_refuse_sum(name));
}
