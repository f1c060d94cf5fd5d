/* Large factorisations in single precision, cut into tiles that the threads take as they become
 * ready. The BLAS's own threads wait for one another after every call; these wait only for the
 * tiles that they need, and the result does not depend on how many there are. */
#pragma once

#include "linalg/single.h"

/* Calls `plan` on this thread, and returns when all that it has queued is done. */
pial_status tiled_run(pial_status (*plan)(void *context), void *context);

/* Within a plan: returns when all that was queued so far is done. */
void tiled_wait(void);

/* The next four queue their work within a plan, and elsewhere do it at once. Between two waits,
 * the matrices given to them must be the same or not overlap. */

/* out += factor a b or factor aᵀ b; and out += factor aᵀ a, in the upper triangle. */
void tiled_add_product(single_matrix out, float factor, single_matrix a, matrix_form form,
                       single_matrix b);
void tiled_add_gram(single_matrix out, float factor, single_matrix a);

/* Replaces the upper triangle of a positive definite matrix by U with Uᵀ U equal to it. Sets
 * `failed` if it is not such. */
void tiled_cholesky(single_matrix positive, bool *failed);

/* b = U⁻¹ b or U⁻ᵀ b. */
void tiled_upper_solve(single_matrix upper, matrix_form form, single_matrix b);

/* Replaces any square matrix by its factors, with a pivot for each row; and b = a⁻¹ b from them. */
pial_status tiled_lu(single_matrix a, int *pivots);
pial_status tiled_lu_solve(single_matrix factors, const int *pivots, single_matrix b);
