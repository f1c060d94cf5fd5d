#include "kernels/dots.h"

#include "kernels/loops/simd.h"

enum { AT_ONCE = 4 };

/* Adds halves, which stays in registers. */
INLINE float sum_of_lanes(vfloat a)
{
    typedef float quartet __attribute__((vector_size(16)));
    quartet parts[FLOAT_LANES / 4];
    memcpy(parts, &a, sizeof a);
    for (int i = 1; i < FLOAT_LANES / 4; i++)
        parts[0] += parts[i];
    return (parts[0][0] + parts[0][2]) + (parts[0][1] + parts[0][3]);
}

/* Several rows at once, so that their sums do not wait for each other. */
INLINE void with_some(float *out, const float *rows, size_t count, const float *vector,
                      size_t width)
{
    vfloat sums[AT_ONCE] = {0};
    for (size_t k = 0; k < width; k += FLOAT_LANES)
        for (size_t i = 0; i < count; i++)
            sums[i] += vf_load(rows + i * width + k) * vf_load(vector + k);
    for (size_t i = 0; i < count; i++)
        out[i] = sum_of_lanes(sums[i]);
}

static void with_rows(float *out, const float *rows, size_t count, const float *vector,
                      size_t width)
{
    for (; count >= AT_ONCE; count -= AT_ONCE, out += AT_ONCE, rows += AT_ONCE * width)
        with_some(out, rows, AT_ONCE, vector, width);
    if (count == 3)
        with_some(out, rows, 3, vector, width);
    else if (count == 2)
        with_some(out, rows, 2, vector, width);
    else if (count == 1)
        with_some(out, rows, 1, vector, width);
}

INLINE double sum_of_doubles(vdouble a)
{
    typedef double pair __attribute__((vector_size(16)));
    pair parts[DOUBLE_LANES / 2];
    memcpy(parts, &a, sizeof a);
    for (int i = 1; i < DOUBLE_LANES / 2; i++)
        parts[0] += parts[i];
    return parts[0][0] + parts[0][1];
}

enum { ACROSS = 3 }; /* rows of `many` at once */

INLINE void add_step(vdouble sums[AT_ONCE][ACROSS], double_rows few,
                     const double *const others[ACROSS], size_t at, vdouble weights)
{
    vdouble other[ACROSS];
#pragma GCC unroll 3
    for (size_t j = 0; j < ACROSS; j++)
        other[j] = weights * vd_load(others[j] + at);
#pragma GCC unroll 4
    for (size_t i = 0; i < few.count; i++)
#pragma GCC unroll 3
        for (size_t j = 0; j < ACROSS; j++)
            sums[i][j] += vd_load(few.data + i * few.stride + at) * other[j];
}

/* The last vector overlaps the one before it, and `fresh` is zero in the lanes that they share. */
INLINE void add_some_pairs(double_rows out, double factor, double_rows few, double_rows many,
                           size_t length, vdouble fresh)
{
    vdouble sums[AT_ONCE][ACROSS] = {0};
    const double *others[ACROSS];
    for (size_t j = 0; j < ACROSS; j++)
        others[j] = many.data + MIN(j, many.count - 1) * many.stride;
    for (size_t at = 0; at + DOUBLE_LANES < length; at += DOUBLE_LANES)
        add_step(sums, few, others, at, vd_all(1));
    add_step(sums, few, others, length - DOUBLE_LANES, fresh);
#pragma GCC unroll 4
    for (size_t i = 0; i < few.count; i++)
#pragma GCC unroll 3
        for (size_t j = 0; j < ACROSS; j++)
            if (j < many.count)
                out.data[i * out.stride + j] += factor * sum_of_doubles(sums[i][j]);
}

INLINE double_rows rows_at(double_rows all, size_t first, size_t count)
{
    return (double_rows){all.data + first * all.stride, count, all.stride};
}

static void add_pairs(double_rows out, double factor, double_rows few, double_rows many,
                      size_t length)
{
    vdouble fresh = {0};
    for (size_t k = 0; k <= (length - 1) % DOUBLE_LANES; k++)
        fresh[DOUBLE_LANES - 1 - k] = 1;
    for (size_t j = 0; j < many.count; j += ACROSS, out.data += ACROSS) {
        double_rows some = rows_at(many, j, many.count - j);
        size_t i = 0;
        for (; i + AT_ONCE <= few.count; i += AT_ONCE)
            add_some_pairs(rows_at(out, i, 0), factor, rows_at(few, i, AT_ONCE), some, length,
                           fresh);
        for (; i < few.count; i++)
            add_some_pairs(rows_at(out, i, 0), factor, rows_at(few, i, 1), some, length, fresh);
    }
}

KERNELS(dot_kernels) = {with_rows, add_pairs};
