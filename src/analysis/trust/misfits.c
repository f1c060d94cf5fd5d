/* Signs that the peaks do not explain the signals: a channel that goes its own way, and a source
 * that the method has missed. */
#include "analysis/trust/parts.h"
#include "base/order.h"

enum { SUSPECTS = 4 };

/* A channel is alone if the clear patterns hold this share of it. It matters if it has this share
 * of the first pattern's variance. */
static const double ALONE = 0.9, MATTERS = 0.1;

/* A channel is at odds if leaving it out mends this share of a dipole's misfit, which comes to this
 * share of the pattern and this many times the noise of one dimension. */
static const double MENDED = 0.8, LEAST_MISFIT = 0.05, BEYOND_NOISE = 25;

/* A peak is beside the point if the clear patterns hold less than the first share of its field,
 * while another source explains the second share of the strongest. */
static const double UNRELATED = 0.25, DIPOLAR = 0.5;

typedef struct {
    const problem *task;
    const signal_patterns *signal;
    matrix space;      /* the clear patterns, orthonormal */
    matrix channels;   /* a row each: what it alone gives the whitened data, of unit length */
    neighborhood near; /* around the source that explains most of the first pattern */
    size_t best;       /* that member */
    double explained;  /* that share */
} inquiry;

static pial_status whiten_channels(matrix *out, pool *memory, const problem *task)
{
    TRY(matrix_new(out, memory, task->whitener.columns, task->rank));
    matrix_transpose(*out, task->whitener);
    for (size_t c = 0; c < out->rows; c++) {
        double length = vector_norm(row_of(*out, c), task->rank);
        vector_scale(row_of(*out, c), length > 0 ? 1 / length : 0, task->rank);
    }
    return PIAL_OK;
}

/* A source right under a contact looks much like that contact alone, but fits better. */
static pial_status is_alone(bool *out, const inquiry *work, size_t c)
{
    SCRATCH(scratch);
    const double *own = row_of(work->channels, c);
    double parts[MOST_PATTERNS], powers[MOST_PATTERNS], *held, explained;
    matrix clear = matrix_rows(work->signal->patterns, 0, work->space.rows);
    matrix_apply(parts, work->space, PLAIN, own);
    matrix_apply(powers, clear, PLAIN, own);
    double share = vector_dot(parts, parts, clear.rows);
    *out = share > ALONE && vector_dot(powers, powers, clear.rows) >
                                MATTERS * matrix_sum_of_squares(matrix_rows(clear, 0, 1));
    if (!*out)
        return PIAL_OK;
    const channel *one = &work->task->sensors->channels[c];
    neighborhood near = work->near;
    size_t member;
    ALLOCATE(scratch, held, clear.columns);
    matrix_apply(held, work->space, TRANSPOSED, parts);
    if (one->placed)
        TRY(neighborhood_of(&near, scratch, work->task, one->position, NULL));
    TRY(neighborhood_scan(&member, &explained, &near, near.basis,
                          matrix_view(held, 1, clear.columns)));
    *out = share > explained / share;
    return PIAL_OK;
}

/* The least that one source leaves of the first pattern without a channel u. With r a source's
 * residual and Q its basis, that is ‖r‖² − (uᵀr)² / (1 − ‖Q u‖²). */
static pial_status misfit_without(double *out, const inquiry *work, const double *fits, size_t c)
{
    SCRATCH(scratch);
    size_t k = work->near.components;
    const double *own = row_of(work->channels, c);
    double *seen, along = vector_dot(own, work->space.data, work->space.columns);
    ALLOCATE(scratch, seen, work->near.basis.rows);
    matrix_apply(seen, work->near.basis, PLAIN, own);
    *out = 1;
    for (size_t row = 0; row < work->near.basis.rows; row += k) {
        double left = along - vector_dot(seen + row, fits + row, k);
        double free = fmax(1 - vector_dot(seen + row, seen + row, k), 1e-9);
        *out = fmin(*out, 1 - vector_dot(fits + row, fits + row, k) - left * left / free);
    }
    return PIAL_OK;
}

