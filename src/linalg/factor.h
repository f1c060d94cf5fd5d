/* Factorisations, on LAPACK. */
#pragma once

#include "linalg/matrix.h"

/* Replaces a symmetric matrix by its eigenvectors, one a row, from the greatest eigenvalue down. */
pial_status matrix_eigen(double *values, matrix symmetric);

/* The eigenvalues alone, in a third of the time. The matrix is overwritten. */
pial_status matrix_eigenvalues(double *values, matrix symmetric);

/* matrix_eigen() for 3 × 3, without LAPACK's overhead: for loops over sources. */
void eigen_3x3(double values[3], double symmetric[3][3]);

/* a = u diag(values) vt with k = min(rows, columns) falling values, u of rows × k and vt of
 * k × columns, allocated in `memory`. For the values alone pass NULL as both `u` and `vt`. */
pial_status matrix_svd(double **values, matrix *u, matrix *vt, pool *memory, matrix a);

/* Fills a square matrix with orthonormal rows, the first of which span the independent `rows`. */
pial_status complete_basis(matrix out, matrix rows);

/* The Moore-Penrose inverse, without singular values below `cutoff` times the greatest. */
pial_status matrix_pseudoinverse(matrix *out, pool *memory, matrix a, double cutoff);

/* Replaces a positive definite matrix by L, lower triangular, with L Lᵀ equal to it. */
pial_status matrix_cholesky(matrix positive);

/* b = (L Lᵀ)⁻¹ b, for every column of b. */
void cholesky_solve(matrix lower, matrix b);

/* b = L⁻¹ b or L⁻ᵀ b; and b = b L⁻¹ or b L⁻ᵀ. */
void lower_solve_left(matrix lower, matrix_form form, matrix b);
void lower_solve_right(matrix lower, matrix_form form, matrix b);

/* b = b L or b Lᵀ. */
void lower_multiply_right(matrix lower, matrix_form form, matrix b);

/* b = a⁻¹ b for any square matrix, which is overwritten. */
pial_status matrix_solve(matrix a, matrix b);
