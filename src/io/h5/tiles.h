/* Values that may be larger than memory. They are written in blocks, each with its checksum, and a
 * block is checked when some of it is first read. */
#pragma once

#include "io/h5/library.h"

enum { BLOCK_NUMBERS = 1 << 20 };

typedef struct {
    const char *name;
    hid_t dataset;
    size_t shape[3];
    uint32_t block[2]; /* rows and columns */
    uint32_t *sums;    /* by layer, then down, then across; or NULL */
    bool *checked;
    hsize_t chunk[3]; /* zeros unless they are compressed */
    uint64_t file_size;
} stored_tiles;

/* Where a tile starts. */
typedef struct {
    size_t layer, row, column;
} place;

static inline size_t blocks_along(const stored_tiles *self, int axis)
{
    return (self->shape[axis + 1] + self->block[axis] - 1) / self->block[axis];
}

static inline size_t block_count(const stored_tiles *self)
{
    return self->shape[0] * blocks_along(self, 0) * blocks_along(self, 1);
}

static inline size_t block_index(const stored_tiles *self, place at)
{
    size_t band = at.layer * blocks_along(self, 0) + at.row / self->block[0];
    return band * blocks_along(self, 1) + at.column / self->block[1];
}

/* The block that starts there, without its numbers. */
static inline matrix block_at(const stored_tiles *self, place at)
{
    return matrix_view(NULL, MIN(self->block[0], self->shape[1] - at.row),
                       MIN(self->block[1], self->shape[2] - at.column));
}

static inline hid_t tile_space(pool *memory, hid_t dataset, matrix tile, place at)
{
    hid_t space = h5_keep(memory, H5Dget_space(dataset));
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){at.layer, at.row, at.column}, NULL,
                        (hsize_t[]){1, tile.rows, tile.columns}, NULL);
    return space;
}

void write_tiles(stored_tiles *self, h5_group group, const h5_tiles *tiles);
