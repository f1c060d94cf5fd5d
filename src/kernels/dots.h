/* Dot products too short or too few for a BLAS call to pay. */
#pragma once

#include "kernels/isa.h"

typedef struct {
    double *data;
    size_t count, stride;
} double_rows;

typedef struct {
    /* out[i] = rows[i] · vector. Rows are `width` floats, which is padded(). */
    void (*with_rows)(float *out, const float *rows, size_t count, const float *vector,
                      size_t width);
    /* out[i][j] += factor few[i] · many[j], for rows of at least WIDEST_VECTOR numbers. */
    void (*add_pairs)(double_rows out, double factor, double_rows few, double_rows many,
                      size_t length);
} dot_kernels;

DECLARE_KERNELS(dot_kernels);
