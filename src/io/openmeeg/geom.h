/* What an OpenMEEG .geom says: meshes make up closed interfaces, and each domain lies inside some
 * interfaces and outside others. */
#pragma once

#include "base/words.h"

typedef struct {
    size_t index; /* of a mesh in an interface; of an interface in a domain */
    bool minus;   /* of a domain: it lies inside */
} geom_term;

/* A mesh, an interface or a domain. */
typedef struct {
    const char *name;
    const char *file; /* of a mesh */
    geom_term *terms;
    size_t term_count;
} geom_entry;

typedef struct {
    geom_entry *items;
    size_t count;
} geom_section;

typedef struct {
    geom_section meshes, interfaces, domains;
} geom;

/* Versions 1.0 and 1.1. */
pial_status geom_parse(geom *out, pool *memory, const char *path, const pial_options *options);
