/* Bare arrays of numbers: into a command in place of a file, and out of any handle. */
#ifndef PIAL_ARRAY_H
#define PIAL_ARRAY_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pial_array pial_array;

/* Copies `values`, of 1 to 3 dimensions with the last index fastest. Given for an option, the
 * array is taken as a .npy file would be. */
PIAL_API pial_status pial_array_new(pial_array **out, size_t dimensions, const size_t *shape,
                                    const double *values);

/* With a NULL `part`, a handle's numbers as a .npy file holds them, but with every condition of a
 * recording. An estimate also has the parts "map" and those that its method adds. The array shares
 * what is in memory already, and stays valid when the handle is freed. */
PIAL_API pial_status pial_array_of(pial_array **out, const void *handle, const char *part,
                                   const pial_options *options);

PIAL_API size_t pial_array_dimensions(const pial_array *array);

/* The size of each dimension, and the numbers. Both belong to the array. */
PIAL_API const size_t *pial_array_shape(const pial_array *array);
PIAL_API const double *pial_array_values(const pial_array *array);
PIAL_API void pial_array_free(pial_array *array);

#ifdef __cplusplus
}
#endif
#endif
