#include "model/head_shell.h"

#include "geometry/topology.h"

pial_status shell_of_domain(mesh *out, pool *memory, const pial_head *head, size_t domain)
{
    *out = (mesh){0};
    for (size_t b = 0; b < head->boundary_count; b++) {
        const head_boundary *boundary = &head->boundaries[b];
        size_t first = out->triangle_count;
        if (!bounds_domain(boundary, domain))
            continue;
        TRY(mesh_append(out, memory, &boundary->mesh));
        for (size_t t = first; t < out->triangle_count && boundary->outer == domain; t++)
            out->triangles[t] = reversed(out->triangles[t]);
    }
    return mesh_weld(out);
}

double mesh_width(const mesh *shape)
{
    box bounds = box_around(shape->vertices, shape->vertex_count);
    vec3 size = subtract(bounds.high, bounds.low);
    return fmax(size.x, fmax(size.y, size.z));
}
