/* MATLAB's HDF5 has no checksums on its structure, and HDF5 believes what a dataset says of itself:
 * where its type, sizes and storage disagree, it reads beyond its buffers. */
#pragma once

#include "io/h5/library.h"

/* False for a dataset that must not be read: it is damaged, or its values lie in other files. */
bool mat_dataset_is_sound(hid_t dataset, uint64_t file_size);
