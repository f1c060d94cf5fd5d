/* A recording's breaks in order, for code that goes through many stretches: recording_stretch()
 * looks at every event each time. */
#pragma once

#include "model/recording.h"

typedef struct {
    double *places; /* rising: segment × `samples` + sample */
    size_t count, samples;
} break_list;

pial_status breaks_of(break_list *out, pool *memory, const pial_recording *recording);

/* The longest run of samples around `sample` that holds no break. */
span stretch_around(const break_list *breaks, size_t segment_index, size_t sample);
