#include "inverse/peaks.h"

#include "base/order.h"
#include "inverse/block.h"

enum { MEDIAN_SAMPLE = 256 };

const option option_separation = {.name = "separation",
                                  .type = OPTION_NUMBER,
                                  .unit = IN_MM,
                                  .range = NOT_NEGATIVE,
                                  .fallback = "10",
                                  .value = "X",
                                  .help =
                                      "a peak is the map's greatest value within this distance"};

static bool exceeds(const double *map, size_t a, size_t b)
{
    return map[a] > map[b] || (map[a] == map[b] && a < b);
}

pial_status local_maxima(size_t **out, size_t *count, pool *memory, const double *map,
                         const graph *neighbors)
{
    SCRATCH(scratch);
    size_t *found = NULL, total = 0;
    double *values;
    for (size_t s = 0; s < neighbors->count; s++) {
        bool greatest = map[s] > 0;
        for (size_t k = neighbors->starts[s]; greatest && k < neighbors->starts[s + 1]; k++)
            greatest = !exceeds(map, neighbors->neighbors[k], s);
        if (greatest)
            APPEND(scratch, found, total, s);
    }
    ALLOCATE(scratch, values, total);
    ALLOCATE(memory, *out, total);
    for (size_t i = 0; i < total; i++)
        values[i] = map[found[i]];
    TRY(order_falling(*out, values, total));
    for (size_t i = 0; i < total; i++)
        (*out)[i] = found[(*out)[i]];
    *count = total;
    return PIAL_OK;
}

/* A folded cortex has a local maximum on each bank of a sulcus, for one source. */
static bool stands_alone(const pial_estimate *estimate, size_t source, double separation)
{
    const vec3 *positions = estimate->sources->positions;
    for (size_t s = 0; s < estimate->sources->count; s++)
        if (exceeds(estimate->map, s, source) &&
            distance(positions[s], positions[source]) < separation)
            return false;
    return true;
}

/* Of evenly spaced sources, which is near enough. */
static double median_of(const double *map, size_t count)
{
    double values[MEDIAN_SAMPLE];
    size_t taken = 0;
    for (size_t s = 0; s < count; s += count / MEDIAN_SAMPLE + 1)
        if (map[s] > 0)
            values[taken++] = map[s];
    return taken ? quantile(values, taken, 0.5) : 0;
}

pial_status add_map_peaks(pial_estimate *estimate, const graph *neighbors, double share,
                          const pial_options *options)
{
    SCRATCH(scratch);
    size_t *maxima, count, wanted = option_integer(options, &option_count);
    double separation = option_number(options, &option_separation), least = 0;
    TRY(local_maxima(&maxima, &count, scratch, estimate->map, neighbors));
    if (count && !wanted) {
        double top = estimate->map[maxima[0]];
        double median = fmin(median_of(estimate->map, neighbors->count), top);
        least = median + share * (top - median);
    }
    for (size_t i = 0; i < count && estimate->peak_count < (wanted ? wanted : MOST_PEAKS); i++) {
        if (estimate->map[maxima[i]] < least)
            break;
        if (i && !stands_alone(estimate, maxima[i], separation))
            continue;
        peak *added;
        TRY(estimate_add_peak(&added, estimate, maxima[i]));
        added->value = estimate->map[maxima[i]];
    }
    if (estimate->peak_count < wanted)
        say_warning(options, "the map has only %zu peak%s, not the %zu of --count.",
                    estimate->peak_count, plural(estimate->peak_count), wanted);
    return PIAL_OK;
}

void peak_set_moments(peak *one, const pial_estimate *estimate, matrix moments)
{
    const pial_sources *sources = estimate->sources;
    dipole *at = &one->dipole;
    double along[3] = {1, 0, 0};
    if (moments.rows == 3) {
        block_main_axis(&at->orientation, block_of_products(moments, moments));
        for (int k = 0; k < 3; k++)
            along[k] = coordinate(at->orientation, k);
    } else if (sources->directions && at->source != NO_INDEX &&
               norm(sources->directions[at->source]) > 0) {
        at->orientation = normalize(sources->directions[at->source]);
        along[0] = norm(sources->directions[at->source]);
    }
    matrix_apply(one->waveform, moments, TRANSPOSED, along);
    size_t top = 0;
    for (size_t t = 1; t < moments.columns; t++)
        top = fabs(one->waveform[t]) > fabs(one->waveform[top]) ? t : top;
    if (moments.rows == 3 && one->waveform[top] < 0) {
        vector_scale(one->waveform, -1, moments.columns);
        at->orientation = scale(at->orientation, -1);
    }
    at->time = estimate_time(estimate, top);
    at->moment = one->waveform[top];
}
