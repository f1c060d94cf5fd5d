/* From a .geom's interfaces and domains to a head's boundaries. */
#include "io/folder.h"
#include "io/openmeeg/cond.h"
#include "io/openmeeg/geom.h"
#include "io/paths.h"
#include "io/text.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".geom") || text_opens_with(file, "# Domain Description")
               ? SNIFF_CERTAIN
               : SNIFF_NO;
}

/* Meshes that state no unit get the same one. */
static pial_status load_meshes(pial_head *head, const geom *description, const char *path,
                               const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_options *as_stored = NULL;
    vec3 *unscaled = NULL;
    size_t unscaled_count = 0;
    bool *stated;
    ALLOCATE(scratch, stated, head->boundary_count);
    TRY(pial_options_new(&as_stored));
    TRY(pial_options_set(as_stored, option_length_unit.name, "m"));
    for (size_t b = 0; b < head->boundary_count; b++) {
        OWNED pial_surface *surface = NULL;
        head_boundary *boundary = &head->boundaries[b];
        TRY(path_beside(&boundary->name, MEMORY(head), path, description->meshes.items[b].file));
        TRY(io_read(&surface, NOUN_SURFACE, boundary->name, as_stored));
        if (!surface->mesh.triangle_count)
            return REFUSE("%s has no triangles.\nExport it again.", boundary->name);
        TRY(mesh_clone(&boundary->mesh, MEMORY(head), &surface->mesh));
        stated[b] = surface->unit.metres != 1;
        head->unit = surface->unit;
        head->frame = b && head->frame != surface->frame ? FRAME_UNKNOWN : surface->frame;
        for (size_t v = 0; !stated[b] && v < surface->mesh.vertex_count; v++)
            APPEND(scratch, unscaled, unscaled_count, surface->mesh.vertices[v]);
    }
    if (unscaled_count)
        head->unit = points_to_metres(unscaled, unscaled_count, path, options);
    for (size_t b = 0, next = 0; b < head->boundary_count; b++)
        for (size_t v = 0;
             !stated[b] && next < unscaled_count && v < head->boundaries[b].mesh.vertex_count; v++)
            head->boundaries[b].mesh.vertices[v] = unscaled[next++];
    return PIAL_OK;
}

static bool has_term(const geom_entry *entry, size_t index)
{
    for (size_t i = 0; i < entry->term_count; i++)
        if (entry->terms[i].index == index)
            return true;
    return false;
}

/* The term by which a domain touches a mesh, or NULL. A mesh that two of its interfaces share lies
 * between those, away from the domain. */
static const geom_term *touching_term(const geom *description, const geom_entry *domain, size_t m)
{
    const geom_term *found = NULL;
    for (const geom_term *term = domain->terms; term < domain->terms + domain->term_count; term++)
        if (has_term(&description->interfaces.items[term->index], m))
            found = found ? NULL : term;
    return found;
}

/* By the count of triangles that a ray crosses (Möller and Trumbore 1997), which does not depend on
 * their winding. The ray is askew so as to miss the edges of regular meshes. */
static bool is_enclosed(const pial_head *head, const geom_entry *interface, vec3 point)
{
    const vec3 ray = {0.5377, 0.3188, 0.7805};
    bool inside = false;
    for (size_t i = 0; i < interface->term_count; i++) {
        const mesh *shape = &head->boundaries[interface->terms[i].index].mesh;
        for (size_t t = 0; t < shape->triangle_count; t++) {
            vec3 a = mesh_corner(shape, t, 0), from_a = subtract(point, a);
            vec3 ab = subtract(mesh_corner(shape, t, 1), a),
                 ac = subtract(mesh_corner(shape, t, 2), a);
            vec3 p = cross(ray, ac), q = cross(from_a, ab);
            double volume = dot(ab, p), u = dot(from_a, p) / volume, v = dot(ray, q) / volume;
            inside ^= u >= 0 && v >= 0 && u + v < 1 && dot(ac, q) / volume > 0;
        }
    }
    return inside;
}

static bool faces_inward(const pial_head *head, const geom_entry *interface, const mesh *shape)
{
    if (interface->term_count == 1)
        return mesh_volume(shape) < 0;
    size_t largest = 0;
    for (size_t t = 1; t < shape->triangle_count; t++)
        if (norm(mesh_area_normal(shape, t)) > norm(mesh_area_normal(shape, largest)))
            largest = t;
    vec3 normal = mesh_area_normal(shape, largest);
    return is_enclosed(
        head, interface,
        add_scaled(mesh_centroid(shape, largest), 1e-4 / sqrt(norm(normal)), normal));
}

/* Sets a boundary's sides, as indices of the description's domains, and turns it outward. */
static pial_status place_boundary(pial_head *head, const geom *description, size_t b,
                                  mention *turned)
{
    head_boundary *boundary = &head->boundaries[b];
    const geom_entry *enclosing = NULL;
    size_t sides = 0;
    for (size_t d = 0; d < description->domains.count; d++) {
        const geom_term *term = touching_term(description, &description->domains.items[d], b);
        sides += term != NULL;
        if (term && term->minus && !enclosing) {
            enclosing = &description->interfaces.items[term->index];
            boundary->inner = d;
        } else if (term) {
            boundary->outer = d;
        }
    }
    if (sides != 2 || !enclosing)
        return REFUSE(
            "%s must have one domain inside it and one outside, but %zu touch it%s.\nList "
            "in each domain just the interfaces that bound it, with a minus for those it lies "
            "inside.",
            path_name(boundary->name), sides, enclosing ? "" : ", none from inside");
    if (faces_inward(head, enclosing, &boundary->mesh)) {
        mesh_flip(&boundary->mesh);
        mention_add(turned, "%s", path_name(boundary->name));
    }
    return PIAL_OK;
}

