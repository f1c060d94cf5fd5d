#include "model/estimate.h"

static pial_status read_peaks(matrix out, const pial_estimate *estimate, size_t epoch,
                              size_t first_source, size_t first_sample)
{
    (void)epoch;
    matrix_fill(out, 0);
    for (size_t i = 0; i < estimate->peak_count; i++) {
        const peak *one = &estimate->peaks[i];
        size_t source = one->dipole.source;
        if (one->waveform && source >= first_source && source - first_source < out.rows)
            vector_add(row_of(out, source - first_source), 1, one->waveform + first_sample,
                       out.columns);
    }
    return PIAL_OK;
}

pial_status estimate_new(pial_estimate **out, const pial_sources *sources, size_t samples,
                         double start, double rate)
{
    OWNED pial_estimate *estimate = NULL;
    CREATE(estimate, NOUN_ESTIMATE);
    SHARE(estimate, sources, sources);
    estimate->epochs = 1;
    estimate->samples = samples;
    estimate->start = start;
    estimate->rate = rate;
    estimate->read = read_peaks;
    estimate->unit = "A m";
    estimate->map_unit = "";
    TRY(summary_new(&estimate->details, MEMORY(estimate)));
    *out = retain(estimate);
    return PIAL_OK;
}

static pial_status read_memory(matrix out, const pial_estimate *estimate, size_t epoch,
                               size_t first_source, size_t first_sample)
{
    const matrix *all = estimate->state;
    matrix rows = matrix_rows(*all, epoch * estimate->sources->count + first_source, out.rows);
    matrix_copy(out, matrix_columns(rows, first_sample, out.columns));
    return PIAL_OK;
}

pial_status estimate_allocate(matrix *out, pial_estimate *estimate)
{
    TRY(matrix_new(out, MEMORY(estimate), estimate->epochs * estimate->sources->count,
                   estimate->samples));
    estimate->read = read_memory;
    return pool_duplicate(&estimate->state, MEMORY(estimate), out, 1, sizeof *out);
}

pial_status estimate_read(matrix out, const pial_estimate *estimate, size_t epoch,
                          size_t first_source, size_t first_sample)
{
    size_t sources = estimate->sources->count;
    if (epoch >= estimate->epochs || first_source > sources || out.rows > sources - first_source ||
        first_sample > estimate->samples || out.columns > estimate->samples - first_sample)
        return MISUSE("%s: values beyond the estimate were asked for.", name_of(estimate));
    return out.rows && out.columns
               ? estimate->read(out, estimate, epoch, first_source, first_sample)
               : PIAL_OK;
}

pial_status estimate_add_peak(peak **out, pial_estimate *estimate, size_t source)
{
    peak added = {.dipole = NO_DIPOLE};
    added.dipole.source = source;
    if (source != NO_INDEX)
        added.dipole.position = estimate->sources->positions[source];
    ALLOCATE(MEMORY(estimate), added.waveform, estimate->samples);
    TRY(summary_new(&added.details, MEMORY(estimate)));
    APPEND(MEMORY(estimate), estimate->peaks, estimate->peak_count, added);
    *out = &estimate->peaks[estimate->peak_count - 1];
    return PIAL_OK;
}

pial_status estimate_inherit(pial_estimate *estimate, const pial_estimate *from)
{
    SHARE(estimate, signals, from->signals);
    SHARE(estimate, outline, from->outline);
    SHARE(estimate, mri, from->mri);
    TRY(summary_new(&estimate->origin, MEMORY(estimate)));
    summary_merge(estimate->origin, from->origin);
    json_object_del(estimate->origin, "version");
    return PIAL_OK;
}
