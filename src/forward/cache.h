/* --cache keeps a head's factored matrix between runs, so that other sensors or sources on the same
 * head cost only their own part. io/cache.h gives the store. */
#pragma once

#include "base/say.h"

extern const option option_cache;

typedef struct {
    void *data;
    size_t size;
} byte_run;

typedef struct {
    byte_run *runs;
    size_t count;
} byte_runs;

/* The seam to the store, which stands as a handle in place of the option's text. */
typedef struct head_cache {
    object base;
    /* What was kept under exactly these bytes, living as long as `memory`; or no runs. */
    pial_status (*find)(byte_runs *out, pool *memory, const struct head_cache *self, byte_runs key,
                        const pial_options *options);
    /* A failure to keep them is only a warning. */
    void (*keep)(const struct head_cache *self, byte_runs key, byte_runs content,
                 const pial_options *options);
} head_cache;
