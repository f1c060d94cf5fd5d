#include "inverse/dipole_fit/find.h"

#include "inverse/focal/pursuit.h"
#include "inverse/peaks.h"
#include "inverse/scan.h"
#include "linalg/factor.h"

enum { MOST_STARTS = 16, SAMPLED_SOURCES = 96 };
static const double NORMAL_95 = 1.96, CHI_SQUARE_95 = 7.81;    /* for one and three dimensions */
static const double LEAST_RIVAL = 0.005, NEAR_BOUNDARY = 1e-4; /* m */

/* The noise's variance as it bears on a position. Neither is less than the residual shows, and
 * samples that are not independent count once. */
typedef struct {
    double white;  /* if the residual is white over the sensors */
    double smooth; /* for the residual as it is */
} variances;

/* How much more of the residual an average source explains than it would of white noise. */
static pial_status smoothness_of(double *out, const problem *task, const dipole_fit *fit)
{
    SCRATCH(scratch);
    const scan_basis *basis;
    size_t c = task->components, count = task->sources->count;
    matrix seen;
    double explained = 0, directions = 0;
    TRY(scan_basis_of(&basis, task));
    TRY(matrix_new(&seen, scratch, c, fit->residual.rows));
    for (size_t s = 0; s < count; s += count / SAMPLED_SOURCES + 1) {
        matrix_product(seen, matrix_rows(basis->rows, s * c, c), PLAIN, fit->residual, TRANSPOSED);
        for (size_t k = 0; k < seen.rows * seen.columns; k++) {
            explained += seen.data[k] * seen.data[k];
            directions += k % seen.columns == 0 && seen.data[k] != 0;
        }
    }
    *out = explained > 0 ? explained * fit->dimensions / (directions * fit->misfit) : 1;
    return PIAL_OK;
}

static pial_status variances_of(variances *out, const problem *task, const dipole_fit *fit,
                                size_t samples)
{
    double dimensions = fmax(1, fit->dimensions - 3 * (double)fit->count / (double)samples);
    double independent, smoothness;
    TRY(independent_samples(&independent, fit->residual, dimensions));
    TRY(smoothness_of(&smoothness, task, fit));
    if (independent == (double)fit->residual.rows)
        independent = (double)samples;
    double shown = fit->misfit / (dimensions * independent);
    out->white = fmax(task->noise_known, shown);
    out->smooth = fmax(out->white, shown * smoothness);
    return PIAL_OK;
}

static double limit_along(const fitted_dipole *one, vec3 direction, double variance)
{
    double sum = 0;
    for (int i = 0; i < 9; i++)
        sum += coordinate(direction, i / 3) * one->covariance[i / 3][i % 3] *
               coordinate(direction, i % 3);
    return NORMAL_95 * sqrt(variance * sum);
}

/* The axes are those of Neuromag's program and MNE: along the dipole, toward the head's centre, and
 * across both. */
static dipole_limits limits_of(const fit_setting *setting, const fitted_dipole *one, vec3 along,
                               variances variance)
{
    const gain_model *model = setting->task->model;
    if (!model)
        return (dipole_limits){NAN, NAN, NAN, NAN, NAN, false};
    vec3 low, high;
    gain_model_bounds(&low, &high, model);
    vec3 outward = subtract(one->position, scale(add(low, high), 0.5));
    vec3 across = cross(outward, along);
    across = norm(across) > 0 ? normalize(across) : perpendicular(along);
    fitted_dipole axes = *one;
    double values[3], reach = CHI_SQUARE_95 * variance.white;
    eigen_3x3(values, axes.covariance);
    return (dipole_limits){
        .depth = limit_along(one, cross(along, across), variance.white),
        .longitudinal = limit_along(one, along, variance.white),
        .transverse = limit_along(one, across, variance.white),
        .volume = 4 * M_PI / 3 * sqrt(pow(reach, 3) * values[0] * values[1] * fmax(values[2], 0)),
        .spread = fmin(sqrt(CHI_SQUARE_95 * variance.smooth * values[0]), distance(low, high)),
        .at_boundary = gain_model_depth(model, one->position) < setting->margin + NEAR_BOUNDARY};
}

