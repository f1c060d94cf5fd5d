#include "base/random.h"
#include "linalg/factor.h"
#include "support/check.h"

#include <math.h>

static matrix zeros(size_t rows, size_t columns)
{
    return matrix_view(NEW(double, rows *columns), rows, columns);
}

static matrix drawn(uint64_t seed, size_t rows, size_t columns)
{
    matrix m = zeros(rows, columns);
    random_stream stream = random_start(seed, 0);
    random_normals(&stream, m.data, rows * columns);
    return m;
}

/* ‖a b − expected‖ */
static double product_error(matrix a, matrix_form form, matrix b, matrix expected)
{
    matrix rest = zeros(expected.rows, expected.columns);
    matrix_copy(rest, expected);
    matrix_add_product(rest, -1, a, form, b, PLAIN);
    return sqrt(matrix_sum_of_squares(rest));
}

TEST(the_svd_rebuilds_tall_and_wide_matrices)
{
    for (size_t rows = 2; rows < 12; rows += 3) {
        matrix a = drawn(rows, rows, 6), u, vt;
        double *values;
        assert_ok(matrix_svd(&values, &u, &vt, scratch, a));
        for (size_t k = 0; k < vt.rows; k++)
            vector_scale(row_of(vt, k), values[k], vt.columns);
        assert_below(product_error(u, PLAIN, vt, a), 1e-12);
    }
}

TEST(both_eigensolvers_agree_and_rebuild_the_matrix)
{
    for (uint64_t seed = 0; seed < 50; seed++) {
        double small[3][3], quick[3], values[3];
        matrix a = zeros(3, 3), vectors, weighted;
        matrix_gram(a, drawn(seed, 3, 1 + seed % 4), PLAIN);
        matrix_copy(matrix_view(&small[0][0], 3, 3), a);
        eigen_3x3(quick, small);
        assert_ok(matrix_clone(&vectors, scratch, a));
        assert_ok(matrix_eigen(values, vectors));
        assert_ok(matrix_clone(&weighted, scratch, matrix_view(&small[0][0], 3, 3)));
        for (size_t k = 0; k < 3; k++) {
            assert_near(quick[k], values[k], 1e-12);
            vector_scale(row_of(weighted, k), quick[k], 3);
        }
        assert_near(fabs(vector_dot(small[0], vectors.data, 3)), 1, 1e-10);
        assert_below(product_error(matrix_view(&small[0][0], 3, 3), TRANSPOSED, weighted, a),
                     1e-12);
    }
}

TEST(the_solvers_solve)
{
    matrix a = zeros(7, 7), b = drawn(2, 7, 3), factor, x, inverse;
    matrix_gram(a, drawn(1, 12, 7), TRANSPOSED);
    assert_ok(matrix_clone(&factor, scratch, a));
    assert_ok(matrix_clone(&x, scratch, b));
    assert_ok(matrix_cholesky(factor));
    cholesky_solve(factor, x);
    assert_below(product_error(a, PLAIN, x, b), 1e-11);
    assert_ok(matrix_pseudoinverse(&inverse, scratch, a, 1e-12));
    assert_below(product_error(inverse, PLAIN, b, x), 1e-11);
    assert_ok(matrix_solve(a, b));
    assert_near(AT(b, 4, 2), AT(x, 4, 2), 1e-11);
    assert_refused(matrix_cholesky(zeros(2, 2)), "singular");
}

/* On every instruction set: few rows go to a loop of our own, and their transpose to the BLAS. */
TEST(a_product_with_few_rows_is_the_transpose_of_the_other_order)
{
    for (size_t rows = 1; rows <= 16; rows++) {
        size_t length = 31 + rows, others = 17 + rows;
        matrix a = matrix_columns(drawn(rows, rows, length + 3), 1, length),
               b = drawn(99, others, length);
        matrix ours = drawn(7, rows, others), theirs = zeros(others, rows),
               turned = zeros(rows, others);
        matrix_product(theirs, b, PLAIN, a, TRANSPOSED);
        matrix_transpose(turned, theirs);
        matrix_product(ours, a, PLAIN, b, TRANSPOSED);
        matrix_add_product(turned, -1, a, PLAIN, b, TRANSPOSED);
        assert_below(matrix_sum_of_squares(turned), 1e-24);
        assert_near(matrix_sum_of_squares(ours), matrix_sum_of_squares(theirs), 1e-9);
    }
}

TEST(a_completed_basis_is_orthonormal_and_its_rest_misses_the_rows)
{
    matrix rows = drawn(3, 4, 40), basis = zeros(40, 40), identity = zeros(40, 40),
           seen = zeros(36, 4);
    assert_ok(complete_basis(basis, rows));
    matrix_add_diagonal(identity, 1);
    assert_below(product_error(basis, TRANSPOSED, basis, identity), 1e-13);
    matrix_product(seen, matrix_rows(basis, 4, 36), PLAIN, rows, TRANSPOSED);
    assert_below(matrix_sum_of_squares(seen), 1e-26);
}
