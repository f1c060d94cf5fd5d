/* The table of a batch: no cell of it is taken for anything but text. */
#pragma once

#include "io/delimited.h"

/* The first row is the heading. Its names come as options have them: "Min distance" is
 * "min-distance". Tabs, semicolons or commas separate the cells. Titles, comments and empty rows
 * are passed over. */
pial_status cohort_load(text_row **rows, size_t *count, pool *memory, const char *path,
                        const pial_options *options);
