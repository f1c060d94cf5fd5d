/* The two sides of `map`: the recording that it starts from, and where it leads. */
#pragma once

#include "analysis/map/streams.h"
#include "commands/load/inputs.h"

extern const option option_to, option_compare;

/* The usable channels of a recording in --window, less --baseline, and what they hold. */
typedef struct {
    const pial_recording *recording;
    map_data data;
} map_side;

/* The electrodes of one surface in the recording, placed on the head. */
pial_status load_map_origin(map_side *out, pool *memory, const pial_head *head,
                            const pial_options *options);

/* The electrodes of a kind that --to names, or else that `compared` (which may be NULL) has
 * positions for; NULL without any. */
pial_status load_map_targets(pial_sensors **out, channel_kind kind, const pial_head *head,
                             const pial_recording *compared, const pial_options *options);

/* --compare, which must have the times of `like`; NULL without it. */
pial_status load_compared(pial_recording **out, const pial_recording *like,
                          const pial_options *options);

/* Its usable channels among the targets, and the index of each among those. */
pial_status match_compared(pial_recording **out, size_t **indices, pool *memory,
                           const pial_recording *compared, const pial_sensors *targets,
                           const pial_options *options);
