/* GIfTI's data arrays, in and out. gifticlib prints as it reads and leaves column-major arrays as
 * they are, so these are decoded here. */
#pragma once

#include "io/bytes.h"
#include "io/xml.h"
#include "linalg/matrix.h"

/* A DataArray element of the file at `path`, by rows; one of a single dimension is a column. */
pial_status gifti_decode(matrix *out, pool *memory, const xml_element *array, const char *path);

/* The value of a name in an element's MetaData, or "". */
const char *gifti_metadata(const xml_element *owner, const char *name);

typedef struct {
    const char *intent; /* after NIFTI_INTENT_ */
    number_type type;   /* F32 or I32 */
    size_t rows, columns;
    const void *values;
    const char *metadata; /* MD elements */
} gifti_array;

/* A file is its start, then its arrays, then its end. */
void gifti_print_start(FILE *stream, size_t array_count, const char *metadata);
pial_status gifti_print_array(FILE *stream, gifti_array array);
void gifti_print_end(FILE *stream);

/* An array of points must state its space: what follows NIFTI_XFORM_. */
pial_status gifti_print_points(FILE *stream, gifti_array array, const char *space);

/* Appends an MD element. Neither text may need escaping. */
pial_status gifti_add_metadata(string_builder *metadata, const char *name, const char *value);
pial_status gifti_add_number(string_builder *metadata, const char *name, double value);
