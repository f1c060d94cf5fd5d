/* Matrices in single precision, stored by rows: half the memory and twice the speed, for the large
 * and well-conditioned systems of the boundary element method. */
#pragma once

#include "linalg/matrix.h"

/* AT() works on these too. Rows are padded with zeros to whole vectors. */
typedef struct {
    float *data;
    size_t rows, columns, stride;
} single_matrix;

static inline single_matrix single_block(single_matrix m, size_t row, size_t rows, size_t column,
                                         size_t columns)
{
    return (single_matrix){&AT(m, row, column), rows, columns, m.stride};
}

/* A matrix without its data; one of zeros. */
single_matrix single_shape(size_t rows, size_t columns);
pial_status single_new(single_matrix *out, pool *memory, size_t rows, size_t columns);
void single_copy(single_matrix to, single_matrix from);
void single_scale(single_matrix m, float factor);

/* m = (m + mᵀ)/2 in the upper triangle, which is all that the symmetric functions of tiled.h use.
 */
void single_symmetrize(single_matrix m);

/* out += factor a b or factor aᵀ b. */
void single_add_product(single_matrix out, float factor, single_matrix a, matrix_form form,
                        single_matrix b);
