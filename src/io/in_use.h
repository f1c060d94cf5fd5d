/* The files that the command on this thread reads and means to write, so that no output replaces an
 * input: not by another name, nor one that only another file names. Outside a command these calls
 * ask the fence alone. */
#pragma once

#include "base/pool.h"

/* Starts a command's record, which lasts until the pool is cleared. */
pial_status in_use_begin(pool *memory);

/* Whatever reads a file for its content asks first. It refuses a path outside the fence, and one
 * that is to be written. */
pial_status in_use_as_input(const char *path);

/* Announces an output before the work. It refuses an input, and an output that is there already. */
pial_status in_use_as_output(const char *path);

/* Refuses a path that is an input. */
pial_status in_use_check(const char *path);

/* Announces a file that only matters until the outputs are in place; and removes those. */
pial_status in_use_until_done(const char *path);
void in_use_done(void);
