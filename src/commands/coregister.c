#include "analysis/brain_shift.h"
#include "commands/command.h"
#include "commands/coregister/scalp.h"
#include "geometry/envelope.h"
#include "io/subject.h"

static const option option_project = {
    .name = "project",
    .type = OPTION_FLAG,
    .help = "move ECoG grids and strips onto the brain's envelope, keeping their spacing"};
static const option option_moved = {
    .name = "moved", .type = OPTION_OUTPUT, .value = "FILE", .help = "write the moved sensors too"};

/* A silicone sheet bridges the folds that a ball of this radius does. */
static const double SHEET_RADIUS = 0.025;

static pial_status load_envelope(mesh *out, pool *memory, frame *its_frame, const pial_head *head,
                                 const pial_options *options)
{
    OWNED pial_surface *cortex = NULL;
    const char *folder;
    envelope hull;
    TRY(load_subject(&folder, memory, options));
    TRY(load_cortex_points(&cortex, folder, options));
    if (cortex) {
        *its_frame = cortex->frame;
        TRY(envelope_build(&hull, memory, cortex->mesh.vertices, cortex->mesh.vertex_count,
                           SHEET_RADIUS));
        return envelope_mesh(out, memory, &hull, 0);
    }
    if (!head || !head->nested || head->spherical)
        return MISUSE(
            "--project needs the brain.\nGive --cortex, or a subject's folder as --head.");
    say_note(options, "there is no --cortex, so the contacts go onto %s.", head->boundaries->name);
    *its_frame = head->frame;
    *out = head->boundaries->mesh;
    return PIAL_OK;
}

static pial_status project(json_t *summary, pial_sensors *sensors, const pial_head *head,
                           const pial_options *options)
{
    SCRATCH(scratch);
    mesh hull;
    frame its_frame;
    grid_shift *grids;
    size_t count, moved = 0;
    bool *marks;
    TRY(load_envelope(&hull, scratch, &its_frame, head, options));
    TRY(check_same_frame(sensors, its_frame, options));
    ALLOCATE(scratch, marks, sensors->count);
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *one = &sensors->channels[i];
        marks[i] = one->placed && (one->kind == KIND_ECOG || one->kind == KIND_UNKNOWN);
    }
    TRY(project_grids(&grids, &count, scratch, sensors, marks, &hull, options));
    json_t *rows = summary_list(summary, "grids");
    for (const grid_shift *grid = grids; grid < grids + count; grid++) {
        json_t *row = summary_object(rows, NULL);
        summary_text(row, "name", grid->name);
        summary_count(row, "contacts", grid->contacts);
        summary_flag(row, "moved", grid->moved);
        summary_number(row, "spacing_mm", 1e3 * grid->spacing);
        if (!grid->moved)
            continue;
        moved++;
        summary_number(row, "mean_shift_mm", 1e3 * grid->mean_shift);
        summary_number(row, "max_shift_mm", 1e3 * grid->greatest_shift);
        summary_number(row, "spacing_change_mm", 1e3 * grid->spacing_change);
    }
    return moved
               ? PIAL_OK
               : REFUSE(
                     "%s: no ECoG grid lies near the brain's surface.\nGive --kind ecog if the "
                     "file calls the contacts otherwise, and --trans if they are in another frame.",
                     name_of(sensors));
}

static void describe_transform(json_t *summary, const affine *map)
{
    vec3 shift = affine_point(map, (vec3){0});
    json_t *rows = summary_list(summary, "rotation");
    for (int row = 0; row < 3; row++)
        summary_numbers(rows, NULL, map->m[row], 3, 1);
    summary_numbers(summary, "translation_mm", (double[]){shift.x, shift.y, shift.z}, 3, 1e3);
}

/* -o writes the transform, unless there is none or the name fits only sensors. */
static bool wants_transform(const pial_transform *transform, const pial_options *options)
{
    const char *path = option_text(options, &option_output);
    return transform && (!path || io_check_output(NOUN_TRANSFORM, path) == PIAL_OK);
}

/* Electrodes that have only names are measured out on the scalp, and need no aligning. */
static pial_status read_sensors(pial_sensors **out, bool *aligned, pial_head *head,
                                const pial_options *options)
{
    OWNED pial_sensors *stored = NULL;
    TRY(io_read_option(&stored, NOUN_SENSORS, options, &option_sensors));
    *aligned = head && !stored->point_count;
    for (size_t i = 0; i < stored->count; i++)
        *aligned &= !stored->channels[i].placed;
    if (*aligned)
        TRY(load_fiducials(&head->fiducials, head, options));
    TRY(load_sensors(out, *aligned ? head : NULL, NULL, options, &option_sensors));
    for (size_t i = 0; i < (*out)->count; i++)
        if ((*out)->channels[i].placed)
            return PIAL_OK;
    return (*out)->point_count ? PIAL_OK
                               : REFUSE("%s: its channels have neither positions nor 10-20 "
                                        "names.\nGive a file of positions.",
                                        name_of(stored));
}

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED pial_head *head = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_transform *transform = NULL;
    bool aligned, projects = option_flag(options, &option_project);
    const char *text = option_text(options, &option_head),
               *moved = option_text(options, &option_moved);
    if (!projects || !text || !is_subject_folder(text))
        TRY(read_head(&head, options, &option_head));
    TRY(read_sensors(&sensors, &aligned, head, options));
    summary_count(result->summary, "channels", sensors->count);
    if (projects)
        TRY(project(result->summary, sensors, head, options));
    else if (!aligned)
        TRY(align_to_scalp(&transform, result->summary, sensors, head, options));
    summary_text(result->summary, "frame", frame_name(sensors->frame));
    if (transform)
        describe_transform(result->summary, &transform->map);
    if (moved)
        TRY(io_write(sensors, moved, &result->files, options));
    if (!moved && !option_given(options, &option_output))
        say_note(options, "nothing was written: add -o %s.",
                 transform ? "subject-trans.fif" : "electrodes.tsv");
    SHARE(result, shown, sensors);
    SHARE(result, item, wants_transform(transform, options) ? (const void *)transform : sensors);
    return PIAL_OK;
}

const command command_coregister = {
    .name = "coregister",
    .summary = "align sensors to a head",
    .description = "Matches the digitised fiducials to the head's, and then fits the head shape "
                   "and the electrodes to the scalp, without outliers. EEG that has only 10-20 "
                   "names gets positions on the scalp. With --project, a grid that has sunk into "
                   "the brain is lifted onto it. -o writes the transform for --trans or, where "
                   "there is none or the name is a table's, the moved sensors.",
    .example = "pial coregister task-raw.fif --head sub-01 -o sub-01-trans.fif\n"
               "pial coregister cap.elc --head head.geom --frame mni --scale -o electrodes.tsv\n"
               "pial coregister electrodes.tsv --head sub-01 --project -o projected.tsv",
    .arguments = OPTIONS(&option_sensors),
    .required = 1,
    .groups =
        (const option_group[]){
            {"Anatomy", OPTIONS(&option_head, &option_scalp, &option_cortex, &option_fiducials,
                                &option_frame)},
            {"Sensors", OPTIONS(&option_kind, &option_pick, &option_trans, &option_moved)},
            {"Fit",
             OPTIONS(&option_fiducials_only, &option_outlier, &option_scale, &option_project)},
            {0}},
    .has_output = true,
    .output = NOUN_ANY,
    .json_only = "rotation heights_mm dropped_indices",
    .run = run,
};
