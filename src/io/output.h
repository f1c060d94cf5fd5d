/* Write, then rename: files are made without a name, or under a hidden one, and replace their
 * targets only when all of them are whole. Clearing the pool removes whatever was not committed. */
#pragma once

#include "base/pool.h"

#include <stdio.h>

/* Start it as {.memory = pool}. */
typedef struct {
    pool *memory;
    struct pending_file *first, *last;
} output_files;

/* A stream that will become `path`, or the file that `path` links to. Do not close it. Write errors
 * are caught at the commit, so single writes need no check. It refuses an input of the running
 * command, and a path that `files` has already. */
pial_status output_open(FILE **out, output_files *files, const char *path);

/* For a library that opens files itself: the name to write to. */
pial_status output_name(const char **out, output_files *files, const char *path);

/* Puts all the files in place, or none. */
pial_status output_commit(output_files *files);

/* Refuses a path at which no file can be written, or whose file may not be replaced. */
pial_status output_check(const char *path);

/* The message for an errno of writing. */
pial_status output_failure(const char *path, int error);
