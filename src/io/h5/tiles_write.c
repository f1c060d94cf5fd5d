#include "io/h5/tiles.h"

#include <string.h>

enum { BLOCK_COLUMNS = 1 << 12, CHUNK_SIDE = 1 << 8 };

static size_t count_nonzero(matrix tile, size_t enough)
{
    size_t count = 0;
    for (size_t row = 0; row < tile.rows && count < enough; row++)
        for (size_t column = 0; column < tile.columns; column++) {
            uint64_t bits; /* -0 is not what an absent chunk reads as */
            memcpy(&bits, &AT(tile, row, column), sizeof bits);
            count += bits != 0;
        }
    return count;
}

/* Mostly zeros, as of a method that finds a few dipoles, are compressed; other values would gain
 * little, and take many times as long. */
static void create_tiled(stored_tiles *self, h5_group group, matrix first)
{
    SCRATCH(scratch);
    pool *handles = group.file->handles;
    hsize_t shape[] = {self->shape[0], self->shape[1], self->shape[2]};
    size_t tenth = first.rows * first.columns / 10;
    bool needs_sums = true;
    if (shape[0] * shape[1] * shape[2] > BLOCK_COLUMNS && count_nonzero(first, tenth) < tenth) {
        hid_t settings = h5_creation(scratch, H5P_DATASET_CREATE);
        memcpy(self->chunk, (hsize_t[]){1, MIN(shape[1], CHUNK_SIDE), MIN(shape[2], CHUNK_SIDE)},
               sizeof self->chunk);
        H5Pset_chunk(settings, 3, self->chunk);
        H5Pset_deflate(settings, 1);
        self->dataset =
            h5_keep(handles, H5Dcreate2(group.id, self->name, H5T_IEEE_F64LE,
                                        h5_keep(scratch, H5Screate_simple(3, shape, NULL)),
                                        H5P_DEFAULT, settings, H5P_DEFAULT));
    } else {
        self->dataset =
            h5_create_dataset(&needs_sums, handles, group, self->name, H5T_IEEE_F64LE, 3, shape);
    }
    if (h5_check(group, self->dataset >= 0, self->name) && needs_sums) {
        self->sums = pool_allocate(handles, block_count(self), 1, sizeof *self->sums);
        h5_try(group, self->sums ? PIAL_OK : PIAL_ERROR_MEMORY);
    }
}

static void write_block(stored_tiles *self, h5_group group, matrix block, place at)
{
    SCRATCH(scratch);
    if (self->dataset < 0)
        create_tiled(self, group, block);
    if (self->sums)
        self->sums[block_index(self, at)] = h5_matrix_sum(block);
    /* A chunk that was never written reads as zeros. */
    size_t step = self->chunk[0] ? CHUNK_SIDE : block.rows;
    for (size_t top = 0; top < block.rows && !h5_failed(group); top += step, at.row += step) {
        matrix band = matrix_rows(block, top, MIN(step, block.rows - top));
        if (!self->chunk[0] || count_nonzero(band, 1))
            h5_check(group,
                     H5Dwrite(self->dataset, H5T_NATIVE_DOUBLE, h5_memory_space(scratch, band),
                              tile_space(scratch, self->dataset, band, at), H5P_DEFAULT,
                              band.data) >= 0,
                     self->name);
    }
}

void write_tiles(stored_tiles *self, h5_group group, const h5_tiles *tiles)
{
    SCRATCH(scratch);
    size_t all_rows = self->shape[1], all_columns = self->shape[2];
    size_t total = self->shape[0] * all_rows * all_columns, done = 0;
    if (!self->shape[0] || !all_rows || !all_columns) {
        create_tiled(self, group, (matrix){0});
        return;
    }
    size_t rows = all_rows,
           columns = MIN(all_columns, (BLOCK_NUMBERS / rows / CHUNK_SIDE + 1) * CHUNK_SIDE);
    if (!tiles->whole_columns) {
        columns = MIN(all_columns, BLOCK_COLUMNS);
        rows = MIN(all_rows, BLOCK_NUMBERS / columns / CHUNK_SIDE * CHUNK_SIDE);
    }
    self->block[0] = (uint32_t)rows;
    self->block[1] = (uint32_t)columns;
    matrix room = {0};
    h5_try(group, matrix_new(&room, scratch, rows, columns));
    for (place at = {0}; at.layer < self->shape[0]; at.layer++)
        for (at.column = 0; at.column < all_columns; at.column += columns)
            for (at.row = 0; at.row < all_rows && !h5_failed(group); at.row += rows) {
                matrix block = block_at(self, at);
                block.data = room.data;
                done += block.rows * block.columns;
                /* Other threads may fetch the values from another such file. */
                h5_leave();
                if (h5_try(group, tiles->fill(block, tiles->item, at.layer, at.row, at.column)))
                    h5_try(group, say_progress(group.file->options, "writing", done, total));
                h5_enter();
                if (!h5_failed(group))
                    write_block(self, group, block, at);
            }
    if (self->sums) {
        h5_write_sums(group, self->dataset, SUMMED_BLOCK, self->block, 2);
        h5_write_sums(group, self->dataset, SUMS, self->sums, block_count(self));
    }
    /* Closing the dataset writes its last chunks, but could not report a failure. */
    h5_check(group, h5_failed(group) || H5Dflush(self->dataset) >= 0, self->name);
}
