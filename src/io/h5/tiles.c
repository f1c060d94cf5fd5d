#include "io/h5/tiles.h"

#include <string.h>

enum { LARGEST_BLOCK = 1 << 25 };

static void close_dataset(void *stored)
{
    h5_enter();
    H5Dclose(((stored_tiles *)stored)->dataset);
    h5_leave();
}

static pial_status read_sums(stored_tiles *self, h5_group group)
{
    if (H5Aexists(self->dataset, SUMS) == 0)
        return PIAL_OK;
    bool sound =
        h5_read_sums(self->block, 2, group, self->dataset, SUMMED_BLOCK) && self->block[0] &&
        self->block[1] && (uint64_t)self->block[0] * self->block[1] <= LARGEST_BLOCK &&
        (double)self->shape[0] * (double)blocks_along(self, 0) * (double)blocks_along(self, 1) <=
            (double)self->file_size;
    if (!h5_require(group, sound, SUMMED_BLOCK) || !sound)
        return group.file->status;
    ALLOCATE(group.memory, self->sums, block_count(self));
    ALLOCATE(group.memory, self->checked, block_count(self));
    h5_read_sums(self->sums, block_count(self), group, self->dataset, SUMS);
    return group.file->status;
}

/* HDF5 keeps the file open for as long as the dataset is. */
static pial_status open_tiled(stored_tiles *self, h5_group group)
{
    SCRATCH(scratch);
    TRY(pool_defer(group.memory, close_dataset, self));
    hid_t access = h5_keep(scratch, H5Pcreate(H5P_DATASET_ACCESS));
    H5Pset_chunk_cache(access, H5D_CHUNK_CACHE_NSLOTS_DEFAULT, 4 * BLOCK_NUMBERS * sizeof(double),
                       H5D_CHUNK_CACHE_W0_DEFAULT);
    if (h5_has(group, self->name))
        self->dataset = H5Dopen2(group.id, self->name, access);
    hsize_t shape[3] = {0};
    hid_t space = h5_keep(scratch, H5Dget_space(self->dataset));
    hid_t settings = h5_keep(scratch, H5Dget_create_plist(self->dataset));
    if (h5_check(group, H5Sget_simple_extent_ndims(space) == 3, self->name))
        H5Sget_simple_extent_dims(space, shape, NULL);
    if (H5Pget_layout(settings) != H5D_CHUNKED)
        h5_read_shape(shape, 3, group, self->dataset, self->name);
    else if (h5_check(group, H5Pget_chunk(settings, 3, self->chunk) == 3, self->name) &&
             H5Pget_nfilters(settings) == 0)
        self->chunk[0] = 0;
    for (size_t i = 0; i < 3; i++)
        h5_require(group, shape[i] == self->shape[i], self->name);
    self->file_size = group.file->size;
    TRY(group.file->status);
    return read_sums(self, group);
}

void *h5_tiled(h5_group group, const char *name, const h5_tiles *tiles)
{
    pool *memory = group.reading ? group.memory : group.file->handles;
    stored_tiles *self = h5_failed(group) ? NULL : pool_allocate(memory, 1, 1, sizeof *self);
    if (!h5_try(group, self ? PIAL_OK : PIAL_ERROR_MEMORY) || !self)
        return NULL;
    *self = (stored_tiles){.name = name, .dataset = H5I_INVALID_HID};
    memcpy(self->shape, tiles->shape, sizeof self->shape);
    if (group.reading)
        h5_try(group, open_tiled(self, group));
    else
        write_tiles(self, group, tiles);
    return self;
}

static pial_status refuse_values(const stored_tiles *self)
{
    return REFUSE("the file is damaged: its \"%s\" cannot be read.\nCopy it again, or repeat the "
                  "command that made it.",
                  self->name);
}

static pial_status read_unchecked(matrix out, const stored_tiles *self, place at)
{
    SCRATCH(scratch);
    herr_t done = H5Dread(self->dataset, H5T_NATIVE_DOUBLE, h5_memory_space(scratch, out),
                          tile_space(scratch, self->dataset, out, at), H5P_DEFAULT, out.data);
    return done >= 0 ? PIAL_OK : refuse_values(self);
}

/* The index of the chunks has no checksum. Where it says that a short chunk was not compressed,
 * HDF5 would read past its end. */
static pial_status check_chunks(const stored_tiles *self, matrix block, place at)
{
    const hsize_t *side = self->chunk;
    hsize_t start[] = {at.layer - at.layer % side[0], 0, 0};
    for (start[1] = at.row - at.row % side[1]; start[1] < at.row + block.rows; start[1] += side[1])
        for (start[2] = at.column - at.column % side[2]; start[2] < at.column + block.columns;
             start[2] += side[2]) {
            SCRATCH(scratch);
            hsize_t size = 0;
            uint32_t skipped = 0;
            char *packed;
            if (H5Dget_chunk_storage_size(self->dataset, start, &size) < 0 || !size)
                continue;
            if (size > self->file_size)
                return refuse_values(self);
            ALLOCATE(scratch, packed, size);
            if (H5Dread_chunk(self->dataset, H5P_DEFAULT, start, &skipped, packed) < 0 ||
                (skipped && size < side[0] * side[1] * side[2] * sizeof(double)))
                return refuse_values(self);
        }
    return PIAL_OK;
}

/* Checks the block that starts `at`, and gives its share to `out`, which starts at `wanted`. */
static pial_status read_from_block(matrix out, place wanted, const stored_tiles *self, place at)
{
    SCRATCH(scratch);
    matrix block = block_at(self, at);
    place first = {at.layer, MAX(at.row, wanted.row), MAX(at.column, wanted.column)};
    size_t rows = MIN(at.row + block.rows, wanted.row + out.rows) - first.row;
    size_t columns = MIN(at.column + block.columns, wanted.column + out.columns) - first.column;
    matrix share = matrix_columns(matrix_rows(out, first.row - wanted.row, rows),
                                  first.column - wanted.column, columns);
    size_t index = block_index(self, at);
    if (self->checked[index])
        return read_unchecked(share, self, first);
    if (self->chunk[0])
        TRY(check_chunks(self, block, at));
    if (rows == block.rows && columns == block.columns)
        block = share;
    else
        TRY(matrix_new(&block, scratch, block.rows, block.columns));
    TRY(read_unchecked(block, self, at));
    if (h5_matrix_sum(block) != self->sums[index])
        return h5_refuse_sum(self->name);
    self->checked[index] = true;
    if (block.data != share.data)
        matrix_copy(share, matrix_columns(matrix_rows(block, first.row - at.row, rows),
                                          first.column - at.column, columns));
    return PIAL_OK;
}

static pial_status read_checked(matrix out, const stored_tiles *self, place wanted)
{
    place at = wanted;
    for (at.row -= at.row % self->block[0]; at.row < wanted.row + out.rows;
         at.row += self->block[0])
        for (at.column = wanted.column - wanted.column % self->block[1];
             at.column < wanted.column + out.columns; at.column += self->block[1])
            TRY(read_from_block(out, wanted, self, at));
    return PIAL_OK;
}

pial_status h5_read_tile(matrix out, const void *stored, size_t layer, size_t row, size_t column)
{
    const stored_tiles *self = stored;
    place at = {layer, row, column};
    if (!out.rows || !out.columns)
        return PIAL_OK;
    h5_enter();
    pial_status status = self->sums ? read_checked(out, self, at) : read_unchecked(out, self, at);
    h5_leave();
    return status;
}
