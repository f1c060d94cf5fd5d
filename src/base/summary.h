/* Building the JSON that describes a result. A key ends in its unit (`error_mm`).
 * The setters take a NULL target or value in their stride, so they need no check each:
 * a failed allocation is counted as a shortage (base/shortage.h), which fails the command. */
#pragma once

#include "base/pool.h"

#include <jansson.h>

/* Gives the pool a value. If that fails the value is gone, and `*out` is NULL. */
pial_status summary_keep(json_t **out, pool *memory, json_t *value);

/* An empty JSON object that lives as long as the pool. */
pial_status summary_new(json_t **out, pool *memory);

/* Each sets `key` of an object or, with a NULL key, appends to a list. A number that is not
 * finite becomes null; bytes that are not UTF-8 are read as Latin-1; NULL text sets nothing. */
void summary_number(json_t *target, const char *key, double value);
void summary_count(json_t *target, const char *key, size_t value);
void summary_flag(json_t *target, const char *key, bool value);
void summary_text(json_t *target, const char *key, const char *text);
void summary_numbers(json_t *target, const char *key, const double *values, size_t count,
                     double factor);

/* The same for a new, empty object or list, which `target` owns. */
json_t *summary_object(json_t *target, const char *key);
json_t *summary_list(json_t *target, const char *key);

/* The same for a value that exists already, which `target` then shares. NULL sets nothing. */
void summary_share(json_t *target, const char *key, const json_t *value);

/* Gives an object the keys of another, or appends to a list the items of another. */
void summary_merge(json_t *target, const json_t *from);

/* A value as compact text; and back, or NULL if the text is no JSON. */
pial_status summary_to_text(const char **out, pool *memory, const json_t *value);
pial_status summary_from_text(json_t **out, pool *memory, const char *text, size_t size);

/* A key for people: "mean_error_mm" becomes "mean error (mm)". */
pial_status key_label(const char **out, pool *memory, const char *key);

/* The decimals that a number in the key's unit deserves, or -1 if that depends on its size. */
int key_decimals(const char *key);
