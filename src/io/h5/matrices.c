/* Matrices, which go straight between their memory and the file. */
#include "io/h5/library.h"

hid_t h5_memory_space(pool *memory, matrix values)
{
    hsize_t all[] = {values.rows, MAX(values.stride, values.columns)};
    hid_t space = h5_keep(memory, H5Screate_simple(2, all, NULL));
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){0, 0}, NULL,
                        (hsize_t[]){values.rows, values.columns}, NULL);
    return space;
}

static void read_matrix(matrix *out, h5_group group, const char *name)
{
    SCRATCH(scratch);
    hsize_t shape[2] = {0};
    hid_t id = h5_keep(scratch, H5Dopen2(group.id, name, H5P_DEFAULT));
    if (h5_read_shape(shape, 2, group, id, name) &&
        h5_require(group, MAX(shape[0], shape[1]) <= INT32_MAX, name) &&
        h5_try(group, matrix_new(out, group.memory, shape[0], shape[1])) &&
        h5_check(group,
                 H5Dread(id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, out->data) >= 0,
                 name))
        h5_check_sum(group, id, name, out->data, out->rows * out->columns * sizeof(double));
}

static void write_matrix(h5_group group, const char *name, matrix values)
{
    SCRATCH(scratch);
    bool needs_sums;
    hid_t id = h5_create_dataset(&needs_sums, scratch, group, name, H5T_IEEE_F64LE, 2,
                                 (hsize_t[]){values.rows, values.columns});
    if (h5_failed(group) || !values.rows || !values.columns)
        return;
    herr_t done = H5Dwrite(id, H5T_NATIVE_DOUBLE, h5_memory_space(scratch, values), H5S_ALL,
                           H5P_DEFAULT, values.data);
    if (h5_check(group, done >= 0, name) && needs_sums)
        h5_write_sums(group, id, SUMS, (uint32_t[]){h5_matrix_sum(values)}, 1);
}

void h5_matrix(h5_group group, const char *name, matrix *values)
{
    if (group.reading && h5_has(group, name))
        read_matrix(values, group, name);
    if (!group.reading && !h5_failed(group) && (values->data || values->rows || values->columns))
        write_matrix(group, name, *values);
}
