#include "linalg/single.h"

#include "kernels/isa.h"

#include <cblas.h>
#include <limits.h>
#include <string.h>

enum { WORTH_THREADS = 1 << 18 /* numbers */, PAGE = 4096 };

single_matrix single_shape(size_t rows, size_t columns)
{
    /* An odd number of cache lines to a row keeps a column's entries from evicting one another. */
    return (single_matrix){NULL, rows, columns, padded(columns) | WIDEST_VECTOR};
}

pial_status single_new(single_matrix *out, pool *memory, size_t rows, size_t columns)
{
    *out = single_shape(rows, columns);
    if (rows > INT_MAX || out->stride > INT_MAX)
        return REFUSE("a matrix of %zu × %zu is more than the BLAS can index.", rows, columns);
    out->data = pool_allocate_numbers(memory, rows, out->stride, sizeof(float));
    if (!out->data)
        return PIAL_ERROR_MEMORY;
    /* A fresh page that is first read, as by +=, faults twice, and the second fault stops every
     * thread. So each is written now, by one thread. */
    size_t numbers = rows * out->stride;
    if (numbers > WORTH_THREADS) {
#pragma omp parallel for
        for (size_t i = 0; i < numbers; i += PAGE / sizeof(float))
            out->data[i] = 0;
    }
    return PIAL_OK;
}

void single_copy(single_matrix to, single_matrix from)
{
#pragma omp parallel for if (from.rows * from.columns > WORTH_THREADS)
    for (size_t i = 0; i < from.rows; i++)
        memcpy(&AT(to, i, 0), &AT(from, i, 0), from.columns * sizeof(float));
}

void single_scale(single_matrix m, float factor)
{
    for (size_t i = 0; i < m.rows; i++)
        cblas_sscal((int)m.columns, factor, &AT(m, i, 0), 1);
}

void single_symmetrize(single_matrix m)
{
    enum { BLOCK = 64 };
#pragma omp parallel for schedule(dynamic)
    for (size_t top = 0; top < m.rows; top += BLOCK)
        for (size_t left = top; left < m.rows; left += BLOCK)
            for (size_t i = top; i < MIN(top + BLOCK, m.rows); i++)
                for (size_t j = MAX(left, i + 1); j < MIN(left + BLOCK, m.rows); j++)
                    AT(m, i, j) = (AT(m, i, j) + AT(m, j, i)) / 2;
}

void single_add_product(single_matrix out, float factor, single_matrix a, matrix_form form,
                        single_matrix b)
{
    cblas_sgemm(CblasRowMajor, form == PLAIN ? CblasNoTrans : CblasTrans, CblasNoTrans,
                (int)out.rows, (int)out.columns, (int)b.rows, factor, a.data, (int)a.stride, b.data,
                (int)b.stride, 1, out.data, (int)out.stride);
}
