#include "geometry/ordering.h"

#include "geometry/split.h"

static void arrange(numbered_point *items, size_t count, size_t run)
{
    if (count <= run)
        return;
    size_t half = (count + run - 1) / run / 2 * run;
    split_points(items, count, half);
    arrange(items, half, run);
    arrange(items + half, count - half, run);
}

pial_status order_by_place(size_t *indices, size_t count, const vec3 *points, size_t run)
{
    SCRATCH(scratch);
    numbered_point *items;
    ALLOCATE(scratch, items, count);
    for (size_t i = 0; i < count; i++)
        items[i] = (numbered_point){.point = points[indices[i]], .number = (uint32_t)indices[i]};
    arrange(items, count, MAX(run, 1));
    for (size_t i = 0; i < count; i++)
        indices[i] = items[i].number;
    return PIAL_OK;
}
