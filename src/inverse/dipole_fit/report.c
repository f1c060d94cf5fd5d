#include "inverse/dipole_fit/report.h"

#include "geometry/spatial.h"
#include "inverse/focal/activity.h"
#include "inverse/peaks.h"
#include "inverse/scan.h"

static const double POOR_FIT = 0.5;

/* Another sample's dipole is another source if it lies this far (m) beyond both spreads, and has
 * this share of the peak's goodness of fit. */
static const double CLEARLY_APART = 0.01, NEARLY_AS_GOOD = 0.8;

typedef struct {
    const problem *task;
    const judged_fit *fits;
    bool moving;
    size_t count, samples;
    dipole *dipoles; /* samples × count */
} fit_report;

static const judged_fit *fit_at(const fit_report *report, size_t sample)
{
    return &report->fits[report->moving ? sample : 0];
}

static pial_status sample_dipoles(dipole *out, const problem *task, const judged_fit *judged,
                                  size_t sample, const point_index *near)
{
    SCRATCH(scratch);
    const dipole_fit *fit = &judged->fit;
    matrix data = matrix_columns(task->data, sample, 1), moments, field;
    TRY(matrix_new(&moments, scratch, 3 * fit->count, 1));
    TRY(matrix_new(&field, scratch, task->rank, 1));
    matrix_product(moments, fit->filter, PLAIN, data, PLAIN);
    matrix_product(field, fit->gain, TRANSPOSED, moments, PLAIN);
    double power = matrix_sum_of_squares(data);
    for (size_t i = 0; i < fit->count; i++) {
        vec3 moment = {moments.data[3 * i], moments.data[3 * i + 1], moments.data[3 * i + 2]};
        const fitted_dipole *one = &fit->dipoles[i];
        vec3 along = norm(one->orientation) > 0 ? one->orientation : normalize(moment);
        out[i] = (dipole){.source = task->model ? point_nearest(near, one->position) : one->source,
                          .position = one->position,
                          .time = task->start + (double)sample / task->rate,
                          .orientation = along,
                          .moment = dot(moment, along),
                          .goodness_of_fit =
                              power > 0 ? fmin(1, matrix_sum_of_squares(field) / power) : 0,
                          .spread = judged->limits[i].spread,
                          .group = i};
    }
    return PIAL_OK;
}

/* A dipole's moment is the value of the source nearest to it, along that source if it is fixed. */
static pial_status values_of_dipoles(pial_estimate **out, const fit_report *report)
{
    SCRATCH(scratch);
    const problem *task = report->task;
    const vec3 *directions = task->components == 1 ? task->sources->directions : NULL;
    size_t total = report->samples * report->count, *sources = NULL, count = 0;
    size_t *numbers; /* of each source among those that have a dipole, from 1 */
    activity active;
    ALLOCATE(scratch, numbers, task->sources->count);
    for (size_t k = 0; k < total; k++) {
        size_t source = report->dipoles[k].source;
        if (!numbers[source]) {
            APPEND(scratch, sources, count, source);
            numbers[source] = count;
        }
    }
    TRY(activity_new(&active, scratch, sources, count, 1, report->samples));
    for (size_t k = 0; k < total; k++) {
        const dipole *one = &report->dipoles[k];
        double sign = directions              ? dot(one->orientation, directions[one->source])
                      : task->components == 1 ? one->orientation.x
                                              : one->moment;
        AT(active.moments, numbers[one->source] - 1, k / report->count) +=
            one->moment * copysign(1, sign);
    }
    return estimate_of_moments(out, task, active, 1, task->start);
}

static void describe_limits(json_t *target, const dipole_limits *limits)
{
    if (isnan(limits->volume))
        return;
    summary_numbers(target, "confidence_mm",
                    (double[]){limits->depth, limits->longitudinal, limits->transverse}, 3, 1e3);
    summary_number(target, "confidence_volume_mm3", limits->volume * 1e9);
    summary_flag(target, "at_boundary", limits->at_boundary);
}

/* A peak's waveform is that of its dipole held in place. */
static pial_status add_peaks(pial_estimate *estimate, const fit_report *report, size_t best)
{
    SCRATCH(scratch);
    const problem *task = report->task;
    const judged_fit *judged = fit_at(report, best);
    span judged_in = report->moving ? (span){best, 1} : (span){0, report->samples};
    double power =
        matrix_sum_of_squares(matrix_columns(task->data, judged_in.first, judged_in.count));
    matrix moments;
    TRY(matrix_new(&moments, scratch, 3, report->samples));
    for (size_t i = 0; i < report->count; i++) {
        peak *one;
        const dipole *at_best = &report->dipoles[best * report->count + i];
        matrix gain = matrix_rows(judged->fit.gain, 3 * i, 3);
        matrix inside = matrix_columns(moments, judged_in.first, judged_in.count);
        TRY(estimate_add_peak(&one, estimate, at_best->source));
        matrix_product(moments, matrix_rows(judged->fit.filter, 3 * i, 3), PLAIN, task->data,
                       PLAIN);
        one->dipole = *at_best;
        if (report->moving) {
            vec3 along = at_best->orientation;
            matrix_apply(one->waveform, moments, TRANSPOSED, (double[]){along.x, along.y, along.z});
        } else {
            peak_set_moments(one, estimate, moments);
            one->dipole.goodness_of_fit = fmax(0, 1 - judged->fit.misfit / power);
        }
        block spatial = block_of_products(gain, gain), temporal = block_of_products(inside, inside);
        for (int k = 0; k < 3; k++)
            one->value += vector_dot(spatial.m[k], temporal.m[k], 3) / power;
        describe_limits(one->details, &judged->limits[i]);
    }
    return sort_peaks(estimate);
}

