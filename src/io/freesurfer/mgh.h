/* FreeSurfer's volumes, MGH and its gzipped form MGZ. They come out in the scanner's frame. */
#pragma once

#include "model/anatomy.h"

/* The voxels of the first frame that cover a box of the scanner's frame; at least one. The file is
 * read slice by slice, so this takes the memory of those voxels alone. */
pial_status mgh_read_within(pial_volume **out, const char *path, box world);

/* True if a volume's indices run left, down and forward, as FreeSurfer makes them. Only then do its
 * surface frame and the scanner's differ by a mere offset. */
bool is_conformed(const vec3 axes[3]);

/* That offset, c_ras, from the header alone; not finite if there is none. */
pial_status mgh_scanner_offset(vec3 *out, const char *path);
