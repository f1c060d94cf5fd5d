/* Sensors: named channels, where they are, and what has been done to their signals. */
#pragma once

#include "linalg/matrix.h"
#include "model/head.h"

typedef enum {
    KIND_UNKNOWN, /* the file does not say; --kind does */
    KIND_EEG,
    KIND_ECOG,
    KIND_SEEG,
    KIND_MAG,  /* MEG in T: magnetometers and axial gradiometers */
    KIND_GRAD, /* MEG in T/m: planar gradiometers */
    KIND_MEG_REFERENCE,
    KIND_EOG,
    KIND_ECG,
    KIND_EMG,
    KIND_TRIGGER,
    KIND_OTHER,
    KIND_COUNT
} channel_kind;

typedef enum { UNIT_NONE, UNIT_VOLT, UNIT_TESLA, UNIT_TESLA_PER_METRE } channel_unit;

/* "unknown", "eeg", "ecog", "seeg", "mag", "grad", "ref", "eog", ...; and back. */
const char *kind_name(channel_kind kind);
channel_kind kind_named(const char *name);

static inline bool kind_is_electrode(channel_kind kind)
{
    return kind == KIND_EEG || kind == KIND_ECOG || kind == KIND_SEEG;
}

static inline bool kind_is_meg(channel_kind kind)
{
    return kind == KIND_MAG || kind == KIND_GRAD;
}

/* A MEG channel measures the sum of weight × B(position) · normal over such points. */
typedef struct {
    vec3 position, normal;
    double weight;
} coil_point;

typedef struct {
    const char *name; /* UTF-8 */
    channel_kind kind;
    channel_unit unit;
    bool bad;
    bool bipolar;  /* the difference of two contacts; its position, if any, is half-way between */
    bool placed;   /* it has a position */
    vec3 position; /* in the sensors' frame, for MEG too */
    double area;   /* of a contact in m², or 0 */
    /* MEG: the coil's axes, and either its FIFF coil type or its own points (in the sensors'
     * frame). */
    vec3 ex, ey, ez;
    int coil, grade;
    coil_point *points;
    size_t point_count;
} channel;

/* FIFF's numbers. Fiducials have the idents 1 (left), 2 (nasion) and 3 (right). */
typedef enum { POINT_FIDUCIAL = 1, POINT_HEAD_COIL, POINT_ELECTRODE, POINT_HEAD_SHAPE } point_role;

typedef struct {
    point_role role;
    int ident;
    vec3 position;
} digitized_point;

/* Patterns to be projected out of the data, the lead field and the covariance alike. */
typedef struct {
    const char *description;
    int kind; /* FIFF's: 1 a field pattern, 10 the average reference */
    bool applied;
    const char **names;
    matrix vectors; /* patterns × names */
} projector;

/* CTF's noise cancellation. In tesla, data at `grade` are those at grade 0 minus weights × the
 * reference channels at grade 0. */
typedef struct {
    int grade;
    const char **row_names, **column_names;
    matrix weights;
} compensation;

struct pial_sensors {
    object base;
    channel *channels;
    size_t count;
    bool unnamed; /* the file had no names: they are "0", "1", ..., and match by order */
    frame frame;
    length_unit unit;
    bool idealized; /* a template's directions on a sphere, not measured positions */
    /* To `frame`: from the MEG device, and from the frame that the file had them in. */
    bool has_device;
    affine from_device, from_original;
    frame original_frame;
    digitized_point *points;
    size_t point_count;
    projector *projectors;
    size_t projector_count;
    compensation *compensations;
    size_t compensation_count;
    const pial_sensors *contacts; /* what the bipolar channels were derived from; or NULL */
};

/* `count` channels named "0", "1", ..., marked `unnamed`, of unknown kind and place. */
pial_status sensors_new(pial_sensors **out, size_t count);

/* A copy that can be changed: of the listed channels in that order or, with NULL, of all. */
pial_status sensors_select(pial_sensors **out, const pial_sensors *from, const size_t *indices,
                           size_t count);

pial_status sensors_names(const char ***out, pool *memory, const pial_sensors *sensors);

/* Carries every position and axis into another frame. */
void sensors_move(pial_sensors *sensors, const affine *map, frame to);

fiducials sensors_fiducials(const pial_sensors *sensors);

/* The map from the frame that the fiducials are given in to the head frame that they define.
 * It refuses fiducials that lie on one line. */
pial_status fiducials_to_head(affine *out, fiducials marks);

/* For each of `wanted`, the index of the same channel in `among`, or NO_INDEX. Names match exactly
 * or else, where that is unique, across case, spaces, leading zeros and clinical decorations, which
 * is said. Unnamed sensors match by order, and are refused if the counts differ. It refuses sets
 * with no channel in common, unless a reference that one side's names share ("C3-A2", "C4-A2") is
 * all that keeps them apart. */
pial_status sensors_match(size_t *out, const pial_sensors *wanted, const pial_sensors *among,
                          const pial_options *options);

/* The same for plain names, quietly, without that last resort, and content with no match at all. */
pial_status sensors_find(size_t *out, const char *const *names, size_t count,
                         const pial_sensors *among);

extern const option option_kind, option_pick, option_bad;

/* Gives --kind to the channels of unknown kind, and marks those of --bad. */
pial_status sensors_apply_options(pial_sensors *sensors, const pial_options *options);

/* Sets `picked[i]` for the channels that --pick names, by kind or name; for all without it. */
pial_status sensors_pick(bool *picked, const pial_sensors *sensors, const pial_options *options);
