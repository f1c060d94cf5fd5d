/* An estimate as JSON. */
#include "model/estimate.h"

static void describe_vector(json_t *target, const char *key, vec3 vector, double factor)
{
    summary_numbers(target, key, (double[]){vector.x, vector.y, vector.z}, 3, factor);
}

void describe_dipole(json_t *target, const dipole *one)
{
    if (one->source != NO_INDEX)
        summary_count(target, "source", one->source);
    else
        summary_number(target, "source", NAN);
    describe_vector(target, "position_mm", one->position, 1e3);
    if (!isnan(one->spread))
        summary_number(target, "spread_mm", 1e3 * one->spread);
    summary_number(target, "time_ms", 1e3 * one->time);
    summary_number(target, "moment_nAm", 1e9 * one->moment);
    if (norm(one->orientation) > 0)
        describe_vector(target, "orientation", one->orientation, 1);
    else
        summary_number(target, "orientation", NAN);
    if (!isnan(one->goodness_of_fit))
        summary_number(target, "goodness_of_fit", one->goodness_of_fit);
}

void describe_estimate(json_t *summary, const pial_estimate *estimate)
{
    summary_text(summary, "method", estimate->method);
    summary_text(summary, "frame", frame_name(estimate->sources->frame));
    summary_merge(summary, estimate->details);
    json_t *peaks = summary_list(summary, "peaks");
    for (size_t i = 0; i < estimate->peak_count; i++) {
        json_t *row = summary_object(peaks, NULL);
        describe_dipole(row, &estimate->peaks[i].dipole);
        summary_number(row, "value", estimate->peaks[i].value);
        summary_merge(row, estimate->peaks[i].details);
    }
    /* A method may have listed them itself, with more keys. */
    bool listed = !estimate->dipole_count || json_object_get(summary, "dipoles");
    json_t *dipoles = listed ? NULL : summary_list(summary, "dipoles");
    for (size_t i = 0; dipoles && i < estimate->dipole_count; i++) {
        json_t *row = summary_object(dipoles, NULL);
        describe_dipole(row, &estimate->dipoles[i]);
        if (estimate->dipoles[i].group != NO_INDEX)
            summary_count(row, "peak", estimate->dipoles[i].group);
        else
            summary_number(row, "peak", NAN);
    }
}
