/* A task names each tile by its first number. LAPACK stores by columns, so it sees each of our
 * matrices as its transpose. */
#include "linalg/tiled.h"

#include "kernels/isa.h"

#include <cblas.h>
#include <lapacke.h>

/* Larger tiles are packed less often by the BLAS, and smaller ones keep more threads busy. */
static size_t side_of(size_t length)
{
    size_t most = length > 2048 ? 640 : 448, parts = MAX((length + most - 1) / most, 1);
    return padded(MAX((length + parts - 1) / parts, 1));
}

static size_t tiles_in(size_t length)
{
    return (length + side_of(length) - 1) / side_of(length);
}

static single_matrix tile_of(single_matrix m, size_t i, size_t j)
{
    size_t height = side_of(m.rows), width = side_of(m.columns);
    return single_block(m, i * height, MIN(height, m.rows - i * height), j * width,
                        MIN(width, m.columns - j * width));
}

/* The tile (i, j) of the matrix in this form, itself not transposed. */
static single_matrix tile_as(single_matrix m, matrix_form form, size_t i, size_t j)
{
    return form == PLAIN ? tile_of(m, i, j) : tile_of(m, j, i);
}

pial_status tiled_run(pial_status (*plan)(void *context), void *context)
{
    pial_status status = PIAL_OK;
#pragma omp parallel
#pragma omp master
    status = plan(context);
    return status;
}

void tiled_wait(void)
{
#pragma omp taskwait
}

static void queue_product(single_matrix out, float factor, single_matrix a, matrix_form form,
                          single_matrix b)
{
#pragma omp task depend(in : a.data[0], b.data[0]) depend(inout : out.data[0])
    single_add_product(out, factor, a, form, b);
}

void tiled_add_product(single_matrix out, float factor, single_matrix a, matrix_form form,
                       single_matrix b)
{
    for (size_t k = 0; k < tiles_in(b.rows); k++)
        for (size_t i = 0; i < tiles_in(out.rows); i++)
            for (size_t j = 0; j < tiles_in(out.columns); j++)
                queue_product(tile_of(out, i, j), factor, tile_as(a, form, i, k), form,
                              tile_of(b, k, j));
}

/* What the row `k` of a's tiles adds to the Gram matrix's tiles from row `first` on. */
static void queue_gram_row(single_matrix out, float factor, single_matrix a, size_t k, size_t first)
{
    for (size_t i = first; i < tiles_in(out.rows); i++) {
        single_matrix left = tile_of(a, k, i), diagonal = tile_of(out, i, i);
#pragma omp task depend(in : left.data[0]) depend(inout : diagonal.data[0])
        cblas_ssyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)diagonal.rows, (int)left.rows,
                    factor, left.data, (int)left.stride, 1, diagonal.data, (int)diagonal.stride);
        for (size_t j = i + 1; j < tiles_in(out.columns); j++)
            queue_product(tile_of(out, i, j), factor, left, TRANSPOSED, tile_of(a, k, j));
    }
}

void tiled_add_gram(single_matrix out, float factor, single_matrix a)
{
    for (size_t k = 0; k < tiles_in(a.rows); k++)
        queue_gram_row(out, factor, a, k, 0);
}

typedef struct {
    CBLAS_UPLO half;
    matrix_form form;
    CBLAS_DIAG diagonal;
} triangle_kind;

static void queue_tile_solve(single_matrix triangle, triangle_kind kind, single_matrix b)
{
#pragma omp task depend(in : triangle.data[0]) depend(inout : b.data[0])
    cblas_strsm(CblasRowMajor, CblasLeft, kind.half, kind.form == PLAIN ? CblasNoTrans : CblasTrans,
                kind.diagonal, (int)b.rows, (int)b.columns, 1, triangle.data, (int)triangle.stride,
                b.data, (int)b.stride);
}

static void queue_solve(single_matrix triangle, triangle_kind kind, single_matrix b)
{
    size_t count = tiles_in(b.rows);
    bool downward = (kind.half == CblasLower) == (kind.form == PLAIN);
    for (size_t step = 0; step < count; step++) {
        size_t k = downward ? step : count - 1 - step;
        for (size_t j = 0; j < tiles_in(b.columns); j++)
            queue_tile_solve(tile_of(triangle, k, k), kind, tile_of(b, k, j));
        for (size_t later = step + 1; later < count; later++) {
            size_t i = downward ? later : count - 1 - later;
            for (size_t j = 0; j < tiles_in(b.columns); j++)
                queue_product(tile_of(b, i, j), -1, tile_as(triangle, kind.form, i, k), kind.form,
                              tile_of(b, k, j));
        }
    }
}

void tiled_upper_solve(single_matrix upper, matrix_form form, single_matrix b)
{
    queue_solve(upper, (triangle_kind){CblasUpper, form, CblasNonUnit}, b);
}

