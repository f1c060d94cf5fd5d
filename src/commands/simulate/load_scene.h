/* From the options of `simulate` to its scene. */
#pragma once

#include "commands/load/inputs.h"
#include "study/scene.h"

/* The options that load_emitters() and load_moments() read. */
extern const option *const emitter_options[], *const moment_options[];

/* Sets all but the moments. `times` must be set. */
pial_status load_emitters(scene *out, pool *memory, const pial_options *options);

/* --start, --rate and --duration. Those not given follow a file of waveforms, or else the
 * `background` (which may be NULL). */
pial_status load_times(time_axis *out, const pial_recording *background,
                       const pial_options *options);

pial_status load_moments(scene *out, pool *memory, const pial_options *options);
