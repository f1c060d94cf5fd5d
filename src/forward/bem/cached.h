/* A head's factors in the cache, under everything that they depend on. */
#pragma once

#include "forward/bem/panels.h"
#include "forward/cache.h"

typedef struct {
    const head_cache *cache; /* NULL without --cache */
    byte_runs key;
    byte_runs found; /* none if the head is new to the cache */
} cached_head;

/* `method` names the matrix, and whatever else tells it from others on the same panels. */
pial_status cached_head_find(cached_head *out, pool *memory, const panel_head *panels,
                             const char *method, const pial_options *options);

/* The run `index` of those found, if it has `size` bytes. */
pial_status cached_part(void *out, const cached_head *head, size_t index, size_t size);

static inline byte_run bytes_of(single_matrix m)
{
    return (byte_run){m.data, m.rows * m.stride * sizeof(float)};
}
