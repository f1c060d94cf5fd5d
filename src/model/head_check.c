#include "model/head_check.h"

#include "geometry/crossing.h"
#include "geometry/topology.h"
#include "model/head_shell.h"

static const struct {
    const char *name, *cause;
    triangle_fault fault;
} kinds[] = {[DEFECT_EMPTY] = {"empty", "has no triangles", 0},
             [DEFECT_FLAT] = {"degenerate", "has degenerate triangles, without area", FAULT_FLAT},
             [DEFECT_OPEN] = {"open", "is open: it has a hole", FAULT_OPEN},
             [DEFECT_BRANCHED] = {"non-manifold",
                                  "is not a manifold: sheets of it meet at an edge or a vertex",
                                  FAULT_BRANCHED},
             [DEFECT_TWISTED] = {"one-sided",
                                 "has no inside: its triangles cannot all be wound one way",
                                 FAULT_TWISTED},
             [DEFECT_SELF_CROSSING] = {"self-crossing", "crosses itself", 0},
             [DEFECT_CROSSING] = {"crossing", "crosses or touches ", 0},
             [DEFECT_ORDER] = {"order", "does not lie inside ", 0}};

const char *defect_name(defect_kind kind)
{
    return kinds[kind].name;
}

static pial_status add_faults(defect_list *list, pool *memory, const mesh *shape, const char *name)
{
    SCRATCH(scratch);
    uint8_t *faults;
    if (!shape->triangle_count)
        APPEND(memory, list->items, list->count,
               (head_defect){.kind = DEFECT_EMPTY, .surface = name});
    TRY(mesh_faults(&faults, scratch, shape));
    for (defect_kind kind = DEFECT_FLAT; kind <= DEFECT_TWISTED; kind++) {
        head_defect defect = {.kind = kind, .surface = name};
        for (size_t t = 0; t < shape->triangle_count; t++)
            if (faults[t] & kinds[kind].fault && !defect.triangles++)
                defect.position = mesh_centroid(shape, t);
        if (defect.triangles)
            APPEND(memory, list->items, list->count, defect);
    }
    return PIAL_OK;
}

static size_t boundary_of_triangle(const pial_head *head, size_t t)
{
    size_t b = 0;
    for (; t >= head->boundaries[b].mesh.triangle_count; b++)
        t -= head->boundaries[b].mesh.triangle_count;
    return b;
}

/* How far triangle s reaches through the plane of t, on its lesser side. */
static double reach_through(const mesh *shape, size_t s, size_t t)
{
    vec3 normal = normalize(mesh_area_normal(shape, t));
    double above = 0, below = 0;
    for (int k = 0; k < 3; k++) {
        double height = dot(subtract(mesh_corner(shape, s, k), mesh_corner(shape, t, 0)), normal);
        above = fmax(above, height);
        below = fmax(below, -height);
    }
    return fmin(above, below);
}

static pial_status add_crossings(defect_list *list, pool *memory, const pial_head *head)
{
    SCRATCH(scratch);
    mesh whole = {0};
    point_pair *pairs;
    head_defect *found;
    bool *counted;
    size_t count, layers = head->boundary_count;
    for (size_t b = 0; b < layers; b++)
        TRY(mesh_append(&whole, scratch, &head->boundaries[b].mesh));
    if (!whole.triangle_count)
        return PIAL_OK;
    if (!head->nested)
        TRY(mesh_weld(&whole));
    TRY(mesh_crossings(&pairs, &count, scratch, &whole));
    ALLOCATE_2D(scratch, found, layers, layers);
    ALLOCATE_2D(scratch, counted, whole.triangle_count, layers);
    for (size_t i = 0; i < count; i++) {
        size_t a = boundary_of_triangle(head, pairs[i].a),
               b = boundary_of_triangle(head, pairs[i].b);
        head_defect *defect = &found[a * layers + b];
        if (!defect->triangles)
            *defect = (head_defect){a == b ? DEFECT_SELF_CROSSING : DEFECT_CROSSING,
                                    head->boundaries[a].name,
                                    a == b ? NULL : head->boundaries[b].name,
                                    0,
                                    mesh_centroid(&whole, pairs[i].a),
                                    0};
        defect->depth = fmax(defect->depth, fmin(reach_through(&whole, pairs[i].a, pairs[i].b),
                                                 reach_through(&whole, pairs[i].b, pairs[i].a)));
        defect->triangles += !counted[pairs[i].a * layers + b];
        counted[pairs[i].a * layers + b] = true;
    }
    for (size_t i = 0; i < layers * layers; i++)
        if (found[i].triangles)
            APPEND(memory, list->items, list->count, found[i]);
    return PIAL_OK;
}

