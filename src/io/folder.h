/* Looking for the files that go with another. */
#pragma once

#include "base/words.h"

/* The paths, in order, of the visible files beside `path` whose names end so. */
pial_status files_beside(string_list *out, pool *memory, const char *path, const char *ending);

/* `path` if it exists, else the one file beside it whose name differs only in case, as after a copy
 * from Windows; else NULL. */
pial_status file_in_any_case(const char **out, pool *memory, const char *path);
