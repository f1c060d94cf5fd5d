/* From the options that commands share to the nouns that they name. */
#pragma once

#include "forward/model.h"
#include "model/recording.h"

extern const option option_recording, option_leadfield, option_sensors, option_trans;
extern const option option_head, option_vertices, option_sources, option_region;

/* The options that load_head() and load_sources() read; and those of load_model() besides. */
extern const option *const head_options[], *const source_options[], *const model_options[];

#define GEOMETRY_GROUPS                                                                            \
    {"Head", head_options}, {"Sources", source_options},                                           \
    {                                                                                              \
        "Sensors and model", model_options                                                         \
    }

/* The options that load_recording() reads. */
extern const option *const recording_options[];

/* The recording that `which` names, with its sidecars, --kind and --bad. */
pial_status load_recording(pial_recording **out, const pial_options *options, const option *which);

/* --head, checked, wound outward and no finer than --vertices; NULL without it. Conductivities are
 * the head's own or NAN: load_model() applies --conductivity and the defaults. */
pial_status load_head(pial_head **out, const pial_options *options);

/* --sources, with MNI coordinates and regions where a subject's folder gives them; NULL without
 * it. A grid fills the model's brain. `model` may be NULL for sources that need none. */
pial_status load_sources(pial_sources **out, const gain_model *model, const pial_options *options);

/* The same for any such text, such as "grid:10". */
pial_status load_sources_named(pial_sources **out, const char *text, const gain_model *model,
                               const pial_options *options);

/* Which sources --region takes (a label, a named region or a ball); NULL without it. */
pial_status load_region(bool **out, pool *memory, const pial_sources *sources,
                        const pial_options *options);

/* The sensors of an option, or else those of the recording (which may be NULL), with --kind,
 * --pick and --bad, carried into the head's frame by --trans. `head` may be NULL. */
pial_status load_sensors(pial_sensors **out, const pial_head *head, const pial_recording *recording,
                         const pial_options *options, const option *which);

/* Refuses sensors that are known to be in another frame than the anatomy. */
pial_status check_same_frame(const pial_sensors *sensors, frame anatomy,
                             const pial_options *options);

/* --conductivity, or the defaults where the head has none. */
pial_status load_conductivities(pial_head **out, const pial_head *head,
                                const pial_options *options);

/* The head model that the geometry options describe. */
pial_status load_model(gain_model **out, const pial_recording *recording,
                       const pial_options *options);

/* --leadfield, or else the one that the geometry options describe; as --orientation asks. With
 * `model` it also gives the head model (NULL if a stored lead field does not tell it), and then
 * takes a coarse grid where --sources is missing. */
pial_status load_leadfield(pial_leadfield **out, gain_model **model,
                           const pial_recording *recording, const pial_options *options);
