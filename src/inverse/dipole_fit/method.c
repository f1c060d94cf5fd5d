/* Equivalent current dipoles: a scan of the sources, then a fit off the grid. */
#include "base/parallel.h"
#include "inverse/dipole_fit/report.h"
#include "inverse/focal/focal.h"

enum { USUAL_STEPS = 200, SAMPLE_RUN = 64, BASIS_TILE = 256 };
static const double LEAST_MARGIN = 5e-4; /* m: the head models fail on the boundary itself */
static const double WEAKEST_IN_MEG = 0.2;

static const option option_dipole = {
    .name = "dipole",
    .type = OPTION_TEXT,
    .choices = "moving|rotating|fixed",
    .fallback = "moving",
    .value = "KIND",
    .help =
        "whether position and orientation change with each sample, orientation alone, or neither"};
static const option option_weakest_direction = {
    .name = "weakest-direction",
    .type = OPTION_NUMBER,
    .range = FRACTION,
    .value = "X",
    .help = "leave out a direction with less than this share of the strongest one's gain "
            "(default: 0.2 for MEG alone, else none)"};

/* A run of samples. They share one product with the sources, and are then fitted one by one. */
typedef struct {
    const fit_setting *setting;
    size_t count;
    matrix samples, seen; /* a row for each sample: itself, and its products with the basis */
    judged_fit *fits;
    pool *pools;
} sample_job;

static pial_status fit_sample(void *context, size_t t, size_t count)
{
    SCRATCH(scratch);
    (void)count;
    const sample_job *job = context;
    const problem *task = job->setting->task;
    double *explained;
    ALLOCATE(scratch, explained, task->sources->count);
    explained_beside(explained, matrix_rows(job->seen, t, 1), matrix_rows(job->seen, 0, 0),
                     task->components, ANY_MOMENTS);
    return dipoles_find(&job->fits[t], &job->pools[t], job->setting,
                        matrix_rows(job->samples, t, 1), 1, job->count, explained);
}

static void scan_samples(matrix seen, matrix samples, matrix basis)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t first = 0; first < basis.rows; first += BASIS_TILE) {
        size_t count = MIN(basis.rows - first, (size_t)BASIS_TILE);
        matrix_product(matrix_columns(seen, first, count), samples, PLAIN,
                       matrix_rows(basis, first, count), TRANSPOSED);
    }
}

static pial_status fit_samples(judged_fit *out, pool *memory, const fit_setting *setting,
                               size_t count, const pial_options *options)
{
    SCRATCH(scratch);
    const problem *task = setting->task;
    size_t total = task->data.columns, run = MIN(total, (size_t)SAMPLE_RUN);
    const scan_basis *basis;
    matrix samples, seen;
    pool *pools;
    TRY(scan_basis_of(&basis, task));
    TRY(pools_new(&pools, memory, run));
    TRY(matrix_new(&samples, scratch, run, task->rank));
    TRY(matrix_new(&seen, scratch, run, basis->rows.rows));
    for (size_t first = 0; first < total; first += run) {
        size_t some = MIN(total - first, run);
        sample_job job = {
            setting,     count, matrix_rows(samples, 0, some), matrix_rows(seen, 0, some),
            out + first, pools};
        matrix_transpose(job.samples, matrix_columns(task->data, first, some));
        scan_samples(job.seen, job.samples, basis->rows);
        TRY(parallel_tiles(fit_sample, &job, some, 1, NULL, NULL));
        TRY(say_progress(options, "dipole fit", first + some, total));
    }
    return PIAL_OK;
}

static pial_status fit_window(judged_fit *out, pool *memory, const fit_setting *setting,
                              size_t count)
{
    SCRATCH(scratch);
    const problem *task = setting->task;
    const scan_basis *basis;
    matrix patterns, data;
    double *explained;
    ALLOCATE(scratch, explained, task->sources->count);
    TRY(scan_basis_of(&basis, task));
    TRY(compress_data(&data, scratch, task));
    TRY(scan_explained(explained, basis, data));
    TRY(principal_components(&patterns, scratch, data));
    return dipoles_find(out, memory, setting, patterns, task->data.columns, count, explained);
}

/* MEG barely sees a radial dipole in any head, and fitting it only amplifies noise. */
static double weakest_direction(const problem *task, const pial_options *options)
{
    bool only_meg = true;
    for (size_t c = 0; c < task->sensors->count; c++)
        only_meg &= kind_is_meg(task->sensors->channels[c].kind);
    double usual = only_meg ? WEAKEST_IN_MEG : 0;
    double given = option_number(options, &option_weakest_direction);
    return fmin(0.99, fmax(SILENT_SHARE, isnan(given) ? usual : given));
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    bool moving = option_is(options, &option_dipole, "moving");
    size_t fits = moving ? task->data.columns : 1, unsettled = 0;
    fit_setting setting = {.task = task,
                           .fixed = option_is(options, &option_dipole, "fixed"),
                           .weakest = weakest_direction(task, options),
                           .margin =
                               fmax(LEAST_MARGIN, option_number(options, &option_min_distance)),
                           .most_steps = most_iterations(options, USUAL_STEPS)};
    size_t count = MAX(option_integer(options, &option_count), 1);
    judged_fit *found;
    TRY(check_samples(task, "dipole-fit"));
    TRY(check_count(task, count, task->model ? 6 : task->components));
    if (!task->model)
        say_warning(options,
                    "this lead field does not tell its head model, so the dipoles stay on "
                    "its sources.\nGive --head or --model in its place to fit off the grid.");
    ALLOCATE(scratch, found, fits);
    TRY(moving ? fit_samples(found, scratch, &setting, count, options)
               : fit_window(found, scratch, &setting, count));
    for (size_t k = 0; k < fits; k++)
        unsettled += !found[k].fit.converged;
    if (unsettled) {
        const char *what = "the fit";
        if (fits > 1)
            TRY(pool_print(&what, scratch, "at %zu of %zu samples, the fit", unsettled, fits));
        warn_unconverged(options, what, setting.most_steps);
    }
    return estimate_of_fits(out, task, found, moving, options);
}

const method method_dipole_fit = {
    .name = "dipole-fit",
    .summary = "one or --count dipoles, off the grid, with confidence limits",
    .options =
        OPTIONS(&option_count, &option_dipole, &option_weakest_direction, &option_iterations),
    .solve = solve,
    .off_grid = true};
