/* The most that pial takes of anything whose count comes from outside. docs/limits.md gives the
 * reasons. */
#pragma once

#include "base/status.h"

typedef enum {
    LIMIT_CHANNELS,
    LIMIT_SAMPLES,  /* of one channel, in one segment */
    LIMIT_SEGMENTS, /* epochs or conditions */
    LIMIT_EVENTS,
    LIMIT_VERTICES,
    LIMIT_TRIANGLES,
    LIMIT_SOURCES,
    LIMIT_DOMAINS, /* of a head; its boundaries likewise */
    LIMIT_VOXELS,
    LIMIT_NESTING,  /* blocks, elements, structs or groups inside each other */
    LIMIT_LINE,     /* bytes in a line of text */
    LIMIT_UNPACKED, /* bytes that compressed data become in memory */
} limit;

size_t limit_of(limit which);

/* Refuses a count that is past its limit, and names the limit. Call it before any work or memory
 * that grows with the count. A double holds any product of counts without wrapping. */
pial_status check_limit(limit which, double count);

/* The most threads that leave half of a capped address space (ulimit -v) for the work. OpenBLAS
 * reserves buffers for each, and tries for ever when they are denied. */
size_t threads_that_fit(void);
