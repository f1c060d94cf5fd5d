/* Bipolar channels: each is the potential of one contact less that of another, and so is its gain.
 * Head models and position files know only contacts. */
#pragma once

#include "model/sensors.h"

typedef struct {
    size_t first, second;
} contact_pair;

#define NO_PAIR ((contact_pair){NO_INDEX, NO_INDEX})

/* Sets `out[i]` for the channels that are marked as bipolar, or named so. Channels that all share
 * their second contact ("C3-A2", "C4-A2") are not: it is their common reference. */
pial_status sensors_find_bipolar(bool *out, const pial_sensors *sensors);

/* For each recorded channel, the two of `contacts` that its name joins. It is NO_PAIR for one that
 * is among `contacts` itself, and for channels against a common reference. */
pial_status sensors_find_contacts(contact_pair **out, pool *memory, const pial_sensors *recorded,
                                  const pial_sensors *contacts);

/* If some of the channels are pairs of `contacts`, marks them and keeps the contacts. */
pial_status sensors_adopt_contacts(bool *paired, pial_sensors *sensors,
                                   const pial_sensors *contacts);

/* A copy that can be changed, with contacts in place of bipolar channels where those are known:
 * they were kept, or have names of the 10-20 system. */
pial_status sensors_contacts(pial_sensors **out, const pial_sensors *sensors);

/* The channels that a lead field of contacts needs for a recording. */
typedef struct {
    object base;
    const pial_sensors *sensors; /* the contacts that stand alone, and then the recording's pairs */
    contact_pair *rows;          /* of each; `second` is NO_INDEX for one that stands alone */
} pairing;

/* `*out` is NULL if no recorded channel is a pair of `contacts`. Says what it took for pairs. */
pial_status pairing_find(pairing **out, const pial_sensors *recorded, const pial_sensors *contacts,
                         const pial_options *options);