/* How many boundaries lie between each domain and the air, which is inside no interface. */
static pial_status find_depths(size_t *depths, const pial_head *head, const geom_section *domains)
{
    size_t outermost = 0;
    for (size_t d = 0; d < domains->count; d++) {
        depths[d] = 0;
        for (size_t i = 0; i < domains->items[d].term_count; i++)
            depths[d] = domains->items[d].terms[i].minus ? domains->count : depths[d];
        outermost += !depths[d];
    }
    for (size_t round = 0; round < domains->count; round++)
        for (const head_boundary *b = head->boundaries; b < head->boundaries + head->boundary_count;
             b++) {
            depths[b->inner] = MIN(depths[b->inner], depths[b->outer] + 1);
            depths[b->outer] = MIN(depths[b->outer], depths[b->inner] + 1);
        }
    for (size_t d = 0; d < domains->count; d++)
        if (outermost != 1 || depths[d] == domains->count)
            return REFUSE("its domains do not make one head within one domain of air.\nCheck their "
                          "signs: a minus is for an interface that the domain lies inside.");
    return PIAL_OK;
}

/* Numbers the domains and the boundaries from the inside out. */
static pial_status order_domains(pial_head *head, const geom_section *domains)
{
    SCRATCH(scratch);
    size_t *depths, *numbers, placed = 0;
    head_boundary *listed;
    ALLOCATE(scratch, depths, domains->count);
    ALLOCATE(scratch, numbers, domains->count);
    DUPLICATE(scratch, listed, head->boundaries, head->boundary_count);
    TRY(find_depths(depths, head, domains));
    for (size_t depth = domains->count; depth--;)
        for (size_t d = 0; d < domains->count; d++) {
            head_domain domain = {.conductivity = NAN};
            if (depths[d] != depth)
                continue;
            numbers[d] = depth ? head->domain_count : AIR;
            TRY(pool_print(&domain.name, MEMORY(head), "%s", domains->items[d].name));
            if (depth)
                APPEND(MEMORY(head), head->domains, head->domain_count, domain);
            for (size_t b = 0; b < head->boundary_count; b++)
                if (listed[b].inner == d)
                    head->boundaries[placed++] = listed[b];
        }
    head->nested = head->domain_count == head->boundary_count;
    for (size_t b = 0; b < head->boundary_count; b++) {
        head_boundary *boundary = &head->boundaries[b];
        boundary->inner = numbers[boundary->inner];
        boundary->outer = numbers[boundary->outer];
        head->nested &=
            boundary->inner == b && boundary->outer == (b + 1 < head->domain_count ? b + 1 : AIR);
    }
    return PIAL_OK;
}

/* From the .cond of the same name, or else from the only one in the folder if that fits. */
static pial_status take_conductivities(pial_head *head, const probe *file,
                                       const pial_options *options)
{
    SCRATCH(scratch);
    const char *twin;
    string_list found;
    TRY(path_with_ending(&twin, scratch, file->name, ".cond"));
    TRY(files_beside(&found, scratch, file->path, ".cond"));
    for (size_t i = 0; i < found.count; i++)
        if (same_text(found.items[i], twin))
            return read_conductivities(head, found.items[i], options);
    if (found.count != 1)
        return PIAL_OK;
    pial_status status = read_conductivities(head, found.items[0], options);
    if (status == PIAL_OK)
        say_note(options, "%s: conductivities taken from %s.", file->path, found.items[0]);
    else if (status == PIAL_ERROR_INPUT)
        say_note(options, "%s: the conductivities beside it are not taken. %.*s", file->path,
                 (int)strcspn(pial_last_error(), "\n"), pial_last_error());
    return status == PIAL_ERROR_INPUT ? PIAL_OK : status;
}

static pial_status read_geom(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_head *head = NULL;
    geom description;
    mention turned = {0};
    TRY(geom_parse(&description, scratch, file->path, options));
    CREATE(head, NOUN_HEAD);
    head->boundary_count = description.meshes.count;
    ALLOCATE(MEMORY(head), head->boundaries, head->boundary_count);
    TRY(load_meshes(head, &description, file->path, options));
    for (size_t b = 0; b < head->boundary_count; b++)
        TRY(place_boundary(head, &description, b, &turned));
    if (turned.count)
        say_note(options, "%s: the triangles of %s were wound inward, and have been turned.",
                 file->path, turned.text);
    TRY(order_domains(head, &description.domains));
    TRY(take_conductivities(head, file, options));
    *out = retain(head);
    return PIAL_OK;
}

const format format_geom = {.name = "OpenMEEG",
                            .noun = NOUN_HEAD,
                            .extensions = ".geom",
                            .sniff = sniff,
                            .read = read_geom};
