#include "study/scene.h"

enum { BATCH = 1536 };

/* Single dipoles go in batches, since a model is quickest with many at once. */
static pial_status add_points(matrix signals, const scene *all, bool listed)
{
    SCRATCH(scratch);
    vec3 positions[BATCH], directions[BATCH];
    size_t sources[BATCH];
    dipole_set batch = {positions, directions, listed ? sources : NULL, 0};
    matrix moments;
    TRY(matrix_new(&moments, scratch, MIN(all->count, (size_t)BATCH), signals.columns));
    for (size_t i = 0; i < all->count; i++) {
        const emitter *one = &all->emitters[i];
        if (one->spread == SPREAD_POINT && (one->source != NO_INDEX) == listed) {
            matrix_copy(matrix_rows(moments, batch.count, 1), matrix_rows(all->moments, i, 1));
            sources[batch.count] = one->source;
            positions[batch.count] = one->position;
            directions[batch.count++] = one->direction;
        }
        if (batch.count == BATCH || (batch.count && i + 1 == all->count)) {
            TRY(simulate_apart(signals, all->with, batch, matrix_rows(moments, 0, batch.count)));
            batch.count = 0;
        }
    }
    return PIAL_OK;
}

pial_status scene_add_signals(matrix signals, const scene *all)
{
    TRY(add_points(signals, all, true));
    TRY(add_points(signals, all, false));
    for (size_t i = 0; i < all->count; i++) {
        const emitter *one = &all->emitters[i];
        if (one->spread == SPREAD_TRACK)
            TRY(simulate_moving(signals, all->with, one->members, row_of(all->moments, i)));
        else if (one->members.count)
            TRY(simulate_together(signals, all->with, one->members, row_of(all->moments, i)));
    }
    if (!matrix_is_finite(signals))
        return REFUSE(
            "the signals are not all numbers.\nCheck --moment, and that no source lies on "
            "a sensor.");
    return PIAL_OK;
}

dipole scene_dipole(const scene *all, size_t index)
{
    const emitter *one = &all->emitters[index];
    const double *moments = row_of(all->moments, index);
    size_t top = 0;
    for (size_t t = 1; t < all->times.samples; t++)
        top = fabs(moments[t]) > fabs(moments[top]) ? t : top;
    dipole made = NO_DIPOLE;
    made.source = one->source;
    made.position = one->spread == SPREAD_TRACK ? one->members.points[top] : one->position;
    made.orientation = one->spread == SPREAD_TRACK ? one->members.directions[top] : one->direction;
    made.time = all->times.start + (double)top / all->times.rate;
    made.moment = moments[top];
    return made;
}

pial_status scene_as_estimate(pial_estimate **out, const scene *all)
{
    OWNED pial_sources *sources = NULL;
    OWNED pial_estimate *truth = NULL;
    TRY(sources_new(&sources, all->count));
    sources->frame = all->sources ? all->sources->frame : all->sensors->frame;
    TRY(estimate_new(&truth, sources, all->times.samples, all->times.start, all->times.rate));
    truth->method = "simulate";
    for (size_t i = 0; i < all->count; i++) {
        peak *one;
        TRY(estimate_add_peak(&one, truth, i));
        one->dipole = scene_dipole(all, i);
        one->dipole.source = i;
        one->value = fabs(one->dipole.moment);
        sources->positions[i] = one->dipole.position;
        vector_add(one->waveform, 1, row_of(all->moments, i), all->times.samples);
    }
    *out = retain(truth);
    return PIAL_OK;
}
