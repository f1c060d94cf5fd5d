#include "linalg/matrix.h"

#include "base/one_thread.h"
#include "kernels/dots.h"

#include <assert.h>
#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <string.h>

pial_status matrix_new(matrix *out, pool *memory, size_t rows, size_t columns)
{
    if (rows > INT_MAX || columns > INT_MAX)
        return REFUSE("a matrix of %zu × %zu is more than the BLAS can index.", rows, columns);
    *out = matrix_view(pool_allocate_numbers(memory, rows, columns, sizeof(double)), rows, columns);
    return out->data ? PIAL_OK : PIAL_ERROR_MEMORY;
}

pial_status matrix_clone(matrix *out, pool *memory, matrix from)
{
    TRY(matrix_new(out, memory, from.rows, from.columns));
    matrix_copy(*out, from);
    return PIAL_OK;
}

void matrix_copy(matrix to, matrix from)
{
    assert(to.rows == from.rows && to.columns == from.columns);
    for (size_t i = 0; i < from.rows; i++)
        memmove(row_of(to, i), row_of(from, i), from.columns * sizeof(double));
}

void matrix_transpose(matrix to, matrix from)
{
    enum { BLOCK = 32 };
    assert(to.rows == from.columns && to.columns == from.rows);
    for (size_t top = 0; top < from.rows; top += BLOCK)
        for (size_t left = 0; left < from.columns; left += BLOCK)
            for (size_t j = left; j < MIN(left + BLOCK, from.columns); j++)
                for (size_t i = top; i < MIN(top + BLOCK, from.rows); i++)
                    AT(to, j, i) = AT(from, i, j);
}

void matrix_fill(matrix m, double value)
{
    for (size_t i = 0; i < m.rows; i++) {
        double *row = row_of(m, i);
#pragma omp simd
        for (size_t j = 0; j < m.columns; j++)
            row[j] = value;
    }
}

void matrix_scale(matrix m, double factor)
{
    for (size_t i = 0; i < m.rows; i++)
        vector_scale(row_of(m, i), factor, m.columns);
}

void matrix_add_diagonal(matrix m, double value)
{
    for (size_t i = 0; i < m.rows; i++)
        AT(m, i, i) += value;
}

double matrix_trace(matrix m)
{
    double sum = 0;
    for (size_t i = 0; i < m.rows; i++)
        sum += AT(m, i, i);
    return sum;
}

double matrix_sum_of_squares(matrix m)
{
    double sum = 0;
    for (size_t i = 0; i < m.rows; i++)
        sum += vector_dot(row_of(m, i), row_of(m, i), m.columns);
    return sum;
}

bool matrix_is_finite(matrix m)
{
    double zero = 0; /* unless an infinity or a NaN makes it NaN */
    for (size_t i = 0; i < m.rows; i++) {
        const double *row = row_of(m, i);
#pragma omp simd reduction(+ : zero)
        for (size_t j = 0; j < m.columns; j++)
            zero += 0 * row[j];
    }
    return zero == 0;
}

static CBLAS_TRANSPOSE blas_form(matrix_form form)
{
    return form == PLAIN ? CblasNoTrans : CblasTrans;
}

static int leading(matrix m)
{
    return (int)MAX(m.stride, 1);
}

/* The BLAS copies both sides before it multiplies, which with few rows costs more than the sums. */
static bool has_few_rows(matrix a)
{
    return a.rows <= 16 && a.columns >= 2 * (size_t)WIDEST_VECTOR;
}

static double_rows rows_of(matrix m)
{
    return (double_rows){m.data, m.rows, m.stride};
}

static void multiply(matrix out, double kept, double factor, matrix a, matrix_form a_form, matrix b,
                     matrix_form b_form)
{
    ONE_THREAD_IF_SMALL((double)(a.rows * a.columns) * (double)out.columns);
    size_t inner = a_form == PLAIN ? a.columns : a.rows;
    assert(out.rows == (a_form == PLAIN ? a.rows : a.columns));
    assert(out.columns == (b_form == PLAIN ? b.columns : b.rows));
    assert(inner == (b_form == PLAIN ? b.rows : b.columns));
    if (a_form == PLAIN && b_form == TRANSPOSED && has_few_rows(a)) {
        if (kept == 0)
            matrix_fill(out, 0);
        dot_kernels_in_use()->add_pairs(rows_of(out), factor, rows_of(a), rows_of(b), inner);
        return;
    }
    cblas_dgemm(CblasRowMajor, blas_form(a_form), blas_form(b_form), (int)out.rows,
                (int)out.columns, (int)inner, factor, a.data, leading(a), b.data, leading(b), kept,
                out.data, leading(out));
}

void matrix_product(matrix out, matrix a, matrix_form a_form, matrix b, matrix_form b_form)
{
    multiply(out, 0, 1, a, a_form, b, b_form);
}

void matrix_add_product(matrix out, double factor, matrix a, matrix_form a_form, matrix b,
                        matrix_form b_form)
{
    multiply(out, 1, factor, a, a_form, b, b_form);
}

void matrix_gram(matrix out, matrix a, matrix_form form)
{
    ONE_THREAD_IF_SMALL((double)(a.rows * a.columns) * (double)out.rows / 2);
    assert(out.rows == out.columns && out.rows == (form == PLAIN ? a.rows : a.columns));
    if (form == PLAIN && has_few_rows(a))
        matrix_product(out, a, PLAIN, a, TRANSPOSED);
    else
        cblas_dsyrk(CblasRowMajor, CblasLower, blas_form(form), (int)out.rows,
                    (int)(form == PLAIN ? a.columns : a.rows), 1, a.data, leading(a), 0, out.data,
                    leading(out));
    for (size_t i = 0; i < out.rows; i++)
        for (size_t j = 0; j < i; j++)
            AT(out, j, i) = AT(out, i, j);
}

void matrix_apply(double *out, matrix a, matrix_form form, const double *x)
{
    ONE_THREAD_IF_SMALL(16 * (double)(a.rows * a.columns));
    /* The BLAS leaves the output as it is when the matrix is empty. */
    memset(out, 0, (form == PLAIN ? a.rows : a.columns) * sizeof *out);
    cblas_dgemv(CblasRowMajor, blas_form(form), (int)a.rows, (int)a.columns, 1, a.data, leading(a),
                x, 1, 1, out, 1);
}

void project_out(matrix patterns, matrix removed, matrix orthonormal)
{
    matrix_product(removed, patterns, PLAIN, orthonormal, TRANSPOSED);
    matrix_add_product(patterns, -1, removed, PLAIN, orthonormal, PLAIN);
}

/* The BLAS counts in 32 bits, and a whole matrix may be given as a vector. */
enum { LONGEST = 1 << 30 };

double vector_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t first = 0; first < count; first += LONGEST)
        sum += cblas_ddot((int)MIN(count - first, (size_t)LONGEST), a + first, 1, b + first, 1);
    return sum;
}

double vector_norm(const double *a, size_t count)
{
    return sqrt(vector_dot(a, a, count));
}

void vector_scale(double *a, double factor, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        a[i] *= factor;
}

void vector_add(double *to, double factor, const double *from, size_t count)
{
    for (size_t first = 0; first < count; first += LONGEST)
        cblas_daxpy((int)MIN(count - first, (size_t)LONGEST), factor, from + first, 1, to + first,
                    1);
}

size_t index_of_greatest(const double *values, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (values[i] > values[best])
            best = i;
    return best;
}
