#include "io/h5/h5.h"

static void lay_out_boundary(h5_group group, head_boundary *boundary, size_t domains)
{
    H5_VALUE(group, "name", boundary->name);
    h5_mesh(group, &boundary->mesh);
    H5_VALUE(group, "radius", boundary->radius);
    H5_VALUE(group, "inner", boundary->inner);
    H5_VALUE(group, "outer", boundary->outer);
    h5_require(group, boundary->name, "name");
    h5_require(group, boundary->inner == AIR || boundary->inner < domains, "inner");
    h5_require(group, boundary->outer == AIR || boundary->outer < domains, "outer");
}

static void lay_out(h5_group group, void *item)
{
    pial_head *head = item;
    h5_group domains = h5_child(group, "domains"), boundaries = h5_child(group, "boundaries");
    H5_LIST(domains, "count", head->domains, head->domain_count);
    h5_within(group, LIMIT_DOMAINS, head->domain_count);
    H5_COLUMN(domains, "name", head->domains, head->domain_count, name);
    H5_COLUMN(domains, "conductivity", head->domains, head->domain_count, conductivity);
    for (size_t i = 0; i < head->domain_count; i++)
        h5_require(group, head->domains[i].name, "domains");
    H5_LIST(boundaries, "count", head->boundaries, head->boundary_count);
    h5_within(group, LIMIT_DOMAINS, head->boundary_count);
    for (size_t i = 0; i < head->boundary_count; i++)
        lay_out_boundary(h5_numbered(boundaries, i), &head->boundaries[i], head->domain_count);
    H5_VALUE(group, "nested", head->nested);
    H5_VALUE(group, "spherical", head->spherical);
    H5_VALUE(group, "center", head->center);
    h5_frame(group, "frame", &head->frame);
    h5_length_unit(group, &head->unit);
    H5_VALUE(group, "has_fiducials", head->fiducials.known);
    H5_VALUE(group, "left", head->fiducials.left);
    H5_VALUE(group, "nasion", head->fiducials.nasion);
    H5_VALUE(group, "right", head->fiducials.right);
    H5_VALUE(group, "subject", head->subject);
    h5_require(group, !head->nested || head->domain_count >= head->boundary_count, "domains");
}

const h5_noun h5_head = {NOUN_HEAD, sizeof(pial_head), lay_out};
H5_FUNCTIONS(h5_head)
const format format_h5_head = H5_ROW(NOUN_HEAD);
