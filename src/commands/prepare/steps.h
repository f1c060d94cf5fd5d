/* The parts of `prepare`. */
#pragma once

#include "base/summary.h"
#include "commands/load/inputs.h"
#include "signal/cutting.h"

extern const option option_notch, option_resample, option_event, option_events, option_trigger;

/* The recording, with the marks of --events in place of its own. Bad spans and breaks of both
 * count. */
pial_status load_raw(pial_recording **out, const pial_options *options);

/* The recording after --pick, --notch, --band, --resample and --reference. */
pial_status clean_recording(pial_recording **out, const pial_recording *raw, bool with_triggers,
                            const pial_options *options);

/* The trials that --event, --window and --baseline describe. Events are looked for in `raw`, and
 * the trials are cut from `clean`. */
pial_status find_trials(trial_set *out, pool *memory, const pial_recording *raw,
                        const pial_recording *clean, bool apart, const pial_options *options);

/* The samples of a trial whose times lie within those of an option, as in MNE-Python. */
pial_status span_in_trial(span *out, const trial_set *set, const pial_options *options,
                          const option *which);

/* Refuses a screened set without trials, and warns if most were too large. */
pial_status check_trials_left(const trial_set *set, const screened *found,
                              const pial_options *options);

/* Sets `trials`, `rejected`, `rejected_for` and `conditions`. */
pial_status describe_trials(json_t *summary, const trial_set *set, const pial_options *options);
