#include "analysis/conditioning.h"

#include "linalg/factor.h"

enum { MOST_BINS = 10000 };

const option option_bin_width = {.name = "bin-width",
                                 .type = OPTION_NUMBER,
                                 .unit = IN_MM,
                                 .range = POSITIVE,
                                 .value = "X",
                                 .help =
                                     "sort the sources into bins this wide by their mean distance "
                                     "from the sensors (default: 10; in a study, one bin)"};

static pial_status count_distances(conditioning *out, pool *memory, const pial_leadfield *leadfield,
                                   const bool *rows)
{
    SCRATCH(scratch);
    const pial_sources *sources = leadfield->sources;
    double *means, furthest = 0;
    size_t placed = 0, used = 0;
    ALLOCATE(scratch, means, sources->count);
    for (size_t c = 0; c < leadfield->sensors->count; c++) {
        const channel *one = &leadfield->sensors->channels[c];
        if (!rows[c] || !one->placed)
            continue;
        placed++;
        for (size_t s = 0; s < sources->count; s++)
            means[s] += distance(one->position, sources->positions[s]);
    }
    for (size_t s = 0; placed && s < sources->count; s++)
        if (!leadfield->unused[s]) {
            means[used] = means[s] / (double)placed;
            furthest = fmax(furthest, means[used++]);
        }
    if (!used)
        return PIAL_OK;
    if (!(furthest / out->bin_width < MOST_BINS))
        return REFUSE("the histogram would have over %d bins.\nWiden --bin-width.", MOST_BINS);
    out->bins = (size_t)(furthest / out->bin_width) + 1;
    ALLOCATE(memory, out->histogram, out->bins);
    for (size_t s = 0; s < used; s++) {
        out->histogram[(size_t)(means[s] / out->bin_width)]++;
        out->mean_distance += means[s] / (double)used;
    }
    return PIAL_OK;
}

pial_status conditioning_measure(conditioning *out, pool *memory, const pial_leadfield *leadfield,
                                 const bool *rows, double bin_width)
{
    SCRATCH(scratch);
    size_t count = 0;
    for (size_t c = 0; c < leadfield->gain.rows; c++)
        count += rows[c];
    matrix gain;
    TRY(matrix_new(&gain, scratch, count, leadfield->gain.columns));
    for (size_t c = 0, kept = 0; c < leadfield->gain.rows; c++)
        if (rows[c])
            matrix_copy(matrix_rows(gain, kept++, 1), matrix_rows(leadfield->gain, c, 1));
    if (!matrix_is_finite(gain) || matrix_sum_of_squares(gain) == 0)
        return REFUSE("%s: the lead field is empty, or holds values that are not numbers.",
                      name_of(leadfield));
    *out = (conditioning){.count = MIN(gain.rows, gain.columns), .bin_width = bin_width};
    TRY(matrix_svd(&out->singular_values, NULL, NULL, memory, gain));
    out->condition_number = out->singular_values[0] / out->singular_values[out->count - 1];
    while (out->rank < out->count &&
           out->singular_values[out->rank] > 1e-12 * out->singular_values[0])
        out->rank++;
    return leadfield->sources ? count_distances(out, memory, leadfield, rows) : PIAL_OK;
}
