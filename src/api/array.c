#include "api/calls.h"
#include "io/arrays.h"
#include "io/conversion.h"
#include "model/estimate.h"
#include "model/table.h"

#include <string.h>

pial_status pial_array_new(pial_array **out, size_t dimensions, const size_t *shape,
                           const double *values)
{
    NEED(out && shape && values);
    if (dimensions < 1 || dimensions > 3)
        return REFUSE("this array has %zu dimensions.\nIt must have 1, 2 or 3.", dimensions);
    for (size_t i = 0; i < dimensions; i++)
        if (!shape[i])
            return REFUSE("this array is empty.");
    TRY(array_new(out, dimensions, shape));
    const size_t *whole = (*out)->shape;
    memcpy((*out)->values, values, whole[0] * whole[1] * whole[2] * sizeof *values);
    return PIAL_OK;
}

/* `layers` × rows × columns, without the first dimension unless it is `layered`. */
static pial_status new_layers(pial_array **out, bool layered, size_t layers, size_t rows,
                              size_t columns)
{
    const size_t shape[] = {layers, rows, columns};
    return array_new(out, 2 + layered, shape + !layered);
}

static pial_status read_signals(pial_array **out, const pial_recording *recording,
                                const pial_options *options)
{
    size_t channels = recording->sensors->count, samples = recording->samples;
    size_t count = recording->segment_count, width = recording_tile(recording);
    TRY(new_layers(out, count > 1 || recording->layout == LAYOUT_EPOCHS, count, channels, samples));
    for (size_t k = 0; k < count; k++)
        for (size_t first = 0; first < samples; first += width) {
            matrix layer = matrix_rows(array_matrix(*out), k * channels, channels);
            TRY(say_progress(options, "reading signals", k * samples + first, count * samples));
            TRY(recording_read(matrix_columns(layer, first, MIN(width, samples - first)), recording,
                               k, first));
        }
    return PIAL_OK;
}

static pial_status read_values(pial_array **out, const pial_estimate *estimate,
                               const pial_options *options)
{
    enum { WIDTH = 1024 };
    size_t sources = estimate->sources->count, samples = estimate->samples;
    size_t count = estimate->epochs;
    TRY(new_layers(out, count > 1, count, sources, samples));
    for (size_t k = 0; k < count; k++)
        for (size_t first = 0; first < samples; first += WIDTH) {
            matrix layer = matrix_rows(array_matrix(*out), k * sources, sources);
            TRY(say_progress(options, "computing values", k * samples + first, count * samples));
            TRY(estimate_read(matrix_columns(layer, first, MIN((size_t)WIDTH, samples - first)),
                              estimate, k, 0, first));
        }
    return PIAL_OK;
}

static pial_status find_part(pial_array **out, const pial_estimate *estimate, const char *part)
{
    mention known = {0};
    if (estimate->map && same_text(part, "map")) {
        TRY(array_of_matrix((void **)out, matrix_view(estimate->map, estimate->sources->count, 1),
                            estimate));
        (*out)->dimensions = 1;
        return PIAL_OK;
    }
    if (estimate->map)
        mention_add(&known, "map");
    for (size_t i = 0; i < estimate->extra_count; i++) {
        if (same_text(part, estimate->extras[i].name))
            return array_of_matrix((void **)out, estimate->extras[i].values, estimate);
        mention_add(&known, "%s", estimate->extras[i].name);
    }
    return MISUSE("this estimate has no part \"%s\".\nIt has: %s.", part,
                  known.count ? known.text : "none");
}

pial_status pial_array_of(pial_array **out, const void *handle, const char *part,
                          const pial_options *options)
{
    NEED(out && handle);
    noun kind = ((const object *)handle)->noun;
    const conversion *row = conversion_between(kind, NOUN_ARRAY);
    OWNED pial_array *array = NULL;
    if (kind == NOUN_ESTIMATE)
        TRY(part ? find_part(&array, handle, part) : read_values(&array, handle, options));
    else if (part)
        return MISUSE("a %s has no part \"%s\".", noun_name(kind), part);
    else if (kind == NOUN_RECORDING)
        TRY(read_signals(&array, handle, options));
    else if (kind == NOUN_ARRAY)
        array = retain(handle);
    else if (row)
        TRY(row->convert((void **)&array, handle, options));
    else
        return MISUSE("a %s is not an array of numbers.", noun_name(kind));
    *out = retain(array);
    return PIAL_OK;
}

size_t pial_array_dimensions(const pial_array *array)
{
    return array->dimensions;
}

const size_t *pial_array_shape(const pial_array *array)
{
    return array->shape;
}

const double *pial_array_values(const pial_array *array)
{
    return array->values;
}

void pial_array_free(pial_array *array)
{
    release(array);
}
