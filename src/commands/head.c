#include "commands/command.h"
#include "commands/load/anatomy.h"
#include "io/subject.h"
#include "model/head_check.h"
#include "model/head_edit.h"

static const option option_check = {
    .name = "check",
    .type = OPTION_FLAG,
    .help = "list every defect of the head as it is, and change nothing"};
static const option option_repair = {
    .name = "repair",
    .type = OPTION_FLAG,
    .help = "close holes, put the surfaces in order and undo crossings"};

static void describe_boundary(json_t *row, const pial_head *head, const head_boundary *boundary)
{
    const mesh *shape = &boundary->mesh;
    double edges = 0, least = M_PI;
    summary_text(row, "name", boundary->name);
    summary_text(row, "inside",
                 boundary->inner == AIR ? "air" : head->domains[boundary->inner].name);
    if (isfinite(head_conductivity(head, boundary->inner)))
        summary_number(row, "conductivity_s_per_m", head_conductivity(head, boundary->inner));
    if (!shape->triangle_count) {
        summary_number(row, "radius_mm", 1e3 * boundary->radius);
        return;
    }
    for (size_t t = 0; t < shape->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            edges += distance(mesh_corner(shape, t, k), mesh_corner(shape, t, (k + 1) % 3));
            least = fmin(least, mesh_angle(shape, t, k));
        }
    summary_count(row, "vertices", shape->vertex_count);
    summary_count(row, "triangles", shape->triangle_count);
    summary_number(row, "mean_edge_mm", 1e3 * edges / (3 * (double)shape->triangle_count));
    summary_number(row, "min_angle_deg", least * 180 / M_PI);
    if (head->nested)
        summary_number(row, "volume_mm3", 1e9 * mesh_volume(shape));
}

static void describe(json_t *summary, const pial_head *head, defect_list defects)
{
    summary_flag(summary, "sound", !defects.count);
    summary_flag(summary, "nested", head->nested);
    summary_text(summary, "frame", frame_name(head->frame));
    json_t *rows = summary_list(summary, "boundaries");
    for (size_t b = 0; b < head->boundary_count; b++)
        describe_boundary(summary_object(rows, NULL), head, &head->boundaries[b]);
    rows = summary_list(summary, "defects");
    for (size_t d = 0; d < defects.count; d++) {
        const head_defect *defect = &defects.items[d];
        json_t *row = summary_object(rows, NULL);
        vec3 place = defect->position;
        summary_text(row, "defect", defect_name(defect->kind));
        summary_text(row, "surface", defect->surface);
        summary_text(row, "with", defect->other);
        summary_count(row, "triangles", defect->triangles);
        summary_numbers(row, "position_mm", (double[]){place.x, place.y, place.z}, 3, 1e3);
    }
}

static pial_status read_or_make(pial_head **out, const pial_options *options)
{
    const char *cortex = option_text(options, &option_cortex);
    if (option_given(options, &option_head) == (cortex != NULL))
        return MISUSE("head needs either a HEAD to check, or --cortex to make one from.\nFor "
                      "example: pial head sub-01 --repair -o head.h5");
    if (!cortex && option_given(options, &option_scalp))
        return MISUSE("--scalp goes with --cortex.");
    if (!cortex)
        return read_head(out, options, &option_head);
    TRY(load_layers(out, is_subject_folder(cortex) ? cortex : NULL, options));
    return apply_frame(&(*out)->frame, cortex, options);
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_head *head = NULL;
    OWNED pial_head *conducting = NULL;
    defect_list defects = {0};
    TRY(read_or_make(&head, options));
    if (option_flag(options, &option_repair))
        TRY(head_repair(head, options));
    if (option_flag(options, &option_check)) {
        TRY(head_defects(&defects, scratch, head));
        describe(result->summary, head, defects);
        return PIAL_OK;
    }
    TRY(finish_head(head, options));
    if (option_given(options, &option_fiducials))
        TRY(load_fiducials(&head->fiducials, head, options));
    if (option_given(options, &option_conductivity))
        TRY(load_conductivities(&conducting, head, options));
    SHARE(result, item, conducting ? conducting : head);
    describe(result->summary, result->item, defects);
    return PIAL_OK;
}

const command command_head = {
    .name = "head",
    .summary = "check, repair, remesh or make a head",
    .description = "Checks a head's surfaces, and says where they are open, branched or crossing. "
                   "It can mend them, make them coarser or finer, or make a skull and a scalp "
                   "around a cortex. -o writes the head that the models would use.",
    .example =
        "pial head brain.gii,skull.gii,scalp.gii --check\n"
        "pial head sub-01 --repair --vertices 1500 -o sub-01-bem.fif\n"
        "pial head --cortex lh.pial,rh.pial --scalp scalp.gii --skull-thickness 5 -o head.h5",
    .arguments = OPTIONS(&option_head),
    .groups = (const option_group[]){{"Check and repair", OPTIONS(&option_check, &option_repair)},
                                     {"Make from a cortex", OPTIONS(&option_cortex, &option_scalp)},
                                     {"Head", head_options},
                                     {"Conductivities, and sensors to refine around",
                                      OPTIONS(&option_conductivity, &option_sensors, &option_kind,
                                              &option_pick, &option_trans)},
                                     {0}},
    .has_output = true,
    .output = NOUN_HEAD,
    .run = run,
};
