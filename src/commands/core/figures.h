#pragma once

#include "commands/command.h"

/* Draws a result into the `index`-th of the outputs that are figures, with what the options' head
 * and subject add to it. */
pial_status write_figure(pial_result *result, size_t index, const char *path,
                         const pial_options *options);
