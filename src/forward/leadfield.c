/* Streams sources through a head model, tile by tile. */
#include "base/machine.h"
#include "base/parallel.h"
#include "forward/doubts.h"
#include "geometry/ordering.h"
#include "kernels/isa.h"

const option option_min_distance = {
    .name = "min-distance",
    .type = OPTION_NUMBER,
    .unit = IN_MM,
    .range = NOT_NEGATIVE,
    .fallback = "0",
    .value = "X",
    .help = "leave unused the sources that are nearer than this to the inner skull"};

typedef struct {
    const gain_model *model;
    pial_leadfield *leadfield;
    size_t *used;
} tiling;

/* Without a boundary nothing says where the brain ends: only a source among the coils is wrong. */
static double source_depth(const gain_model *model, vec3 point)
{
    if (model->head->boundary_count)
        return gain_model_depth(model, point);
    return model->row->unbounded ? INFINITY : gain_model_depth(model, point) + 0.01;
}

static pial_status refuse_outside(const gain_model *model, const pial_sources *sources,
                                  size_t outside)
{
    const pial_head *head = model->head;
    if (head->spherical && (model->electrode_count || !model->domains.indices))
        return REFUSE(
            "%s: %zu of the %zu sources lie outside the %s of radius %.0f mm.\nGive an --origin "
            "and --radii that hold them, or --trans if they are in another frame.",
            name_of(sources), outside, sources->count,
            head->boundary_count ? "innermost sphere" : "sphere within the coils",
            1e3 * (head->boundary_count ? head->boundaries[0].radius : model->free_radius));
    return REFUSE("%s: %zu of the %zu sources lie outside the brain.\nThey may be in another "
                  "coordinate frame or unit than the head, or belong to another head.",
                  name_of(sources), outside, sources->count);
}

static pial_status choose_sources(size_t *count, const tiling *job, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_sources *sources = job->leadfield->sources;
    double *depths, least = option_number(options, &option_min_distance);
    ALLOCATE(scratch, depths, sources->count);
#pragma omp parallel for schedule(dynamic, 256)
    for (size_t s = 0; s < sources->count; s++)
        depths[s] = source_depth(job->model, sources->positions[s]);
    mention outside = {0};
    *count = 0;
    for (size_t s = 0; s < sources->count; s++) {
        if (!(depths[s] > 0))
            mention_add(&outside, "%zu", s);
        job->leadfield->unused[s] = !(depths[s] > 0 && depths[s] >= least);
        if (!job->leadfield->unused[s])
            job->used[(*count)++] = s;
    }
    if (2 * outside.count > sources->count)
        return refuse_outside(job->model, sources, outside.count);
    if (!*count)
        return REFUSE("%s: no source is %g mm inside the brain.\nLower --min-distance.",
                      name_of(sources), 1e3 * least);
    if (outside.count)
        say_warning(options, "%zu source%s outside the %s, and unused: %s.%s", outside.count,
                    outside.count == 1 ? " is" : "s are",
                    job->model->head->spherical ? "innermost sphere or the brain" : "brain",
                    outside.text,
                    !job->model->head->spherical && 10 * outside.count > sources->count
                        ? "\nSo many may mean that the sources are in another frame than the head."
                        : "");
    if (*count + outside.count < sources->count)
        say_note(options,
                 "%zu sources are nearer than --min-distance to the inner skull, and unused.",
                 sources->count - *count - outside.count);
    return say_doubts_of_sources(job->model, sources, depths, job->used, *count, options);
}

static pial_status fill_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const tiling *job = context;
    const pial_leadfield *leadfield = job->leadfield;
    const size_t *used = job->used + first;
    size_t components = leadfield->components;
    vec3 points[TILE_ROWS], directions[TILE_ROWS];
    for (size_t i = 0; i < count; i++) {
        points[i] = leadfield->sources->positions[used[i]];
        directions[i] = components == 1 ? leadfield->sources->directions[used[i]] : (vec3){0};
    }
    matrix tile;
    TRY(matrix_new(&tile, scratch, count * components, leadfield->gain.rows));
    TRY(gain_model_evaluate(tile, job->model, points, components == 1 ? directions : NULL, count));
    if (!matrix_is_finite(tile))
        return FAIL(PIAL_ERROR_NUMERICAL,
                    "the gain of a source near source %zu is not a number.\nCheck that no source "
                    "lies on a sensor, and the head with `pial head`.",
                    used[0]);
    for (size_t row = 0; row < leadfield->gain.rows; row++)
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < components; k++)
                AT(leadfield->gain, row, used[i] * components + k) =
                    AT(tile, i * components + k, row);
    return PIAL_OK;
}

static pial_status choose_orientation(double *loose, const pial_sources *sources,
                                      const pial_options *options)
{
    size_t directed = 0;
    for (size_t s = 0; sources->directions && s < sources->count; s++)
        directed += norm(sources->directions[s]) > 0;
    TRY(orientation_wanted(loose, directed == sources->count ? 0 : 1, options));
    if ((*loose < 1 && !directed) || (*loose == 0 && directed < sources->count))
        return REFUSE("%s: %s sources have no directions.\nUse --orientation free.",
                      name_of(sources), directed ? "some" : "the");
    return PIAL_OK;
}

pial_status leadfield_of_model(pial_leadfield **out, const gain_model *model,
                               const pial_sources *sources, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_leadfield *leadfield = NULL;
    double loose;
    size_t count;
    TRY(options_check(options, OPTIONS(&option_min_distance)));
    TRY(choose_orientation(&loose, sources, options));
    double entries = (double)model->sensors->count * (double)sources->count * (loose == 0 ? 1 : 3);
    TRY(check_memory(sizeof(double) * entries, "this lead field",
                     "Take fewer --sources, fewer channels with --pick, or --orientation fixed."));
    TRY(leadfield_new(&leadfield, model->sensors, sources, loose == 0 ? 1 : 3));
    leadfield->loose = loose;
    bool recomputable = !model->of_contacts || !model->of_contacts->calibration.rows;
    leadfield->model = recomputable ? model->row->name : NULL;
    SHARE(leadfield, head, model->head);
    SHARE(leadfield, references, model->references);
    if (model->calibration.rows)
        TRY(matrix_clone(&leadfield->calibration, MEMORY(leadfield), model->calibration));
    tiling job = {.model = model, .leadfield = leadfield};
    ALLOCATE(scratch, job.used, sources->count);
    TRY(choose_sources(&count, &job, options));
    TRY(order_by_place(job.used, count, sources->positions, WIDEST_VECTOR));
    TRY(parallel_tiles(fill_tile, &job, count, TILE_ROWS / leadfield->components,
                       "gains of the sources", options));
    *out = retain(leadfield);
    return PIAL_OK;
}
