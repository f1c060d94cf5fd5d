/* Dipoles, patches and moving dipoles, each with a course of moments. */
#pragma once

#include "model/estimate.h"
#include "study/simulation.h"
#include "study/waveform.h"

typedef enum { SPREAD_POINT, SPREAD_PATCH, SPREAD_TRACK } emitter_spread;

/* Something with one course of moments. */
typedef struct {
    emitter_spread spread;
    size_t source;            /* or NO_INDEX */
    vec3 position, direction; /* of a patch's centre, or a track's start */
    dipole_set members;       /* of a patch or a track */
} emitter;

typedef struct {
    simulator with;
    const pial_sensors *sensors;
    const pial_sources *sources; /* or NULL */
    vec3 middle;                 /* of the brain */
    emitter *emitters;
    size_t count;
    time_axis times;
    matrix moments; /* emitters × samples, A m */
} scene;

/* Adds what the sensors get of it to channels × samples. */
pial_status scene_add_signals(matrix signals, const scene *all);

/* An emitter when its moment is greatest. */
dipole scene_dipole(const scene *all, size_t index);

/* A source and a peak for each emitter. */
pial_status scene_as_estimate(pial_estimate **out, const scene *all);
