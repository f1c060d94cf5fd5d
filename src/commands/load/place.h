/* A source that the user names, by its index or its position. */
#pragma once

#include "base/options.h"
#include "model/sources.h"

extern const option option_source;

typedef struct {
    size_t source;            /* or NO_INDEX for a position */
    vec3 position, direction; /* the direction is zero unless it was given */
} place;

/* "INDEX", "X,Y,Z" in mm, or "X,Y,Z,DX,DY,DZ". `sources` may be NULL. */
pial_status parse_place(place *out, const char *text, const pial_sources *sources);
