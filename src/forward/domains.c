#include "forward/domains.h"

#include "geometry/topology.h"

/* The skull is the first layer that conducts far worse than the one inside it. */
static void mark_nested(head_domains *domains)
{
    const pial_head *head = domains->head;
    size_t skull = 1;
    while (skull < head->domain_count &&
           !(head_conductivity(head, skull) < 0.25 * head_conductivity(head, skull - 1)))
        skull++;
    for (size_t i = 0; i < head->domain_count; i++) {
        domains->holds_sources[i] = i == 0;
        domains->intracranial[i] = i == 0 || (i < skull && skull < head->domain_count);
    }
}

/* Without nesting, the brain is what lies under scalp and skull: the domains three or more
 * boundaries away from the air, or else the furthest. */
static pial_status mark_by_distance_from_air(head_domains *domains)
{
    SCRATCH(scratch);
    const pial_head *head = domains->head;
    size_t *steps, furthest = 0;
    ALLOCATE(scratch, steps, head->domain_count);
    for (size_t step = 1; step <= head->domain_count; step++)
        for (size_t b = 0; b < head->boundary_count; b++) {
            size_t sides[2] = {head->boundaries[b].inner, head->boundaries[b].outer};
            for (int k = 0; k < 2; k++) {
                size_t from = sides[k], to = sides[1 - k];
                bool reached = from == AIR ? step == 1 : steps[from] && steps[from] == step - 1;
                if (reached && to != AIR && !steps[to])
                    steps[to] = furthest = step;
            }
        }
    for (size_t i = 0; i < head->domain_count; i++)
        domains->holds_sources[i] = domains->intracranial[i] = steps[i] >= MIN(furthest, 3);
    return PIAL_OK;
}

pial_status domains_build(head_domains *out, pool *memory, const pial_head *head)
{
    *out = (head_domains){.head = head, .size = 1};
    ALLOCATE(memory, out->holds_sources, head->domain_count);
    ALLOCATE(memory, out->intracranial, head->domain_count);
    if (head->nested)
        mark_nested(out);
    else
        TRY(mark_by_distance_from_air(out));
    if (!head->boundary_count || !head->boundaries[0].mesh.triangle_count)
        return PIAL_OK;
    box brain =
        box_around(head->boundaries[0].mesh.vertices, head->boundaries[0].mesh.vertex_count);
    out->size = fmax(1, distance(brain.low, brain.high) / 0.35);
    ALLOCATE(memory, out->indices, head->boundary_count);
    for (size_t b = 0; b < head->boundary_count; b++)
        TRY(mesh_index_build(&out->indices[b], memory, &head->boundaries[b].mesh));
    return PIAL_OK;
}

static bool in_part(const head_domains *domains, head_part part, size_t domain)
{
    return domain != AIR &&
           (part == PART_WHOLE ||
            (part == PART_BRAIN ? domains->holds_sources : domains->intracranial)[domain]);
}

bool bounds_part(const head_domains *domains, head_part part, size_t b)
{
    const head_boundary *boundary = &domains->head->boundaries[b];
    return in_part(domains, part, boundary->inner) != in_part(domains, part, boundary->outer);
}

static double sphere_depth(const pial_head *head, size_t b, vec3 point)
{
    return head->boundaries[b].radius - distance(point, head->center);
}

/* Seen from inside a domain, and only from there, its boundaries fill the whole sphere. */
static size_t domain_by_solid_angle(const pial_head *head, vec3 point)
{
    for (size_t domain = 0; domain < head->domain_count; domain++) {
        double share = 0;
        for (size_t b = 0; b < head->boundary_count; b++) {
            int side = boundary_side(&head->boundaries[b], domain);
            share += side ? side * mesh_winding(&head->boundaries[b].mesh, point) : 0;
        }
        if (share > 0.5)
            return domain;
    }
    return AIR;
}

/* A point is on its side of the nearest boundary. That fails only where boundaries meet, and then
 * two are nearest. */
static size_t domain_by_nearest(const head_domains *domains, vec3 point)
{
    const pial_head *head = domains->head;
    mesh_place nearest = {.distance = INFINITY};
    double second = INFINITY;
    size_t found = 0;
    for (size_t b = 0; b < head->boundary_count; b++) {
        mesh_place place = mesh_nearest(domains->indices[b], point);
        second = fmin(second, fmax(place.distance, nearest.distance));
        if (place.distance < nearest.distance) {
            nearest = place;
            found = b;
        }
    }
    if (!(second > (1 + 1e-6) * nearest.distance + 1e-9))
        return domain_by_solid_angle(head, point);
    vec3 normal = mesh_normal_at(domains->indices[found], &nearest);
    return dot(subtract(point, nearest.point), normal) < 0 ? head->boundaries[found].inner
                                                           : head->boundaries[found].outer;
}

size_t domain_at(const head_domains *domains, vec3 point)
{
    const pial_head *head = domains->head;
    if (!head->nested)
        return domain_by_nearest(domains, point);
    for (size_t b = 0; b < head->boundary_count; b++)
        if ((head->spherical ? sphere_depth(head, b, point)
                             : mesh_depth(domains->indices[b], point)) >= 0)
            return b;
    return AIR;
}

static size_t nested_boundary(const head_domains *domains, head_part part)
{
    size_t b = 0;
    while (!bounds_part(domains, part, b))
        b++;
    return b;
}

boundary_place part_nearest(const head_domains *domains, head_part part, vec3 point)
{
    const pial_head *head = domains->head;
    boundary_place nearest = {.place.distance = INFINITY};
    if (head->spherical || !domains->indices) {
        vec3 outward = distance(point, head->center) > 0 ? normalize(subtract(point, head->center))
                                                         : unit_axis(2);
        nearest.boundary = nested_boundary(domains, part);
        nearest.depth = sphere_depth(head, nearest.boundary, point);
        nearest.place.distance = fabs(nearest.depth);
        nearest.place.point =
            add_scaled(head->center, head->boundaries[nearest.boundary].radius, outward);
        return nearest;
    }
    for (size_t b = 0; b < head->boundary_count; b++) {
        if (!bounds_part(domains, part, b))
            continue;
        mesh_place place = mesh_nearest(domains->indices[b], point);
        if (place.distance < nearest.place.distance)
            nearest = (boundary_place){.boundary = b, .place = place};
    }
    bool inside = head->nested ? mesh_depth(domains->indices[nearest.boundary], point) >= 0
                               : in_part(domains, part, domain_at(domains, point));
    nearest.depth = inside ? nearest.place.distance : -nearest.place.distance;
    return nearest;
}

double part_depth(const head_domains *domains, head_part part, vec3 point)
{
    if (domains->indices && domains->head->nested)
        return mesh_depth(domains->indices[nested_boundary(domains, part)], point);
    return part_nearest(domains, part, point).depth;
}
