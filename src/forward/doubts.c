#include "forward/doubts.h"

/* As shares of a surface's edge. On spheres, a layer this thin triples the error of the contacts
 * under it; and a source this near to the scalp is off by a fifth. */
static const double THIN_LAYER = 0.02, NEAR_SCALP = 0.5;

/* The fluid around the brain conducts about six times better than it. */
static const double GREATEST_RISE = 20;

/* A brain's worth of sources that were read in a unit 1000 times too small spans less. */
static const double SPECK = 5e-4;
enum { MANY_SOURCES = 20 };

static bool has_scalp_electrodes(const gain_model *model)
{
    for (size_t i = 0; i < model->electrode_count; i++)
        if (model->electrodes[i].on_scalp)
            return true;
    return false;
}

static bool solves_potentials_on_meshes(const gain_model *model)
{
    return model->electrode_count && !model->head->spherical && !model->row->unbounded;
}

/* Of equilateral triangles with the mesh's mean area. */
static double usual_edge(const mesh *shape)
{
    return sqrt(4 * mesh_area(shape) / (sqrt(3) * (double)shape->triangle_count));
}

/* Where the vertices of a mesh come nearest to another. */
static mesh_place approach(const mesh *shape, const mesh_index *other)
{
    mesh_place nearest = {.distance = INFINITY};
    for (size_t v = 0; v < shape->vertex_count; v++) {
        mesh_place place = mesh_nearest(other, shape->vertices[v]);
        if (place.distance < nearest.distance)
            nearest = place;
    }
    return nearest;
}

static void say_thin_layers(const gain_model *model, const pial_options *options)
{
    const head_boundary *all = model->head->boundaries;
    for (size_t b = 1; b < model->head->boundary_count; b++) {
        mesh_place from[2];
#pragma omp parallel for
        for (size_t k = 0; k < 2; k++)
            from[k] = approach(&all[b - 1 + k].mesh, model->domains.indices[b - k]);
        mesh_place nearest = from[from[1].distance < from[0].distance];
        vec3 place = scale(nearest.point, 1e3);
        if (nearest.distance < THIN_LAYER * usual_edge(&all[b - 1].mesh))
            say_warning(options,
                        "%s comes within %.2g mm of %s near (%.1f, %.1f, %.1f) mm, so potentials "
                        "near there are less exact.\nIf the layer is truly so thin, give --refine "
                        "that point; else correct the surfaces.",
                        all[b - 1].name, 1e3 * nearest.distance, all[b].name, place.x, place.y,
                        place.z);
    }
}

void say_doubts_of_head(const gain_model *model, const pial_options *options)
{
    const pial_head *head = model->head;
    if (!options || !solves_potentials_on_meshes(model) || !head->nested)
        return;
    if (head->boundary_count < 3 && has_scalp_electrodes(model))
        say_warning(options,
                    "%s: it has %s, and the EEG electrodes are put on its outside. Without a skull "
                    "under a scalp, sources seem deeper than they are.\nGive a head of three "
                    "layers, or take --model sphere without --head.",
                    name_of(head), head->boundary_count == 1 ? "one layer" : "two layers");
    if (head->boundary_count > 1 &&
        head_conductivity(head, 1) > GREATEST_RISE * head_conductivity(head, 0))
        say_warning(options,
                    "\"%s\" conducts %.0f times better than \"%s\" inside it, which no head does, "
                    "and the potentials are less exact.\nGive --conductivity from the inside out.",
                    head->domains[1].name, head_conductivity(head, 1) / head_conductivity(head, 0),
                    head->domains[0].name);
    say_thin_layers(model, options);
}

static size_t count_near_scalp(double *reach, const gain_model *model, const pial_sources *sources,
                               const double *depths, const size_t *used, size_t count)
{
    const pial_head *head = model->head;
    size_t near = 0;
    if (!solves_potentials_on_meshes(model) || !has_scalp_electrodes(model) || !head->nested)
        return 0;
    *reach = NEAR_SCALP * usual_edge(&head->boundaries[head->boundary_count - 1].mesh);
#pragma omp parallel for schedule(dynamic, 256) reduction(+ : near)
    for (size_t i = 0; i < count; i++)
        near += depths[used[i]] < *reach &&
                part_depth(&model->domains, PART_WHOLE, sources->positions[used[i]]) < *reach;
    return near;
}

static bool box_holds(box bounds, vec3 point)
{
    vec3 above = subtract(point, bounds.low), below = subtract(bounds.high, point);
    return above.x >= 0 && above.y >= 0 && above.z >= 0 && below.x >= 0 && below.y >= 0 &&
           below.z >= 0;
}

static pial_status say_sources_in_contacts(const gain_model *model, const pial_sources *sources,
                                           const size_t *used, size_t count,
                                           const pial_options *options)
{
    SCRATCH(scratch);
    point_index *index;
    vec3 *contacts;
    mention inside = {0};
    box bounds = NO_BOX;
    ALLOCATE(scratch, contacts, model->electrode_count);
    for (size_t i = 0; i < model->electrode_count; i++) {
        const electrode *one = &model->electrodes[i];
        vec3 corner = {one->radius, one->radius, one->radius};
        contacts[i] = one->on_scalp ? (vec3){NAN, NAN, NAN} : one->position;
        if (!one->on_scalp) {
            box_include(&bounds, subtract(one->position, corner));
            box_include(&bounds, add(one->position, corner));
        }
    }
    TRY(point_index_build(&index, scratch, contacts, model->electrode_count));
    for (size_t i = 0; i < count; i++) {
        vec3 point = sources->positions[used[i]];
        size_t nearest = box_holds(bounds, point) ? point_nearest(index, point) : NO_INDEX;
        if (nearest != NO_INDEX &&
            distance(point, contacts[nearest]) < model->electrodes[nearest].radius)
            mention_add(&inside, "%zu", used[i]);
    }
    if (inside.count)
        say_note(options,
                 "%zu source%s within the radius of a contact, where its gain is held down: %s.",
                 inside.count, inside.count == 1 ? " lies" : "s lie", inside.text);
    return PIAL_OK;
}

pial_status say_doubts_of_sources(const gain_model *model, const pial_sources *sources,
                                  const double *depths, const size_t *used, size_t count,
                                  const pial_options *options)
{
    if (!options)
        return PIAL_OK;
    double reach = 0;
    size_t inexact = 0, near = count_near_scalp(&reach, model, sources, depths, used, count);
    for (size_t i = 0; i < count; i++)
        inexact += depths[used[i]] < model->clearance;
    if (inexact)
        say_warning(options,
                    "--model %s is inexact for the %zu sources within %.1f mm of the inner "
                    "skull.\nLeave them out with --min-distance, or take --model bem.",
                    model->row->name, inexact, 1e3 * model->clearance);
    else if (near)
        say_warning(options,
                    "the scalp's triangles are too large for the %zu source%s within %.1f mm of "
                    "it.\nGive a finer head, or --refine sensors.",
                    near, plural(near), 1e3 * reach);
    box bounds = box_around(sources->positions, sources->count);
    double span = distance(bounds.low, bounds.high);
    if (sources->count >= MANY_SOURCES && span < SPECK && span > 0)
        say_warning(options, "%s: all its sources lie within %.2g mm.\nCheck their unit.",
                    name_of(sources), 1e3 * span);
    return say_sources_in_contacts(model, sources, used, count, options);
}
