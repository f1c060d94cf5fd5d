/* Puts points that are near one another side by side, so that a vector of them acts as one. */
#pragma once

#include "base/status.h"
#include "geometry/vec3.h"

/* Rearranges `indices` (into `points`) so that each run of `run`, from the start, is compact. */
pial_status order_by_place(size_t *indices, size_t count, const vec3 *points, size_t run);