/* Surfaces that do not cross are inside each other wholly or not at all, piece by piece. */
static pial_status add_order(defect_list *list, pool *memory, const head_boundary *inner)
{
    SCRATCH(scratch);
    mesh_pieces pieces;
    TRY(mesh_find_pieces(&pieces, scratch, &inner->mesh));
    for (size_t p = 0; p < pieces.count; p++) {
        vec3 point = mesh_centroid(&inner->mesh, pieces.first_triangles[p]);
        if (mesh_winding(&inner[1].mesh, point) < 0.5) {
            APPEND(memory, list->items, list->count,
                   (head_defect){DEFECT_ORDER, inner->name, inner[1].name, 0, point, 0});
            break;
        }
    }
    return PIAL_OK;
}

/* Winding made each boundary fit its inner domain. If it then faces the wrong way for its outer
 * one, the domains are not where the head says. */
static pial_status add_domain_defects(defect_list *list, pool *memory, const pial_head *head,
                                      size_t domain)
{
    SCRATCH(scratch);
    mesh shell;
    mesh_pieces pieces;
    const char *name;
    TRY(pool_print(&name, memory, "the boundary of the domain %s", head->domains[domain].name));
    TRY(shell_of_domain(&shell, scratch, head, domain));
    TRY(add_faults(list, memory, &shell, name));
    TRY(mesh_find_pieces(&pieces, scratch, &shell));
    for (size_t t = 0; t < shell.triangle_count && !list->count; t++)
        if (pieces.inverted[t])
            APPEND(memory, list->items, list->count,
                   (head_defect){DEFECT_ORDER, name, "the domains that should surround it", 0,
                                 mesh_centroid(&shell, t), 0});
    return PIAL_OK;
}

pial_status head_defects(defect_list *out, pool *memory, const pial_head *head)
{
    *out = (defect_list){0};
    if (head->spherical)
        return PIAL_OK;
    for (size_t b = 0; b < head->boundary_count && head->nested; b++)
        TRY(add_faults(out, memory, &head->boundaries[b].mesh, head->boundaries[b].name));
    for (size_t d = 0; d < head->domain_count && !head->nested; d++)
        TRY(add_domain_defects(out, memory, head, d));
    TRY(add_crossings(out, memory, head));
    bool apart = head->nested;
    for (size_t i = 0; i < out->count; i++)
        apart &= out->items[i].kind == DEFECT_SELF_CROSSING;
    for (size_t b = 0; b + 1 < head->boundary_count && apart; b++)
        TRY(add_order(out, memory, &head->boundaries[b]));
    return PIAL_OK;
}

pial_status defect_describe(const char **out, pool *memory, const head_defect *defect)
{
    string_builder text = {.memory = memory};
    vec3 place = scale(defect->position, 1e3);
    TRY(string_append(&text, "%s %s%s", defect->surface, kinds[defect->kind].cause,
                      defect->other ? defect->other : ""));
    if (defect->kind != DEFECT_EMPTY)
        TRY(string_append(&text, ", near (%.1f, %.1f, %.1f) mm", place.x, place.y, place.z));
    if (defect->triangles)
        TRY(string_append(&text, " (%zu triangle%s)", defect->triangles,
                          plural(defect->triangles)));
    *out = text.text;
    return PIAL_OK;
}

static bool is_slight(const head_defect *defect, const pial_head *head, size_t vertices)
{
    for (size_t b = 0; b < head->boundary_count; b++) {
        const mesh *shape = &head->boundaries[b].mesh;
        if (head->boundaries[b].name != defect->surface)
            continue;
        double share = defect->depth / mesh_width(shape);
        return head->nested
                   ? defect->kind == DEFECT_SELF_CROSSING && shape->vertex_count > vertices &&
                         100 * defect->triangles < shape->triangle_count
                   : defect->kind == DEFECT_CROSSING && share > 1e-6 && share < 0.01;
    }
    return false;
}

static const char *way_out(const head_defect *defect, const pial_head *head)
{
    if (defect->kind == DEFECT_EMPTY)
        return "A head needs closed surfaces, not lists of points.";
    if (!head->nested)
        return "Correct the meshes or the domains; meshes that meet must have the same vertices "
               "along their rim.";
    if (defect->kind == DEFECT_ORDER)
        return "List the surfaces from the inside out, all in one coordinate frame.";
    return "`pial head HEAD --check` lists all that is wrong, and `pial head HEAD --repair -o "
           "head.h5` mends it.";
}

pial_status head_check(const pial_head *head, size_t vertices, const pial_options *options)
{
    SCRATCH(scratch);
    defect_list defects;
    TRY(head_defects(&defects, scratch, head));
    for (size_t i = 0; i < defects.count; i++) {
        const head_defect *defect = &defects.items[i];
        const char *text;
        TRY(defect_describe(&text, scratch, defect));
        if (!is_slight(defect, head, vertices))
            return REFUSE("%s.\n%s", text, way_out(defect, head));
        if (!head->nested)
            say_warning(
                options,
                "%s.\nIt only grazes it, so the head is used, but gains near there are less exact.",
                text);
    }
    return PIAL_OK;
}
