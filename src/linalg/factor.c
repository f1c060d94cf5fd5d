/* LAPACK stores by columns, so it sees each of our matrices as its transpose. */
#include "linalg/factor.h"

#include "base/one_thread.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

static pial_status lapack_status(int info, const char *what)
{
    if (info == LAPACK_WORK_MEMORY_ERROR || info == LAPACK_TRANSPOSE_MEMORY_ERROR)
        return FAIL(PIAL_ERROR_MEMORY, "not enough memory for %s.", what);
    if (info < 0)
        return FAIL(PIAL_ERROR_NUMERICAL, "%s met a value that is not a number.", what);
    if (info > 0)
        return FAIL(PIAL_ERROR_NUMERICAL, "%s failed: the matrix is singular or nearly so.", what);
    return PIAL_OK;
}

static void swap(double *a, double *b)
{
    double held = *a;
    *a = *b;
    *b = held;
}

static pial_status decompose(double *values, matrix symmetric, bool with_vectors)
{
    ONE_THREAD_IF_SMALL(pow((double)symmetric.rows, 3));
    size_t n = symmetric.rows;
    if (!n)
        return PIAL_OK;
    /* The workspace of 2 n² numbers is counted in 32 bits. */
    if (with_vectors && n > 32000)
        return REFUSE("an eigendecomposition of order %zu is more than LAPACK can index.", n);
    TRY(lapack_status(LAPACKE_dsyevd(LAPACK_COL_MAJOR, with_vectors ? 'V' : 'N', 'L', (int)n,
                                     symmetric.data, (int)symmetric.stride, values),
                      "an eigendecomposition"));
    for (size_t i = 0; i < n / 2; i++) {
        swap(&values[i], &values[n - 1 - i]);
        if (with_vectors)
            cblas_dswap((int)n, row_of(symmetric, i), 1, row_of(symmetric, n - 1 - i), 1);
    }
    return PIAL_OK;
}

pial_status matrix_eigen(double *values, matrix symmetric)
{
    return decompose(values, symmetric, true);
}

pial_status matrix_eigenvalues(double *values, matrix symmetric)
{
    return decompose(values, symmetric, false);
}

/* One Jacobi rotation, which zeroes a[p][q]. */
static void rotate(double a[3][3], double vectors[3][3], int p, int q)
{
    int r = 3 - p - q;
    double half = (a[q][q] - a[p][p]) / 2, off = a[p][q];
    double t = off / (half + copysign(sqrt(half * half + off * off), half));
    double c = 1 / sqrt(1 + t * t), s = t * c, rp = a[r][p], rq = a[r][q];
    a[p][p] -= t * off;
    a[q][q] += t * off;
    a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = c * rp - s * rq;
    a[r][q] = a[q][r] = s * rp + c * rq;
    for (int k = 0; k < 3; k++) {
        double vp = vectors[p][k], vq = vectors[q][k];
        vectors[p][k] = c * vp - s * vq;
        vectors[q][k] = s * vp + c * vq;
    }
}

void eigen_3x3(double values[3], double symmetric[3][3])
{
    static const int pairs[3][2] = {{0, 1}, {0, 2}, {1, 2}};
    double vectors[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double negligible =
        1e-16 * (fabs(symmetric[0][0]) + fabs(symmetric[1][1]) + fabs(symmetric[2][2]));
    for (int step = 0, quiet = 0; step < 48 && quiet < 3; step++) {
        int p = pairs[step % 3][0], q = pairs[step % 3][1];
        quiet = fabs(symmetric[p][q]) > negligible ? 0 : quiet + 1;
        if (!quiet)
            rotate(symmetric, vectors, p, q);
    }
    for (int i = 0; i < 3; i++)
        values[i] = symmetric[i][i];
    for (int i = 0; i < 3; i++) {
        int p = pairs[i][0], q = pairs[i][1];
        if (values[p] >= values[q])
            continue;
        swap(&values[p], &values[q]);
        for (int k = 0; k < 3; k++)
            swap(&vectors[p][k], &vectors[q][k]);
    }
    for (int i = 0; i < 9; i++)
        symmetric[i / 3][i % 3] = vectors[i / 3][i % 3];
}

pial_status matrix_svd(double **values, matrix *u, matrix *vt, pool *memory, matrix a)
{
    ONE_THREAD_IF_SMALL((double)(a.rows * a.columns) * (double)MIN(a.rows, a.columns));
    SCRATCH(scratch);
    size_t k = MIN(a.rows, a.columns);
    matrix work;
    /* The workspace of 4 k² numbers is counted in 32 bits. */
    if (u && k > 23000)
        return REFUSE("a singular value decomposition of order %zu is more than LAPACK can index.",
                      k);
    TRY(matrix_clone(&work, scratch, a));
    ALLOCATE(memory, *values, k);
    if (u) {
        TRY(matrix_new(u, memory, a.rows, k));
        TRY(matrix_new(vt, memory, k, a.columns));
    }
    if (!k)
        return PIAL_OK;
    return lapack_status(LAPACKE_dgesdd(LAPACK_COL_MAJOR, u ? 'S' : 'N', (int)a.columns,
                                        (int)a.rows, work.data, (int)a.columns, *values,
                                        u ? vt->data : NULL, (int)a.columns, u ? u->data : NULL,
                                        (int)k),
                         "a singular value decomposition");
}

pial_status complete_basis(matrix out, matrix rows)
{
    ONE_THREAD;
    SCRATCH(scratch);
    int n = (int)out.rows, given = (int)rows.rows, stride = (int)MAX(out.stride, 1);
    double *factors;
    ALLOCATE(scratch, factors, rows.rows);
    matrix_fill(out, 0);
    matrix_copy(matrix_rows(out, 0, rows.rows), rows);
    int info = LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, given, out.data, stride, factors);
    if (!info)
        info = LAPACKE_dorgqr(LAPACK_COL_MAJOR, n, n, given, out.data, stride, factors);
    return lapack_status(info, "a QR factorisation");
}

