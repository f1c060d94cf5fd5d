/* Fiducials first, and then the head's shape. */
#include "commands/coregister/scalp.h"

#include "base/order.h"
#include "commands/coregister/start.h"
#include "geometry/topology.h"
#include "io/format.h"
#include "io/subject.h"

const option option_outlier = {.name = "outlier",
                               .type = OPTION_NUMBER,
                               .unit = IN_MM,
                               .range = POSITIVE,
                               .value = "X",
                               .help = "drop points further than this from the scalp (default: "
                                       "five times the median, and at least 5)"};
const option option_scale = {.name = "scale",
                             .type = OPTION_FLAG,
                             .help = "let the electrodes grow or shrink too, and lay them on the "
                                     "scalp: for a template cap or head"};
const option option_fiducials_only = {
    .name = "fiducials-only", .type = OPTION_FLAG, .help = "stop after matching the fiducials"};

/* With fewer points than this, a fit to the scalp is worse than the fiducials alone. */
enum { FEWEST_POINTS = 10 };

static const double DOUBTFUL_MISS = 0.005, DOUBTFUL_FIDUCIAL = 0.02;

static pial_status find_scalp(alignment *task, pool *memory, const pial_head *head,
                              const pial_options *options)
{
    OWNED pial_surface *surface = NULL;
    const char *folder, *path = option_text(options, &option_scalp);
    mesh_index *index;
    size_t turned;
    TRY(load_subject(&folder, memory, options));
    if (!path && folder && (!head || head->frame == FRAME_MRI))
        TRY(subject_scalp(&path, memory, folder));
    if (path) {
        TRY(io_read(&surface, NOUN_SURFACE, path, options));
        TRY(mesh_clone(&task->scalp, memory, &surface->mesh));
        TRY(mesh_wind_outward(&turned, &task->scalp));
    }
    task->scalp_name = path;
    task->frame = head && head->frame ? head->frame : surface ? surface->frame : FRAME_UNKNOWN;
    for (size_t b = 0; !path && head && b < head->boundary_count; b++)
        if (head->boundaries[b].outer == AIR) {
            TRY(mesh_append(&task->scalp, memory, &head->boundaries[b].mesh));
            task->scalp_name = head->boundaries[b].name;
        }
    if (!task->scalp.triangle_count)
        return MISUSE("a scalp is needed.\nGive --head or --scalp.");
    TRY(mesh_index_build(&index, memory, &task->scalp));
    task->fit.scalp = index;
    return PIAL_OK;
}

static void describe_fiducials(json_t *summary, const affine *map, const scalp_fit *fit,
                               const pial_options *options)
{
    static const char *const keys[3] = {"left_mm", "nasion_mm", "right_mm"};
    vec3 from[3] = {fit->digitized.left, fit->digitized.nasion, fit->digitized.right},
         to[3] = {fit->marked.left, fit->marked.nasion, fit->marked.right};
    json_t *errors = summary_object(summary, "fiducial_errors");
    double worst = 0;
    for (int k = 0; k < 3; k++) {
        double error = distance(affine_point(map, from[k]), to[k]);
        summary_number(errors, keys[k], 1e3 * error);
        worst = fmax(worst, error);
    }
    if (worst > DOUBTFUL_FIDUCIAL)
        say_warning(options,
                    "a fiducial ends %.0f mm from its mark on the head.\nCheck that both sets mark "
                    "the same places, with left and right alike.",
                    1e3 * worst);
}

/* A row for some of the points, dropped ones included. It gives their median distance. */
static pial_status describe_distances(double *median, json_t *rows, const char *title,
                                      const alignment *task, const affine *map, span which)
{
    SCRATCH(scratch);
    double *distances, sum = 0;
    ALLOCATE(scratch, distances, which.count);
    if (!which.count)
        return PIAL_OK;
    for (size_t i = 0; i < which.count; i++)
        sum += distances[i] =
            mesh_nearest(task->fit.scalp, affine_point(map, task->fit.points[which.first + i]))
                .distance;
    *median = quantile(distances, which.count, 0.5);
    json_t *row = summary_object(rows, NULL);
    summary_text(row, "points", title);
    summary_count(row, "count", which.count);
    summary_number(row, "mean_mm", 1e3 * sum / (double)which.count);
    summary_number(row, "median_mm", 1e3 * *median);
    summary_number(row, "max_mm", 1e3 * distances[which.count - 1]);
    return PIAL_OK;
}