void tiled_cholesky(single_matrix positive, bool *failed)
{
    for (size_t k = 0; k < tiles_in(positive.rows); k++) {
        single_matrix pivot = tile_of(positive, k, k);
        /* Each pivot waits for the one before, so no two write `failed` at once. */
#pragma omp task depend(inout : pivot.data[0])
        if (LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', (int)pivot.rows, pivot.data,
                                (int)pivot.stride) != 0)
            *failed = true;
        for (size_t j = k + 1; j < tiles_in(positive.columns); j++)
            queue_tile_solve(pivot, (triangle_kind){CblasUpper, TRANSPOSED, CblasNonUnit},
                             tile_of(positive, k, j));
        queue_gram_row(positive, -1, positive, k, k + 1);
    }
}

/* aᵀ = P L U, in panels of our rows. By rows that reads a = Uᵀ Lᵀ Pᵀ, with Uᵀ below the diagonal.
 */
typedef struct {
    single_matrix a, b;
    int *pivots;
    bool singular;
} lu_job;

enum { PANEL = 384 };

static single_matrix panel_at(single_matrix a, size_t row, size_t column)
{
    return single_block(a, row, MIN(a.rows - row, (size_t)PANEL), column, a.columns - column);
}

static void factor_panel(lu_job *job, size_t first)
{
    single_matrix panel = panel_at(job->a, first, first);
    job->singular |= LAPACKE_sgetrf_work(LAPACK_COL_MAJOR, (int)panel.columns, (int)panel.rows,
                                         panel.data, (int)panel.stride, job->pivots + first) != 0;
    for (size_t i = first; i < first + panel.rows; i++)
        job->pivots[i] += (int)first;
}

static void exchange(single_matrix rows, const int *pivots, size_t first, size_t end)
{
    LAPACKE_slaswp_work(LAPACK_COL_MAJOR, (int)rows.rows, rows.data, (int)rows.stride,
                        (int)first + 1, (int)end, pivots, 1);
}

static void update_panel(const lu_job *job, size_t row, size_t done)
{
    single_matrix factored = panel_at(job->a, done, done), own = panel_at(job->a, row, done);
    size_t width = factored.rows, rest = own.columns - width;
    exchange(panel_at(job->a, row, 0), job->pivots, done, done + width);
    cblas_strsm(CblasRowMajor, CblasRight, CblasUpper, CblasNoTrans, CblasUnit, (int)own.rows,
                (int)width, 1, factored.data, (int)factored.stride, own.data, (int)own.stride);
    single_add_product(single_block(own, 0, own.rows, width, rest), -1,
                       single_block(own, 0, own.rows, 0, width), PLAIN,
                       single_block(factored, 0, width, width, rest));
}

/* The next panel is factored as soon as it is up to date, while the others still catch up. */
static pial_status plan_lu(void *context)
{
    lu_job *job = context;
    single_matrix a = job->a;
    factor_panel(job, 0);
    for (size_t done = 0; done < a.rows; done += PANEL)
        for (size_t row = done + PANEL; row < a.rows; row += PANEL) {
#pragma omp task depend(in : a.data[done * a.stride]) depend(inout : a.data[row * a.stride])
            {
                update_panel(job, row, done);
                if (row == done + PANEL)
                    factor_panel(job, row);
            }
        }
    tiled_wait();
    for (size_t row = 0; row + PANEL < a.rows; row += PANEL) {
#pragma omp task
        exchange(panel_at(a, row, 0), job->pivots, row + PANEL, a.rows);
    }
    return PIAL_OK;
}

pial_status tiled_lu(single_matrix a, int *pivots)
{
    lu_job job = {.a = a, .pivots = pivots};
    TRY(tiled_run(plan_lu, &job));
    return job.singular
               ? FAIL(PIAL_ERROR_NUMERICAL, "a linear solve failed: the matrix is singular.")
               : PIAL_OK;
}

static pial_status plan_lu_solve(void *context)
{
    const lu_job *job = context;
    queue_solve(job->a, (triangle_kind){CblasLower, PLAIN, CblasNonUnit}, job->b);
    queue_solve(job->a, (triangle_kind){CblasUpper, PLAIN, CblasUnit}, job->b);
    return PIAL_OK;
}

pial_status tiled_lu_solve(single_matrix factors, const int *pivots, single_matrix b)
{
    TRY(tiled_run(plan_lu_solve, &(lu_job){.a = factors, .b = b}));
    for (size_t i = b.rows; i-- > 0;)
        if ((size_t)pivots[i] != i + 1)
            cblas_sswap((int)b.columns, &AT(b, i, 0), 1, &AT(b, (size_t)pivots[i] - 1, 0), 1);
    return PIAL_OK;
}
