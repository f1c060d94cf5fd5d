/* The ways in which one channel's name is written, and an index of names under each. */
#pragma once

#include "model/sensors.h"

/* From the strictest to the loosest. */
typedef enum { EXACT, PLAIN_SPELLING, UNDECORATED, MODERN_NAME, STEP_COUNT } match_step;

typedef struct {
    const char *keys[STEP_COUNT]; /* the name itself first */
    size_t prefix;                /* which type stood before the name, from 1; or 0 */
} spelling;

typedef struct {
    spelling *items;
    size_t count;
    /* A hash table for each step: the first item of each bucket, and the next after each item. */
    size_t *firsts[STEP_COUNT], *nexts[STEP_COUNT], buckets;
    bool on_scalp; /* it has Cz */
} name_index;

pial_status name_index_build(name_index *out, pool *memory, const char *const *names, size_t count);
pial_status name_index_of_sensors(name_index *out, pool *memory, const pial_sensors *sensors);

/* Goes through the items that agree with `one` at a step, in order:
 *     for (agreeing each = agreeing_with(index, one, step); next_agreeing(&each);) ... each.item */
typedef struct {
    const name_index *index;
    const spelling *one;
    match_step step;
    size_t next, item;
} agreeing;
agreeing agreeing_with(const name_index *index, const spelling *one, match_step step);
bool next_agreeing(agreeing *each);

/* The one item that agrees with a name at the strictest step where any does; or NO_INDEX. */
pial_status name_index_find(size_t *out, const name_index *index, const char *name);

/* The length of a name before the number that ends it. */
size_t stem_length(const char *name);

/* A name in lower case and without its type, common reference, punctuation and leading zeros. */
pial_status bare_spelling(const char **out, pool *memory, const char *name);
