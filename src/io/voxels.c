#include "io/voxels.h"

#include "base/limits.h"

static double count_voxels(const voxel_layout *layout)
{
    double total = 1;
    for (int axis = 0; axis < 4; axis++)
        total *= layout->shape[axis] >= 1 ? layout->shape[axis] : NAN;
    return total;
}

pial_status voxels_check_shape(const voxel_layout *layout)
{
    if (isnan(count_voxels(layout)) || !(layout->offset >= 0 && layout->offset < 1e15))
        return REFUSE(
            "its header gives an impossible size: the file is damaged.\nCopy or export it again.");
    return check_limit(LIMIT_VOXELS, count_voxels(layout));
}

pial_status voxels_check_map(const affine *map)
{
    if (isnormal(affine_determinant(map)) && is_finite(affine_point(map, (vec3){0})))
        return PIAL_OK;
    return REFUSE("its header gives the voxels no size or no place: the file is damaged.\nCopy or "
                  "export it again.");
}

pial_status volume_decode(pial_volume **out, bytes all, const voxel_layout *layout)
{
    enum { BATCH = 4096 };
    OWNED pial_volume *volume = NULL;
    double batch[BATCH];
    TRY(voxels_check_shape(layout));
    size_t count = (size_t)count_voxels(layout), offset = (size_t)layout->offset,
           size = number_size(layout->type);
    TRY(check_fits(all.size, offset, count, size));
    CREATE(volume, NOUN_VOLUME);
    for (int axis = 0; axis < 4; axis++)
        volume->shape[axis] = (size_t)layout->shape[axis];
    ALLOCATE(MEMORY(volume), volume->values, count);
    for (size_t first = 0; first < count; first += BATCH) {
        size_t some = MIN(count - first, (size_t)BATCH);
        decode_numbers(batch, all.data + offset + first * size, some, layout->type, layout->order);
        for (size_t i = 0; i < some; i++)
            volume->values[first + i] = (float)(layout->slope * batch[i] + layout->intercept);
    }
    *out = retain(volume);
    return PIAL_OK;
}
