/* From the options of `study` to what the studies that localise share. */
#pragma once

#include "study/rig.h"

extern const option option_data_leadfield;

/* Sets all but the methods and the noise levels, which each study chooses. */
pial_status load_rig(rig *out, pool *memory, const pial_options *options);
