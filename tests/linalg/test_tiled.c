#include "base/random.h"
#include "linalg/tiled.h"
#include "support/check.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* One short tile, and several with a ragged last one. */
static const size_t SIZES[] = {1, 37, 701};

static single_matrix drawn(pool *memory, uint64_t seed, size_t rows, size_t columns)
{
    single_matrix m;
    random_stream stream = random_start(seed, 0);
    double *row = NEW(double, columns);
    assert_ok(single_new(&m, memory, rows, columns));
    for (size_t i = 0; i < rows; i++) {
        random_normals(&stream, row, columns);
        for (size_t j = 0; j < columns; j++)
            AT(m, i, j) = (float)row[j];
    }
    return m;
}

static single_matrix copy_of(pool *memory, single_matrix from)
{
    single_matrix m;
    assert_ok(single_new(&m, memory, from.rows, from.columns));
    single_copy(m, from);
    return m;
}

static double norm_of(single_matrix m)
{
    double sum = 0;
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < m.columns; j++)
            sum += AT(m, i, j) * AT(m, i, j);
    return sqrt(sum);
}

/* ‖a x − b‖ / (‖a‖ ‖x‖), by one plain product. */
static double backward_error(pool *memory, single_matrix a, single_matrix x, single_matrix b)
{
    single_matrix rest = copy_of(memory, b);
    single_add_product(rest, -1, a, PLAIN, x);
    return norm_of(rest) / (norm_of(a) * norm_of(x));
}

typedef struct {
    single_matrix root, gram, sides;
    bool failed;
} normal_equations;

static pial_status solve_normal(void *context)
{
    normal_equations *job = context;
    tiled_add_gram(job->gram, 1, job->root);
    tiled_cholesky(job->gram, &job->failed);
    tiled_upper_solve(job->gram, TRANSPOSED, job->sides);
    tiled_upper_solve(job->gram, PLAIN, job->sides);
    return PIAL_OK;
}

static normal_equations solved_on(int threads, pool *memory, single_matrix root,
                                  single_matrix sides)
{
    int before = omp_get_max_threads();
    normal_equations job = {.root = root, .sides = copy_of(memory, sides)};
    assert_ok(single_new(&job.gram, memory, root.columns, root.columns));
    omp_set_num_threads(threads);
    assert_ok(tiled_run(solve_normal, &job));
    omp_set_num_threads(before);
    return job;
}

TEST(cholesky_solves_and_gives_the_same_bits_on_any_threads)
{
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        size_t n = SIZES[i];
        single_matrix root = drawn(scratch, i, 2 * n, n), b = drawn(scratch, 9, n, 330), a;
        assert_ok(single_new(&a, scratch, n, n));
        single_add_product(a, 1, root, TRANSPOSED, root);
        normal_equations one = solved_on(1, scratch, root, b),
                         three = solved_on(3, scratch, root, b);
        assert_false(one.failed || three.failed);
        assert_below(backward_error(scratch, a, one.sides, b), 2e-7);
        assert_memory_equal(one.sides.data, three.sides.data, n * b.stride * sizeof(float));
    }
}

TEST(cholesky_reports_a_failure_in_any_tile)
{
    single_matrix root = drawn(scratch, 1, 800, 701), b = drawn(scratch, 2, 701, 1);
    for (size_t i = 0; i < root.rows; i++)
        AT(root, i, 650) = 0;
    assert_true(solved_on(2, scratch, root, b).failed);
}

TEST(lu_solves_a_matrix_that_needs_pivoting)
{
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        size_t n = SIZES[i];
        single_matrix a = drawn(scratch, i, n, n), b = drawn(scratch, 9, n, 330);
        for (size_t k = 0; n > 1 && k < n; k++)
            AT(a, k, k) = 0;
        single_matrix factors = copy_of(scratch, a), x = copy_of(scratch, b);
        int *pivots = NEW(int, n);
        assert_ok(tiled_lu(factors, pivots));
        assert_ok(tiled_lu_solve(factors, pivots, x));
        assert_below(backward_error(scratch, a, x, b), 1e-6);
        memset(&AT(a, n - 1, 0), 0, n * sizeof(float));
        assert_refused(tiled_lu(a, pivots), "singular");
    }
}
