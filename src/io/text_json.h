/* JSON files, in any encoding that text.h takes. */
#pragma once

#include "base/say.h"
#include "base/summary.h"

/* It lives as long as the pool. Every number is a real one. */
pial_status text_load_json(json_t **out, pool *memory, const char *path,
                           const pial_options *options);