static pial_status describe_stage(double *median, json_t *summary, const char *key,
                                  const alignment *task, const affine *map)
{
    json_t *rows = task->fit.count ? summary_list(summary, key) : NULL;
    TRY(describe_distances(median, rows, "electrodes and coils", task, map,
                           (span){task->shape_points, task->fit.count - task->shape_points}));
    return describe_distances(median, rows, "head shape", task, map, (span){0, task->shape_points});
}

static pial_status refine(affine *map, json_t *summary, const alignment *task)
{
    SCRATCH(scratch);
    double *heights;
    bool *dropped;
    size_t count = 0;
    ALLOCATE(scratch, heights, task->fit.count);
    ALLOCATE(scratch, dropped, task->fit.count);
    TRY(coregister_to_scalp(map, heights, dropped, &task->fit));
    json_t *indices = summary_list(summary, "dropped_indices");
    for (size_t i = 0; i < task->fit.count; i++)
        if (dropped[i]) {
            summary_count(indices, NULL, i);
            count++;
        }
    summary_count(summary, "dropped_points", count);
    summary_numbers(summary, "heights_mm", heights, task->fit.count, 1e3);
    return PIAL_OK;
}

static pial_status check_movable(const pial_sensors *sensors, bool scales)
{
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (scales && kind_is_meg(one->kind))
            return MISUSE("--scale would stretch the MEG helmet.\nLeave it out, or --pick eeg.");
    if (sensors->frame == FRAME_DEVICE)
        return REFUSE(
            "%s: it does not say where the head was in the helmet, so it cannot be aligned.",
            name_of(sensors));
    return PIAL_OK;
}

pial_status align_to_scalp(pial_transform **out, json_t *summary, pial_sensors *sensors,
                           const pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_transform *transform = NULL;
    alignment task = {.fit = {.digitized = sensors_fiducials(sensors),
                              .outlier = option_number(options, &option_outlier),
                              .scales = option_flag(options, &option_scale) || sensors->idealized}};
    affine map, start;
    const char *how;
    double median = 0;
    TRY(check_movable(sensors, task.fit.scales));
    TRY(find_scalp(&task, scratch, head, options));
    TRY(gather_scalp_points(&task.fit, &task.shape_points, scratch, sensors));
    TRY(load_fiducials(&task.fit.marked, head, options));
    if (!task.fit.count && !task.fit.digitized.known && sensors->frame != FRAME_HEAD)
        return REFUSE("%s: it has no fiducials, head shape or scalp electrodes to align.\nFor an "
                      "implanted grid, use --project.",
                      name_of(sensors));
    TRY(find_start(&start, &how, &task, sensors, options));
    map = start;
    summary_text(summary, "scalp", task.scalp_name);
    summary_text(summary, "started_from", how);
    if (!option_flag(options, &option_fiducials_only) && task.fit.count >= FEWEST_POINTS)
        TRY(refine(&map, summary, &task));
    else if (!option_flag(options, &option_fiducials_only))
        say_note(options,
                 "there are too few points on the scalp to fit (%zu), so the transform is from %s "
                 "alone.",
                 task.fit.count, how);
    if (task.fit.digitized.known && task.fit.marked.known)
        describe_fiducials(summary, &map, &task.fit, options);
    if (task.fit.scales)
        summary_number(summary, "scale", cbrt(affine_determinant(&map)));
    TRY(describe_stage(&median, summary, "distances_before", &task, &start));
    TRY(describe_stage(&median, summary, "distances", &task, &map));
    if (median > DOUBTFUL_MISS)
        say_warning(options,
                    "half of the points stay over %.0f mm from the scalp.\nCheck that the head is "
                    "this subject's and has a scalp; for a template, try --scale.",
                    1e3 * median);
    sensors_move(sensors, &map, task.frame);
    if (task.fit.scales)
        lay_on_scalp(sensors, task.fit.scalp);
    sensors->idealized = false;
    sensors->unit.guessed = false;
    CREATE(transform, NOUN_TRANSFORM);
    transform->from = sensors->original_frame;
    transform->to = task.frame;
    transform->map = sensors->from_original;
    *out = retain(transform);
    return PIAL_OK;
}
