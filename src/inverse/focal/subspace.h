/* Patterns at the whitened sensors, one a row, and how well each source matches them. */
#pragma once

#include "linalg/matrix.h"

/* The principal components of data (rank × samples), the strongest first. Each row is as long as
 * its singular value, so that together they can stand for the samples in any sum of squares. */
pial_status principal_components(matrix *out, pool *memory, matrix data);

/* Replaces rows of about unit length by orthonormal ones with the same span: rows = lower × rows.
 * Rows of zeros stay so. */
pial_status orthonormalize_rows(matrix lower, matrix rows);

/* How many independent samples the rows of a residual amount to, if each has `dimensions`. Noise
 * that was filtered, and what a wrong model leaves, have far fewer than there are rows. */
pial_status independent_samples(double *out, matrix residual, double dimensions);

typedef enum { ANY_MOMENTS, ONE_ORIENTATION } moment_freedom;

/* The power of some patterns that each source explains beside the sources already taken. A column
 * of `seen` and of `overlaps` is a vector of a source's orthonormal basis. `seen` has its products
 * with the patterns, from which the taken span is gone, and `overlaps` those with an orthonormal
 * basis of that span. */
void explained_beside(double *out, matrix seen, matrix overlaps, size_t components,
                      moment_freedom freedom);
