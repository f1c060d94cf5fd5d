/* An estimate: where a method puts the activity, over time. */
#pragma once

#include "base/summary.h"
#include "model/scan.h"
#include "model/sensors.h"
#include "model/sources.h"

/* A current dipole at one time. Numbers that do not apply are NAN. */
typedef struct {
    size_t source; /* the one at or nearest to it, or NO_INDEX */
    vec3 position;
    double time;
    vec3 orientation;       /* of unit length */
    double moment;          /* along `orientation`, A m */
    double goodness_of_fit; /* 0 to 1 */
    double spread;          /* the true source is likely within this distance, m */
    size_t group;           /* the peak that it belongs to, or NO_INDEX */
} dipole;

#define NO_DIPOLE                                                                                  \
    ((dipole){.source = NO_INDEX,                                                                  \
              .time = NAN,                                                                         \
              .moment = NAN,                                                                       \
              .goodness_of_fit = NAN,                                                              \
              .spread = NAN,                                                                       \
              .group = NO_INDEX})

/* A file of dipoles alone. */
typedef struct {
    object base;
    dipole *dipoles;
    size_t count;
    frame frame;
} pial_dipoles;

typedef struct {
    dipole dipole;
    double value;     /* what the method ranks it by */
    double *waveform; /* its moment along its orientation at each sample, A m; or NULL */
    /* Further JSON keys (`nearest_channel`, `region`, confidence limits, ...). The estimate's pool
     * holds it: see summary_new(). May be NULL. */
    json_t *details;
} peak;

/* Something more that a method gives, such as the probability of each count of dipoles. */
typedef struct {
    const char *name;
    matrix values;
} estimate_extra;

/* Fills `out` with the values of `out.rows` sources from `first_source`, at `out.columns` samples
 * from `first_sample` of an epoch. It may be called from several threads at once. */
typedef pial_status (*value_reader)(matrix out, const pial_estimate *estimate, size_t epoch,
                                    size_t first_source, size_t first_sample);

struct pial_estimate {
    object base;
    const char *method;
    const pial_sources *sources; /* read from a file of values alone, they have no positions: */
    bool unplaced;
    const pial_sensors *sensors; /* those used, in the sources' frame; or NULL */
    size_t epochs, samples;      /* `epochs` is 1 unless a filter was applied to single trials */
    double start, rate;
    /* Values, sources × samples: signed if the orientation is fixed, else the magnitude. They can
     * be larger than memory, so they are computed as they are read. */
    value_reader read;
    void *state;
    const char *unit;     /* of the values: "A m", or "" for a statistic */
    double *map;          /* one number for each source, whose maxima are the peaks; or NULL */
    const char *map_unit; /* of `map` and the peaks' values: "A m", or "" for a score */
    bool map_first;       /* a movie starts with `map`, as an extra frame one step before `start` */
    peak *peaks;          /* the strongest first */
    size_t peak_count;
    dipole *dipoles; /* sample by sample, where a method gives them */
    size_t dipole_count;
    estimate_extra *extras;
    size_t extra_count;
    json_t *details; /* further JSON keys of the whole, such as `lambda`; never NULL */
    /* What its pictures and its report need besides. Any may be NULL. */
    json_t *origin; /* the `version` and `calls` that made it, and their `notes` and `warnings` */
    const pial_recording *signals; /* that it explains, less their baseline, in one segment */
    const pial_surface *outline;   /* the head's innermost boundary */
    const mri_scan *mri;           /* in the sources' frame */
    /* What the checks of trust need of the method, and no file keeps: a linear method's filter, and
     * the whitened covariance that a beamformer adapted to. */
    const struct pial_filter *filter;
    matrix covariance;
    double covariance_samples; /* 0 if unknown */
};

/* An estimate whose values are zero but for the peaks' waveforms at their sources. Its maker may
 * set `read`, or call estimate_allocate(). */
pial_status estimate_new(pial_estimate **out, const pial_sources *sources, size_t samples,
                         double start, double rate);

/* Keeps the values in memory, as zeros that the maker fills: epoch k is the rows from k × sources.
 */
pial_status estimate_allocate(matrix *out, pial_estimate *estimate);

pial_status estimate_read(matrix out, const pial_estimate *estimate, size_t epoch,
                          size_t first_source, size_t first_sample);

/* Appends a peak at a source (or NO_INDEX), with a waveform of zeros and empty details. The
 * pointer holds until the next call. */
pial_status estimate_add_peak(peak **out, pial_estimate *estimate, size_t source);

/* Gives an estimate what the one that it is derived from had for its report. */
pial_status estimate_inherit(pial_estimate *estimate, const pial_estimate *from);

/* Sets `method`, `frame`, `peaks` and the estimate's details. */
void describe_estimate(json_t *summary, const pial_estimate *estimate);

/* Sets the keys of a dipole, as a peak has them. */
void describe_dipole(json_t *target, const dipole *one);

static inline double estimate_time(const pial_estimate *estimate, size_t sample)
{
    return estimate->start + (double)sample / estimate->rate;
}
