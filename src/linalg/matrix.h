/* Dense matrices of doubles, stored by rows, and their products. A `matrix` is a view: it is passed
 * by value and its numbers belong to a pool. */
#pragma once

#include "base/pool.h"

typedef struct {
    double *data;
    size_t rows, columns;
    size_t stride; /* from one row to the next */
} matrix;

#define AT(m, row, column) ((m).data[(row) * (m).stride + (column)])

static inline double *row_of(matrix m, size_t row)
{
    return m.data + row * m.stride;
}

static inline matrix matrix_view(const double *data, size_t rows, size_t columns)
{
    return (matrix){(double *)data, rows, columns, columns};
}

static inline matrix matrix_rows(matrix m, size_t first, size_t count)
{
    return (matrix){row_of(m, first), count, m.columns, m.stride};
}

static inline matrix matrix_columns(matrix m, size_t first, size_t count)
{
    return (matrix){m.data + first, m.rows, count, m.stride};
}

/* A matrix of zeros; a copy. */
pial_status matrix_new(matrix *out, pool *memory, size_t rows, size_t columns);
pial_status matrix_clone(matrix *out, pool *memory, matrix from);

void matrix_copy(matrix to, matrix from);
void matrix_transpose(matrix to, matrix from);
void matrix_fill(matrix m, double value);
void matrix_scale(matrix m, double factor);
void matrix_add_diagonal(matrix m, double value);
double matrix_trace(matrix m);
double matrix_sum_of_squares(matrix m);
bool matrix_is_finite(matrix m);

typedef enum { PLAIN, TRANSPOSED } matrix_form;

/* out = a b, and out += factor a b, with either taken as transposed. */
void matrix_product(matrix out, matrix a, matrix_form a_form, matrix b, matrix_form b_form);
void matrix_add_product(matrix out, double factor, matrix a, matrix_form a_form, matrix b,
                        matrix_form b_form);

/* out = a aᵀ if PLAIN, aᵀ a if TRANSPOSED, in half the operations of a product. */
void matrix_gram(matrix out, matrix a, matrix_form form);

/* out = a x or aᵀ x. */
void matrix_apply(double *out, matrix a, matrix_form form, const double *x);

/* Takes the span of orthonormal rows out of each pattern. `removed` gets the coefficients. */
void project_out(matrix patterns, matrix removed, matrix orthonormal);

double vector_dot(const double *a, const double *b, size_t count);
double vector_norm(const double *a, size_t count);
void vector_scale(double *a, double factor, size_t count);
void vector_add(double *to, double factor, const double *from, size_t count);

/* The first of the greatest. */
size_t index_of_greatest(const double *values, size_t count);
