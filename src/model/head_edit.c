#include "model/head_edit.h"

#include "geometry/repair.h"
#include "geometry/spatial.h"
#include "model/head_check.h"

/* What is left between surfaces that crossed: in the file, and only after remeshing. */
static const double REPAIR_GAP = 0.001, REMESH_GAP = 0.0003;

/* A surface with more of its vertices than this on the wrong side of its neighbour is misplaced,
 * not damaged. */
static const double MOST_ASTRAY = 0.3;

static bool has_defect(defect_list defects, defect_kind first, defect_kind last, const char *name)
{
    for (size_t i = 0; i < defects.count; i++) {
        const head_defect *defect = &defects.items[i];
        if (defect->kind >= first && defect->kind <= last && defect->surface == name)
            return true;
    }
    return false;
}

static void say_moves(const head_boundary *boundary, const vec3 *before, const char *why,
                      const pial_options *options)
{
    size_t moved = 0;
    double most = 0;
    for (size_t v = 0; v < boundary->mesh.vertex_count; v++) {
        double shift = distance(before[v], boundary->mesh.vertices[v]);
        moved += shift > 0;
        most = fmax(most, shift);
    }
    if (moved)
        (most > 0.005 ? say_warning
                      : say_note)(options, "%s: moved %zu of its vertices by up to %.1f mm, %s.",
                                  boundary->name, moved, 1e3 * most, why);
}

static pial_status undo_crossings(pial_head *head, double gap, const pial_options *options)
{
    SCRATCH(scratch);
    defect_list defects;
    bool pushed = false;
    TRY(head_defects(&defects, scratch, head));
    if (!defects.count)
        return PIAL_OK;
    for (head_boundary *boundary = head->boundaries;
         boundary < head->boundaries + head->boundary_count; boundary++) {
        vec3 *before;
        DUPLICATE(scratch, before, boundary->mesh.vertices, boundary->mesh.vertex_count);
        if (has_defect(defects, DEFECT_SELF_CROSSING, DEFECT_SELF_CROSSING, boundary->name)) {
            TRY(mesh_untangle(&boundary->mesh));
            pushed = true;
        }
        if (boundary > head->boundaries &&
            (pushed || has_defect(defects, DEFECT_CROSSING, DEFECT_CROSSING, boundary[-1].name))) {
            TRY(mesh_push_out(&boundary->mesh, &boundary[-1].mesh, gap));
            pushed = true;
        }
        say_moves(boundary, before, "to undo crossings", options);
    }
    TRY(head_defects(&defects, scratch, head));
    if (!defects.count)
        return PIAL_OK;
    const char *text;
    TRY(defect_describe(&text, scratch, defects.items));
    return REFUSE("%s, and could not be mended.\nTry another number of --vertices, or make the "
                  "surface again.",
                  text);
}

/* The domains stay as they are: the brain is the innermost. */
static void sort_by_volume(pial_head *head, const pial_options *options)
{
    head_boundary *all = head->boundaries;
    for (size_t i = 1; i < head->boundary_count; i++)
        for (size_t k = i; k && mesh_volume(&all[k].mesh) < mesh_volume(&all[k - 1].mesh); k--) {
            head_boundary smaller = all[k];
            say_warning(options,
                        "%s is smaller than %s, so they change places.\nCheck that the "
                        "conductivities go from the inside out.",
                        smaller.name, all[k - 1].name);
            all[k].name = all[k - 1].name;
            all[k].mesh = all[k - 1].mesh;
            all[k - 1].name = smaller.name;
            all[k - 1].mesh = smaller.mesh;
        }
}

static pial_status check_placed(const head_boundary *inner, const head_boundary *outer)
{
    SCRATCH(scratch);
    mesh_index *index;
    double astray = 0;
    TRY(mesh_index_build(&index, scratch, &outer->mesh));
    for (size_t v = 0; v < inner->mesh.vertex_count; v++)
        astray +=
            (mesh_depth(index, inner->mesh.vertices[v]) < 1e-9) / (double)inner->mesh.vertex_count;
    if (astray > MOST_ASTRAY)
        return REFUSE("%.0f %% of %s is not inside %s, which is too much to repair.\nCheck that "
                      "they are different layers of one head, in one frame.",
                      100 * astray, inner->name, outer->name);
    return PIAL_OK;
}

pial_status head_repair(pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    defect_list defects;
    TRY(head_defects(&defects, scratch, head));
    if (!defects.count || !head->nested || defects.items->kind == DEFECT_EMPTY)
        return head_check(head, SIZE_MAX, options);
    for (head_boundary *boundary = head->boundaries;
         boundary < head->boundaries + head->boundary_count; boundary++) {
        size_t patches;
        if (!has_defect(defects, DEFECT_FLAT, DEFECT_TWISTED, boundary->name))
            continue;
        TRY_AT(boundary->name, mesh_close(&boundary->mesh, &patches, MEMORY(head)));
        say_note(options, "%s: closed, with %zu patch%s.", boundary->name, patches,
                 patches == 1 ? "" : "es");
    }
    sort_by_volume(head, options);
    for (size_t b = 1; b < head->boundary_count; b++)
        TRY(check_placed(&head->boundaries[b - 1], &head->boundaries[b]));
    return undo_crossings(head, REPAIR_GAP, options);
}

pial_status head_remesh(pial_head *head, size_t count, const pial_options *options)
{
    bool changed = false;
    for (head_boundary *boundary = head->boundaries;
         boundary < head->boundaries + head->boundary_count; boundary++) {
        mesh fine = boundary->mesh;
        if (fine.vertex_count <= count)
            continue;
        if (!head->nested) {
            say_note(options, "%s keeps its %zu vertices: only nested heads are remeshed.",
                     boundary->name, fine.vertex_count);
            continue;
        }
        SCRATCH(scratch);
        vec3 *before;
        DUPLICATE(scratch, before, fine.vertices, fine.vertex_count);
        TRY(mesh_untangle(&fine));
        say_moves(boundary, before, "where it crossed itself", options);
        TRY(mesh_remesh(&boundary->mesh, MEMORY(head), &fine, count));
        say_note(options, "%s: remeshed from %zu to %zu vertices; --vertices all keeps them.",
                 boundary->name, fine.vertex_count, boundary->mesh.vertex_count);
        changed = true;
    }
    return changed ? undo_crossings(head, REMESH_GAP, options) : PIAL_OK;
}

pial_status head_refine(pial_head *head, const refinement *wanted, const pial_options *options)
{
    if (!head->nested || head->spherical)
        return REFUSE("only a head of nested meshes can be refined.\nLeave out --refine.");
    for (head_boundary *boundary = head->boundaries;
         boundary < head->boundaries + head->boundary_count; boundary++) {
        mesh coarse = boundary->mesh;
        double reached = 0;
        TRY(mesh_refine(&boundary->mesh, &reached, MEMORY(head), &coarse, wanted));
        say_note(options, "%s: refined from %zu to %zu vertices, to a variation of %.0f %%%s.",
                 boundary->name, coarse.vertex_count, boundary->mesh.vertex_count, 100 * reached,
                 reached > wanted->variation ? "; --refine-limit allows no more" : "");
    }
    return undo_crossings(head, REMESH_GAP, options);
}
