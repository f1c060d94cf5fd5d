#include "inverse/particles/result.h"

#include "base/one_thread.h"
#include "base/order.h"
#include "inverse/particles/means.h"
#include "inverse/particles/waveforms.h"

/* The values are each dipole's moment, at its source and sample. */
static pial_status read_dipoles(matrix out, const pial_estimate *estimate, size_t epoch,
                                size_t first_source, size_t first_sample)
{
    (void)epoch;
    matrix_fill(out, 0);
    for (size_t i = 0; i < estimate->dipole_count; i++) {
        const dipole *one = &estimate->dipoles[i];
        size_t row = one->source - first_source;
        size_t column =
            (size_t)round((one->time - estimate->start) * estimate->rate) - first_sample;
        if (row < out.rows && column < out.columns)
            AT(out, row, column) += one->moment;
    }
    return PIAL_OK;
}

/* All dipoles at once: the greatest moment that each source ever had. */
static pial_status superpose(pial_estimate *estimate)
{
    ALLOCATE(MEMORY(estimate), estimate->map, estimate->sources->count);
    for (size_t i = 0; i < estimate->dipole_count; i++) {
        const dipole *one = &estimate->dipoles[i];
        estimate->map[one->source] = fmax(estimate->map[one->source], fabs(one->moment));
    }
    estimate->map_unit = "A m";
    estimate->map_first = true;
    return PIAL_OK;
}

static pial_status describe(pial_estimate *estimate, const track *path)
{
    SCRATCH(scratch);
    matrix discrepancies;
    size_t strays = 0;
    TRY(matrix_clone(&discrepancies, scratch, path->discrepancy));
    json_t *details = estimate->details;
    summary_number(details, "discrepancy", quantile(discrepancies.data, path->samples, 0.5));
    for (size_t i = 0; i < estimate->dipole_count; i++)
        strays += estimate->dipoles[i].group == NO_INDEX;
    summary_count(details, "clustered_dipoles", estimate->dipole_count - strays);
    summary_count(details, "stray_dipoles", strays);
    json_t *times = summary_list(details, "times_ms"),
           *order = summary_list(details, "model_order");
    for (size_t t = 0; t < path->samples; t++) {
        summary_number(times, NULL, 1e3 * estimate_time(estimate, t));
        summary_numbers(order, NULL, row_of(path->model_order, t), path->model_order.columns, 1);
    }
    summary_numbers(details, "discrepancy_by_sample", path->discrepancy.data, path->samples, 1);
    return PIAL_OK;
}

static pial_status settle_clusters(clustering *out, pool *memory, const track *path,
                                   const pial_options *options)
{
    TRY(clusters_find(out, memory, path, options));
    for (bool joined = true; joined;) {
        TRY(find_mean_dipoles(out, memory, path));
        TRY(clusters_rejoin(&joined, out, memory, path, options));
    }
    clusters_limit(out, options);
    return PIAL_OK;
}

pial_status estimate_of_track(pial_estimate **out, const track *path, const pial_options *options)
{
    SCRATCH(scratch);
    ONE_THREAD;
    OWNED pial_estimate *estimate = NULL;
    clustering found;
    TRY(settle_clusters(&found, scratch, path, options));
    TRY(estimate_new(&estimate, path->sources, path->samples, path->start, path->rate));
    SHARE(estimate, sensors, path->sensors);
    estimate->method = "particles";
    estimate->read = read_dipoles;
    TRY(track_store(estimate, path));
    for (size_t i = 0; i < path->dipole_count; i++)
        estimate->dipoles[i].group = NO_INDEX;
    for (size_t c = 0; c < found.count; c++)
        for (size_t k = 0; k < found.clusters[c].count; k++)
            estimate->dipoles[found.clusters[c].members[k]].group = c;
    TRY(superpose(estimate));
    TRY(add_cluster_peaks(estimate, path, &found));
    TRY(describe(estimate, path));
    if (!found.count)
        say_warning(options, "no lasting dipole stands out from the noise.");
    *out = retain(estimate);
    return PIAL_OK;
}
