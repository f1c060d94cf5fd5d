/* From a file's bytes to UTF-8: the first step of text.h. */
#pragma once

#include "base/say.h"
#include "io/bytes.h"

/* True if the bytes are UTF-16 or UTF-32, and so may hold zeros. */
bool is_wide_text(bytes raw);

/* `*out` is `raw` itself if that is UTF-8, of which a `cut` end may be part of a character. Text in
 * a legacy code page is taken as --encoding says or else, which is said of `path`, as Windows-1252.
 */
pial_status to_utf8(bytes *out, pool *memory, bytes raw, bool cut, const char *path,
                    const pial_options *options);