static pial_status judge(judged_fit *out, pool *memory, const fit_setting *setting, matrix patterns,
                         variances variance)
{
    SCRATCH(scratch);
    vec3 *orientations;
    ALLOCATE(scratch, orientations, out->fit.count);
    ALLOCATE(memory, out->limits, out->fit.count);
    TRY(main_orientations(orientations, &out->fit, patterns));
    for (size_t i = 0; i < out->fit.count; i++)
        out->limits[i] = limits_of(setting, &out->fit.dipoles[i], orientations[i], variance);
    return PIAL_OK;
}

typedef struct {
    size_t most;
    double least_share; /* of what the best source explains */
} start_rule;

/* Among depth contacts the misfit has many narrow minima, which a grid only grazes. */
static start_rule start_rule_of(const pial_sensors *sensors)
{
    for (size_t c = 0; c < sensors->count; c++)
        if (sensors->channels[c].kind == KIND_SEEG)
            return (start_rule){MOST_STARTS, 0.4};
    return (start_rule){4, 0.75};
}

/* One dipole starts from each of the scan's high maxima. Near a flat grid of contacts, for one, a
 * source and its mirror image fit almost alike. */
static pial_status find_one(judged_fit *out, pool *memory, const fit_setting *setting,
                            matrix patterns, size_t samples, const double *explained)
{
    SCRATCH(scratch);
    dipole_fit fits[MOST_STARTS];
    start_rule starts = start_rule_of(setting->task->sensors);
    size_t *maxima, count, tried = 0, best = 0, first = 0;
    variances variance;
    TRY(local_maxima(&maxima, &count, scratch, explained, &setting->task->neighbors));
    /* A sample of zeros has no maximum. */
    while (!count && !setting->task->usable[first])
        first++;
    do {
        TRY(dipoles_fit(&fits[tried], memory, setting, patterns, count ? &maxima[tried] : &first,
                        1));
        best = fits[tried].misfit < fits[best].misfit ? tried : best;
    } while (++tried < MIN(count, starts.most) &&
             explained[maxima[tried]] > starts.least_share * explained[maxima[0]]);
    *out = (judged_fit){.fit = fits[best]};
    TRY(variances_of(&variance, setting->task, &out->fit, samples));
    TRY(judge(out, memory, setting, patterns, variance));
    for (size_t k = 0; k < tried; k++) {
        double apart = distance(fits[k].dipoles->position, out->fit.dipoles->position);
        if (fits[k].misfit < out->fit.misfit + CHI_SQUARE_95 * variance.smooth &&
            apart > fmax(LEAST_RIVAL, out->limits->spread)) {
            out->has_rival = true;
            out->rival = fits[k].dipoles->position;
            out->limits->spread = apart;
        }
    }
    return PIAL_OK;
}

pial_status dipoles_find(judged_fit *out, pool *memory, const fit_setting *setting, matrix patterns,
                         size_t samples, size_t count, const double *explained)
{
    if (count == 1)
        return find_one(out, memory, setting, patterns, samples, explained);
    SCRATCH(scratch);
    const problem *task = setting->task;
    const scan_basis *basis;
    selection set = {0};
    variances variance;
    TRY(scan_basis_of(&basis, task));
    if (matrix_sum_of_squares(patterns) > 0) {
        pursuit *search;
        TRY(pursuit_run(&search, scratch, basis->rows, task->components, patterns, count));
        set = pursuit_sources(search);
    }
    /* Fewer sources may leave nothing to explain. */
    for (size_t s = 0; set.count < count; s++)
        if (task->usable[s] && !selection_has(&set, s))
            set.sources[set.count++] = s;
    *out = (judged_fit){0};
    TRY(dipoles_fit(&out->fit, memory, setting, patterns, set.sources, count));
    TRY(variances_of(&variance, task, &out->fit, samples));
    return judge(out, memory, setting, patterns, variance);
}