pial_status matrix_pseudoinverse(matrix *out, pool *memory, matrix a, double cutoff)
{
    SCRATCH(scratch);
    double *values;
    matrix u, vt;
    TRY(matrix_svd(&values, &u, &vt, scratch, a));
    for (size_t k = 0; k < vt.rows; k++)
        vector_scale(row_of(vt, k), values[k] > cutoff * values[0] ? 1 / values[k] : 0, vt.columns);
    TRY(matrix_new(out, memory, a.columns, a.rows));
    matrix_product(*out, vt, TRANSPOSED, u, TRANSPOSED);
    return PIAL_OK;
}

pial_status matrix_cholesky(matrix positive)
{
    ONE_THREAD_IF_SMALL(pow((double)positive.rows, 3) / 6);
    TRY(lapack_status(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', (int)positive.rows, positive.data,
                                     (int)MAX(positive.stride, 1)),
                      "a Cholesky factorisation"));
    for (size_t i = 0; i < positive.rows; i++)
        for (size_t j = i + 1; j < positive.columns; j++)
            AT(positive, i, j) = 0;
    return PIAL_OK;
}

static void lower_solve(CBLAS_SIDE side, matrix lower, matrix_form form, matrix b)
{
    ONE_THREAD_IF_SMALL((double)(b.rows * b.columns) * (double)lower.rows / 2);
    if (b.rows && b.columns)
        cblas_dtrsm(CblasRowMajor, side, CblasLower, form == PLAIN ? CblasNoTrans : CblasTrans,
                    CblasNonUnit, (int)b.rows, (int)b.columns, 1, lower.data, (int)lower.stride,
                    b.data, (int)b.stride);
}

void lower_solve_left(matrix lower, matrix_form form, matrix b)
{
    lower_solve(CblasLeft, lower, form, b);
}

void lower_solve_right(matrix lower, matrix_form form, matrix b)
{
    lower_solve(CblasRight, lower, form, b);
}

void lower_multiply_right(matrix lower, matrix_form form, matrix b)
{
    if (b.rows && b.columns)
        cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower,
                    form == PLAIN ? CblasNoTrans : CblasTrans, CblasNonUnit, (int)b.rows,
                    (int)b.columns, 1, lower.data, (int)lower.stride, b.data, (int)b.stride);
}

void cholesky_solve(matrix lower, matrix b)
{
    lower_solve_left(lower, PLAIN, b);
    lower_solve_left(lower, TRANSPOSED, b);
}

pial_status matrix_solve(matrix a, matrix b)
{
    ONE_THREAD_IF_SMALL((double)(a.rows * a.rows) * (double)(a.rows + b.columns));
    if (!b.rows || !b.columns)
        return PIAL_OK;
    SCRATCH(scratch);
    int *pivots;
    ALLOCATE(scratch, pivots, a.rows);
    return lapack_status(LAPACKE_dgesv(LAPACK_ROW_MAJOR, (int)a.rows, (int)b.columns, a.data,
                                       (int)a.stride, pivots, b.data, (int)b.stride),
                         "a linear solve");
}
