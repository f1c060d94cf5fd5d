/* How many threads a command works on. */
#pragma once

#include "base/pool.h"

/* Gives the calling thread's parallel work `wanted` threads, until the pool
 * is cleared. */
pial_status threads_use(pool *memory, int wanted);
