/* What tidying and checking a head both look at. */
#pragma once

#include "model/head.h"

static inline bool bounds_domain(const head_boundary *boundary, size_t domain)
{
    return boundary->inner == domain || boundary->outer == domain;
}

/* The boundaries of a domain, in their order, as one mesh whose normals should point out of it. */
pial_status shell_of_domain(mesh *out, pool *memory, const pial_head *head, size_t domain);

/* The longest side of the box around a mesh. */
double mesh_width(const mesh *shape);
