#include "io/h5/h5.h"

static void lay_out(h5_group group, void *item)
{
    pial_transform *transform = item;
    h5_frame(group, "from", &transform->from);
    h5_frame(group, "to", &transform->to);
    H5_VALUE(group, "map", transform->map);
    h5_require(group, matrix_is_finite(matrix_view(transform->map.m[0], 3, 4)), "map");
}

static const h5_noun h5_transform = {NOUN_TRANSFORM, sizeof(pial_transform), lay_out};
H5_FUNCTIONS(h5_transform)
const format format_h5_transform = H5_ROW(NOUN_TRANSFORM);
