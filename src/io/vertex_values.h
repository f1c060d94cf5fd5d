/* What the files of values on a surface's vertices share. */
#pragma once

#include "model/estimate.h"

/* By the customs of FreeSurfer, MNE and BIDS: "lh.curv", "x-rh.stc", "x_hemi-L_pial.surf.gii". */
hemisphere hemisphere_of_path(const char *path);

/* An estimate of zeros on `count` vertices, numbered from 0, whose positions are unknown. The
 * caller fills `values`, and may renumber `vertices` (which may be NULL). */
pial_status vertex_values_new(pial_estimate **out, matrix *values, uint32_t **vertices,
                              size_t count, size_t samples, const char *path);

/* A label of `count` vertices, numbered from 0, that are in no region yet. */
pial_status label_new(pial_label **out, size_t count, const char *path);

/* Puts each vertex in the first region that has its code. There is a code for each of the label's
 * names. */
pial_status label_assign_regions(pial_label *label, const double *codes,
                                 const double *region_codes);
