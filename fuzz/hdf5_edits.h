/* Changed bytes of an HDF5 file stop at its checksums, or try HDF5 and not pial. So a sound file is
 * changed through HDF5, entry by entry. */
#pragma once

#include "base/status.h"

/* Every six bytes of `edits` remove a dataset or attribute, or change its shape, type or a value.
 */
pial_status hdf5_edit(const char *path, const unsigned char *edits, size_t size);
