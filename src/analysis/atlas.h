/* Where a place is: its standard coordinates and its region. */
#pragma once

#include "base/summary.h"
#include "model/sources.h"

/* Adds `mni_mm`, `talairach_mm` and `region` to a JSON object, as far as the sources tell them.
 * `source` is the one at or nearest to the position, or NO_INDEX to have it found. */
void atlas_describe(json_t *target, const pial_sources *sources, vec3 position, size_t source);

/* From FreeSurfer's MNI305, which talairach.xfm leads to, to MNI152. */
extern const affine mni305_to_mni152;

/* Gives regions to the sources of a surface from the annotation of its vertices. */
pial_status atlas_label_surface(pial_sources *sources, const source_set *set,
                                const pial_label *annotation);

/* Gives regions to the sources of a set from a segmentation with FreeSurfer's codes. */
pial_status atlas_label_by_volume(pial_sources *sources, const source_set *set,
                                  const pial_volume *segmentation, const affine *to_voxel);

/* Marks the sources in a region, named in full (ctx-lh-insula, Left-Amygdala), with a side
 * (insula-lh, lh.insula) or without one. */
pial_status atlas_mark_region(bool *marks, const pial_sources *sources, const char *name);

/* Marks the sources on a label's vertices or, on another surface, those nearest to its points. */
pial_status atlas_mark_label(bool *marks, const pial_sources *sources, const pial_label *label);

/* That of the nearest voxel; 0 outside the volume. */
float voxel_value(const pial_volume *volume, vec3 voxel);

/* Among those that `marks` holds or, with NULL, among all; NO_INDEX if there are none. */
size_t nearest_source(const pial_sources *sources, const bool *marks, vec3 point);