/* The channel that is to blame for most of the best dipole's misfit, or NO_INDEX. */
static pial_status find_odd_channel(size_t *out, const inquiry *work)
{
    SCRATCH(scratch);
    size_t rank = work->task->rank, channels = work->channels.rows, *order;
    double noise = work->signal->clear.noise /
                   matrix_sum_of_squares(matrix_rows(work->signal->patterns, 0, 1));
    double misfit = 1 - work->explained, *residual, *blame, *fits;
    double least = misfit - fmax(MENDED * (misfit - noise * (double)rank),
                                 fmax(LEAST_MISFIT, BEYOND_NOISE * noise));
    *out = NO_INDEX;
    if (least <= 0 || rank < 4 * (work->near.components + 2))
        return PIAL_OK;
    ALLOCATE(scratch, residual, rank);
    ALLOCATE(scratch, blame, channels);
    ALLOCATE(scratch, order, channels);
    ALLOCATE(scratch, fits, work->near.basis.rows);
    neighborhood_project(residual, &work->near, work->best, work->space.data);
    vector_add(residual, -1, work->space.data, rank);
    matrix_apply(blame, work->channels, PLAIN, residual);
    for (size_t c = 0; c < channels; c++)
        blame[c] = fabs(blame[c]);
    TRY(order_falling(order, blame, channels));
    matrix_apply(fits, work->near.basis, PLAIN, work->space.data);
    for (size_t i = 0; i < SUSPECTS; i++) {
        TRY(misfit_without(&misfit, work, fits, order[i]));
        *out = misfit < least ? order[i] : *out;
        least = fmin(least, misfit);
    }
    return PIAL_OK;
}

static pial_status judge_channels(bool *faulty, const inquiry *work, const pial_options *options)
{
    const pial_sensors *sensors = work->task->sensors;
    mention alone = {0};
    size_t odd = NO_INDEX;
    for (size_t c = 0; c < sensors->count; c++) {
        TRY(is_alone(faulty, work, c));
        if (*faulty)
            mention_add(&alone, "%s", sensors->channels[c].name);
    }
    if (alone.count)
        say_warning(options,
                    "no source explains the strong signal that is in %s alone, so the peaks may "
                    "be an artefact's.\nLook at the signals, and leave out faulty channels with "
                    "--bad.",
                    alone.text);
    else
        TRY(find_odd_channel(&odd, work));
    if (odd != NO_INDEX)
        say_warning(options,
                    "channel %s is at odds with the others, and may have moved the peaks.\nCheck "
                    "its signal and its position, or leave it out with --bad.",
                    sensors->channels[odd].name);
    *faulty = alone.count || odd != NO_INDEX;
    return PIAL_OK;
}

/* A beamformer cancels a strong source whose field is not quite as modelled, and then peaks in the
 * noise. */
static pial_status judge_first_peak(const dipole *first, const inquiry *work,
                                    const pial_options *options)
{
    SCRATCH(scratch);
    matrix gain, seen;
    vec3 place = work->near.positions[work->best];
    if (first->source == NO_INDEX || !work->task->usable[first->source] ||
        work->explained < DIPOLAR || distance(place, first->position) < first->spread)
        return PIAL_OK;
    TRY(matrix_clone(&gain, scratch, problem_gain(work->task, first->source)));
    TRY(matrix_new(&seen, scratch, gain.rows, work->space.rows));
    orthonormalize(gain, NULL, SILENT_SHARE);
    matrix_product(seen, gain, PLAIN, work->space, TRANSPOSED);
    if (matrix_sum_of_squares(seen) < UNRELATED)
        say_warning(options,
                    "the first peak explains little of the signals, whose strongest pattern fits a "
                    "source at (%.0f, %.0f, %.0f) mm, %.0f mm from it.\nCompare with --method "
                    "dipole-scan, and check the head and the sensors' positions.",
                    1e3 * place.x, 1e3 * place.y, 1e3 * place.z,
                    1e3 * distance(place, first->position));
    return PIAL_OK;
}

/* A neighborhood is coarse far from its centre, so it follows a source that is found there. */
static pial_status find_best_source(inquiry *work, pool *memory, vec3 start)
{
    for (int round = 0; round < 2; round++) {
        TRY(neighborhood_of(&work->near, memory, work->task, start, NULL));
        TRY(neighborhood_scan(&work->best, &work->explained, &work->near, work->near.basis,
                              matrix_rows(work->space, 0, 1)));
        if (distance(work->near.positions[work->best], start) < SAME_SOURCE)
            break;
        start = work->near.positions[work->best];
    }
    return PIAL_OK;
}

pial_status judge_misfits(const pial_estimate *estimate, const problem *task,
                          const signal_patterns *signal, const pial_options *options)
{
    SCRATCH(scratch);
    inquiry work = {.task = task, .signal = signal};
    bool faulty = false;
    TRY(clear_subspace(&work.space, scratch, signal));
    TRY(whiten_channels(&work.channels, scratch, task));
    TRY(find_best_source(&work, scratch, estimate->peaks[0].dipole.position));
    TRY(judge_channels(&faulty, &work, options));
    return faulty ? PIAL_OK : judge_first_peak(&estimate->peaks[0].dipole, &work, options);
}
