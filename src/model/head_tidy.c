/* Mending what needs no judgement. */
#include "geometry/topology.h"
#include "model/head_check.h"
#include "model/head_shell.h"

/* The layers of a head differ in size by far less than two units do. The layer nearest to a
 * human's size is believed. */
static pial_status match_units(pial_head *head, const pial_options *options)
{
    const double human = 0.18;
    const head_boundary *model = head->boundaries;
    for (size_t b = 1; b < head->boundary_count; b++)
        if (fabs(log(mesh_width(&head->boundaries[b].mesh) / human)) <
            fabs(log(mesh_width(&model->mesh) / human)))
            model = &head->boundaries[b];
    for (size_t b = 0; b < head->boundary_count; b++) {
        mesh *shape = &head->boundaries[b].mesh;
        double powers = log10(mesh_width(&model->mesh) / mesh_width(shape)),
               factor = pow(10, round(powers));
        if (!(fabs(powers) > 0.7 && fabs(powers) < 3.3 && fabs(powers - round(powers)) < 0.3))
            continue;
        if (!head->unit.guessed)
            return REFUSE("%s is %.3g mm across, but %s is %.3g mm: they are in different "
                          "units.\nSave all the surfaces in one unit.",
                          head->boundaries[b].name, 1e3 * mesh_width(shape), model->name,
                          1e3 * mesh_width(&model->mesh));
        for (size_t v = 0; v < shape->vertex_count; v++)
            shape->vertices[v] = scale(shape->vertices[v], factor);
        say_warning(options, "%s is in another unit than %s, and was scaled by %g to match.",
                    head->boundaries[b].name, model->name, factor);
    }
    return PIAL_OK;
}

/* An open boundary has no outside of its own: it takes that of its inner domain's shell. */
static pial_status wind_by_domain(size_t *turned, pial_head *head, size_t domain)
{
    SCRATCH(scratch);
    mesh shell;
    mesh_pieces pieces;
    TRY(shell_of_domain(&shell, scratch, head, domain));
    TRY(mesh_find_pieces(&pieces, scratch, &shell));
    const bool *inverted = pieces.inverted;
    for (size_t b = 0; b < head->boundary_count; b++) {
        head_boundary *boundary = &head->boundaries[b];
        if (!bounds_domain(boundary, domain))
            continue;
        bool decides = boundary->inner == domain || boundary->inner == AIR;
        for (size_t t = 0; t < boundary->mesh.triangle_count; t++)
            if (*inverted++ && decides) {
                boundary->mesh.triangles[t] = reversed(boundary->mesh.triangles[t]);
                turned[b]++;
            }
    }
    return PIAL_OK;
}

pial_status head_tidy(pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    size_t *turned;
    if (head->spherical)
        return PIAL_OK;
    ALLOCATE(scratch, turned, head->boundary_count);
    for (size_t b = 0; b < head->boundary_count; b++) {
        mesh *shape = &head->boundaries[b].mesh;
        size_t before = shape->vertex_count;
        TRY(mesh_drop_unused(shape));
        if (shape->triangle_count && shape->vertex_count < before)
            say_note(options, "%s: dropped %zu of its vertices, which no triangle uses.",
                     head->boundaries[b].name, before - shape->vertex_count);
        if (head->nested)
            TRY(mesh_wind_outward(&turned[b], shape));
    }
    if (head->nested)
        TRY(match_units(head, options));
    for (size_t d = 0; d < head->domain_count && !head->nested; d++)
        TRY(wind_by_domain(turned, head, d));
    for (size_t b = 0; b < head->boundary_count; b++) {
        const head_boundary *boundary = &head->boundaries[b];
        if (turned[b] && turned[b] == boundary->mesh.triangle_count)
            say_note(options, "%s: its triangles were wound inward, and are turned.",
                     boundary->name);
        else if (turned[b])
            say_note(options, "%s: %zu of its %zu triangles were wound inward, and are turned.",
                     boundary->name, turned[b], boundary->mesh.triangle_count);
    }
    return PIAL_OK;
}