/* Gives each peak, the strongest first, the dipole nearest to it at one sample. */
static void assign_groups(dipole *dipoles, const pial_estimate *estimate)
{
    size_t count = estimate->peak_count;
    for (size_t i = 0; i < count; i++)
        dipoles[i].group = NO_INDEX;
    for (size_t p = 0; p < count; p++) {
        vec3 place = estimate->peaks[p].dipole.position;
        dipole *nearest = NULL;
        for (dipole *one = dipoles; one < dipoles + count; one++)
            if (one->group == NO_INDEX &&
                (!nearest || distance(one->position, place) < distance(nearest->position, place)))
                nearest = one;
        if (nearest)
            nearest->group = p;
        estimate->peaks[p].dipole.group = p;
    }
}

static void list_dipoles(json_t *list, const fit_report *report)
{
    for (size_t k = 0; k < report->samples * report->count; k++) {
        const dipole *one = &report->dipoles[k];
        json_t *row = summary_object(list, NULL);
        describe_dipole(row, one);
        summary_count(row, "peak", one->group);
        describe_limits(row, &fit_at(report, k / report->count)->limits[k % report->count]);
    }
}

static void warn_of_doubts(const pial_estimate *estimate, const fit_report *report,
                           const judged_fit *best, const pial_options *options)
{
    bool at_boundary = false, outside = false;
    double own_power = 0;
    size_t others = 0;
    for (size_t i = 0; i < report->count; i++) {
        at_boundary |= best->limits[i].at_boundary;
        outside |= !report->task->usable[estimate->peaks[i].dipole.source];
        own_power += estimate->peaks[i].value;
    }
    for (size_t k = 0; report->moving && k < report->samples * report->count; k++)
        others += report->fits[k / report->count].limits[k % report->count].at_boundary;
    if (at_boundary)
        say_warning(options,
                    "a dipole ended at the brain's boundary, so its depth is not a result."
                    "\nCheck the sensors' positions and the head, and look for artefacts.");
    else if (others)
        say_note(options, "at other samples, %zu dipole%s ended at the brain's boundary.", others,
                 plural(others));
    if (outside)
        say_warning(options, "a dipole ended outside the sources that were searched.");
    if (best->has_rival)
        say_warning(options, "a dipole at (%.0f, %.0f, %.0f) mm fits as well, within the noise.",
                    best->rival.x * 1e3, best->rival.y * 1e3, best->rival.z * 1e3);
    if (estimate->peaks[0].dipole.goodness_of_fit < POOR_FIT)
        say_warning(
            options,
            "the fit explains only %.0f %% of the data, so the confidence limits may be too "
            "narrow.\nTry another --window or --count, or --pick the channels near the source.",
            100 * estimate->peaks[0].dipole.goodness_of_fit);
    if (own_power > 10)
        say_warning(options, "the dipoles' fields nearly cancel: there are more than the data hold."
                             "\nLower --count.");
}

/* The peaks of a moving fit are those of one sample, which would hide a source at another. */
static void note_other_source(const pial_estimate *estimate, const pial_options *options)
{
    const dipole *other = NULL;
    double apart = 0;
    for (size_t k = 0; k < estimate->dipole_count; k++) {
        const dipole *one = &estimate->dipoles[k], *shown = &estimate->peaks[one->group].dipole;
        double gap = distance(one->position, shown->position);
        if (gap > one->spread + shown->spread + CLEARLY_APART &&
            one->goodness_of_fit > NEARLY_AS_GOOD * shown->goodness_of_fit &&
            (!other || one->goodness_of_fit > other->goodness_of_fit)) {
            other = one;
            apart = gap;
        }
    }
    if (other)
        say_note(options,
                 "at %.0f ms a dipole %.0f mm from its peak fits nearly as well, so the window "
                 "holds more than the peaks show; narrow --window, or raise --count.",
                 1e3 * other->time, 1e3 * apart);
}

pial_status estimate_of_fits(pial_estimate **out, const problem *task, const judged_fit *fits,
                             bool moving, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    fit_report report = {task, fits, moving, fits->fit.count, .samples = task->data.columns};
    point_index *near;
    size_t best = 0, count = report.count;
    TRY(point_index_build(&near, scratch, task->sources->positions, task->sources->count));
    ALLOCATE_2D(scratch, report.dipoles, report.samples, count);
    for (size_t t = 0; t < report.samples; t++) {
        TRY(sample_dipoles(&report.dipoles[t * count], task, fit_at(&report, t), t, near));
        if (report.dipoles[t * count].goodness_of_fit >
            report.dipoles[best * count].goodness_of_fit)
            best = t;
    }
    TRY(values_of_dipoles(&estimate, &report));
    TRY(add_peaks(estimate, &report, best));
    for (size_t t = 0; t < report.samples; t++)
        assign_groups(&report.dipoles[t * count], estimate);
    estimate->dipole_count = report.samples * count;
    DUPLICATE(MEMORY(estimate), estimate->dipoles, report.dipoles, estimate->dipole_count);
    list_dipoles(summary_list(estimate->details, "dipoles"), &report);
    warn_of_doubts(estimate, &report, fit_at(&report, best), options);
    note_other_source(estimate, options);
    *out = retain(estimate);
    return PIAL_OK;
}
