/* What the readers of recordings share: the meaning of a channel's label and unit. */
#pragma once

#include "model/recording.h"

typedef struct {
    channel_unit unit; /* UNIT_NONE if it is no voltage or magnetic field */
    double factor;     /* to SI; 1 if the unit is not known */
} signal_unit;

/* Of "uV", "µV" in any of its encodings, "fT/cm", ... */
signal_unit signal_unit_named(const char *name);

/* The kind that a label such as "EKG1" or "SEEG A2" tells. "EEG" tells none, since clinical systems
 * put it before implanted contacts too. */
channel_kind kind_of_label(const char *label);

/* By BIDS's words for a channel's or an electrode's type, or by pial's own. */
channel_kind kind_of_type(const char *type);

/* True of BIDS's other types, such as RESP, for which pial has no kind. */
bool is_auxiliary_type(const char *type);

/* Names a channel, and sets its unit and kind from what a file says of it: a channel in a unit such
 * as % is of KIND_OTHER. `factor` (which may be NULL) takes its values to SI. */
pial_status channel_describe(double *factor, pial_sensors *sensors, size_t index, const char *label,
                             const char *unit);

/* Takes the placed channels, whose file states no unit, as scalp electrodes: on a template's unit
 * sphere, or measured in m, cm or mm. */
pial_status channels_scale_to_head(pial_sensors *sensors, const char *path,
                                   const pial_options *options);

/* For each channel, the first one that has its very name. */
pial_status channels_first_of_name(size_t **out, pool *memory, const pial_sensors *sensors);

/* Numbers repeated names as MNE-Python does: "F1-0", "F1-1". */
pial_status channels_number_repeats(pial_sensors *sensors, const char *path,
                                    const pial_options *options);

/* Of a recording that holds `found` samples or records (`what`) and should hold more: refuses it,
 * or only warns if --partial is given. */
pial_status accept_cut_off(double found, double stated, const char *what, const char *path,
                           const pial_options *options);
