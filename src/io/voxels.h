/* What the readers of volumes share. */
#pragma once

#include "io/bytes.h"
#include "model/anatomy.h"

typedef struct {
    double shape[4]; /* as the file states it, unchecked */
    number_type type;
    byte_order order;
    double offset, slope, intercept;
} voxel_layout;

/* Refuses a shape that is impossible, or past the limit. */
pial_status voxels_check_shape(const voxel_layout *layout);

/* A volume with these voxels, and without a place in the world yet. */
pial_status volume_decode(pial_volume **out, bytes all, const voxel_layout *layout);

/* Refuses a map from voxels to the world that cannot be inverted. */
pial_status voxels_check_map(const affine *map);
