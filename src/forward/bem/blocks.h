/* A symmetric system in blocks, some of them zero, whose diagonal blocks are each positive or
 * negative definite when their turn comes. Cholesky's method then works block by block, without
 * pivoting, and touches only the blocks that are or become non-zero. */
#pragma once

#include "forward/bem/cached.h"
#include "linalg/tiled.h"

typedef struct {
    pool *memory;
    size_t count;
    size_t *sizes; /* count + 1: the last is the number of right-hand sides */
    float *signs;
    /* count × (count + 1), on and above the diagonal; the last column holds the right-hand sides.
     * A diagonal block is stored times its sign. */
    single_matrix *blocks;
    bool factored; /* all but the right-hand sides are eliminated already */
} block_system;

pial_status blocks_new(block_system *out, pool *memory, size_t capacity);

/* Appends a block of unknowns and returns its index; blocks_close() ends the list. */
size_t blocks_add(block_system *system, size_t size, float sign);
void blocks_close(block_system *system, size_t sides);

/* Block (row, column), with row ≤ column: made of zeros at first use. */
pial_status blocks_get(single_matrix *out, block_system *system, size_t row, size_t column);

/* Eliminates the first `count` blocks. Those before `kept` are freed, and cannot be solved for. */
pial_status blocks_eliminate(block_system *system, size_t count, size_t kept,
                             const pial_options *options);

/* After all are eliminated: turns the right-hand sides from block `first` on into the solution. */
pial_status blocks_substitute(block_system *system, size_t first);

/* Takes the eliminated blocks that were found in a cache; and keeps them there. */
pial_status blocks_recall(block_system *system, const cached_head *head);
pial_status blocks_keep(const block_system *system, const cached_head *head,
                        const pial_options *options);

/* b = A⁻¹ b for one positive definite block, which is overwritten. */
pial_status block_solve(single_matrix block, single_matrix b);
