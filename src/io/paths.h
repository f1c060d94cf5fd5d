/* File names. */
#pragma once

#include "base/pool.h"

bool path_exists(const char *path);
bool path_is_folder(const char *path);

/* True if both exist and are one file, by whatever names. */
bool path_same_file(const char *a, const char *b);

/* The same, or else one name in one folder: writing to one would replace the other. */
bool path_same_place(const char *a, const char *b);

/* One spelling for all the names of a place: absolute, and with links followed. Where its folder
 * does not exist, it is `path` itself. */
pial_status path_resolve(const char **out, pool *memory, const char *path);

/* What follows the last slash. */
const char *path_name(const char *path);

/* `name` in the folder that holds `path`; `name` itself if it is absolute. */
pial_status path_beside(const char **out, pool *memory, const char *path, const char *name);

/* `path` with `ending` in place of its last extension. */
pial_status path_with_ending(const char **out, pool *memory, const char *path, const char *ending);
