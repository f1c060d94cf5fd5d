/* The folder of --cache. */
#pragma once

#include "forward/cache.h"

/* A copy of the options in which the folder's store stands for its name, if one is given. */
pial_status cache_attach(pial_options **out, const pial_options *options);
