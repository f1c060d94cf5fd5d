#include "commands/prepare/steps.h"

#include "inverse/problem.h"
#include "io/format.h"
#include "signal/derived.h"
#include "signal/filter.h"
#include "signal/reference.h"
#include "signal/resampler.h"

const option option_notch = {.name = "notch",
                             .type = OPTION_NUMBERS,
                             .unit = IN_HZ,
                             .range = NOT_NEGATIVE,
                             .value = "F,...",
                             .help = "frequencies to remove, such as the mains and its harmonics"};
const option option_resample = {.name = "resample",
                                .type = OPTION_NUMBER,
                                .unit = IN_HZ,
                                .range = POSITIVE,
                                .value = "X",
                                .help = "the new sampling rate"};
const option option_event = {
    .name = "event",
    .type = OPTION_LIST,
    .value = "NAME,...",
    .help = "the events to cut trials at, by text or code; each is a condition, and A+B joins two"};
const option option_events = {.name = "events",
                              .type = OPTION_INPUT,
                              .value = "FILE",
                              .help = "a file of events to cut at, and of further bad spans"};
const option option_trigger = {.name = "trigger",
                               .type = OPTION_TEXT,
                               .value = "CHANNEL",
                               .help = "the channel whose steps are the events"};

static pial_status pick_channels(pial_recording **out, const pial_recording *raw,
                                 bool with_triggers, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_sensors *sensors = raw->sensors;
    bool *kept, compensated = false;
    ALLOCATE(scratch, kept, sensors->count);
    TRY(sensors_pick(kept, sensors, options));
    for (size_t i = 0; i < sensors->count; i++)
        compensated |= kept[i] && sensors->channels[i].grade > 0;
    /* The lead field of compensated MEG needs the reference coils. */
    for (size_t i = 0; i < sensors->count; i++)
        kept[i] = (kept[i] && (with_triggers || sensors->channels[i].kind != KIND_TRIGGER)) ||
                  (compensated && sensors->channels[i].kind == KIND_MEG_REFERENCE);
    return recording_keep_channels(out, raw, kept);
}

static pial_status apply_filters(pial_recording **out, const pial_recording *source,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    double band[2] = {0}, *notches;
    size_t count = option_numbers(NULL, 0, options, &option_notch);
    ALLOCATE(scratch, notches, count);
    option_numbers(notches, count, options, &option_notch);
    option_numbers(band, 2, options, &option_band);
    filter_plan plan = {band[0], band[1], notches, count == 1 && notches[0] == 0 ? 0 : count};
    if (plan.low > 0 || plan.high > 0 || plan.notch_count)
        return recording_filter(out, source, &plan, options);
    *out = retain(source);
    return PIAL_OK;
}

static pial_status apply_reference(pial_recording **out, const pial_recording *source,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    string_list names = {0};
    if (!option_given(options, &option_reference) ||
        option_is(options, &option_reference, "none")) {
        *out = retain(source);
        return PIAL_OK;
    }
    if (option_is(options, &option_reference, "bipolar"))
        return recording_bipolar(out, source);
    if (!option_is(options, &option_reference, "average"))
        TRY(split_text(&names, scratch, option_text(options, &option_reference), ','));
    return recording_reference(out, source, names);
}

pial_status clean_recording(pial_recording **out, const pial_recording *raw, bool with_triggers,
                            const pial_options *options)
{
    OWNED pial_recording *picked = NULL, *checked = NULL, *filtered = NULL, *resampled = NULL;
    TRY(pick_channels(&picked, raw, with_triggers, options));
    TRY(recording_mark_dead(&checked, picked, options));
    TRY(apply_filters(&filtered, checked, options));
    if (option_given(options, &option_resample))
        TRY(recording_resample(&resampled, filtered, option_number(options, &option_resample)));
    return apply_reference(out, resampled ? resampled : filtered, options);
}

pial_status load_raw(pial_recording **out, const pial_options *options)
{
    OWNED pial_recording *stored = NULL, *raw = NULL;
    OWNED pial_events *file = NULL;
    TRY(load_recording(&stored, options, &option_recording));
    TRY(io_read_option(&file, NOUN_EVENTS, options, &option_events));
    TRY(object_shallow_copy(&raw, stored, sizeof *stored));
    raw->events = NULL;
    raw->event_count = 0;
    size_t gaps = 0;
    for (size_t i = 0; i < stored->event_count; i++) {
        gaps += stored->events[i].role == EVENT_BREAK && stored->events[i].implied;
        if (!file || stored->events[i].role != EVENT_MARK)
            TRY(recording_add_event(raw, stored->events[i]));
    }
    if (gaps && file && !file->in_samples)
        say_warning(
            options,
            "%s: the recording has %zu gap%s, which its times leave out. If these events "
            "go by the clock, those after a gap cut the wrong samples.\nUse the recording's "
            "own events, or give sample numbers.",
            name_of(file), gaps, plural(gaps));
    for (size_t i = 0; file && i < file->count; i++) {
        event one = file->events[i];
        if (file->in_samples)
            one.onset = (one.onset - (double)raw->first_sample) / raw->rate;
        one.segment = 0;
        TRY(recording_add_event(raw, one));
    }
    *out = retain(raw);
    return PIAL_OK;
}

static bool has_all(event_list events, string_list names)
{
    size_t found = 0;
    for (size_t k = 0; k < names.count; k++)
        for (size_t i = 0; i < events.count && found == k; i++)
            found += event_matches(&events.items[i], names.items[k]) != NO_MATCH;
    return found == names.count;
}

/* A trigger channel takes a pass through the file, so it is read only if the stored events fail. */
static pial_status find_events(event_list *out, pool *memory, const pial_recording *raw,
                               string_list names, const pial_options *options)
{
    const char *named = option_text(options, &option_trigger);
    size_t trigger = usual_trigger(raw->sensors);
    *out = (event_list){0};
    if (named && option_given(options, &option_events))
        return MISUSE("--events and --trigger both say where the events are.\nGive one of them.");
    if (option_given(options, &option_events))
        trigger = NO_INDEX;
    if (named) {
        TRY(sensors_find(&trigger, &named, 1, raw->sensors));
        if (trigger == NO_INDEX)
            return REFUSE("%s: there is no channel \"%s\".\n`pial info` lists the channels.",
                          name_of(raw), named);
        return events_from_trigger(out, memory, raw, trigger, options);
    }
    string_list parts = {0};
    for (size_t i = 0; i < raw->event_count; i++)
        if (!raw->events[i].implied)
            APPEND(memory, out->items, out->count, raw->events[i]);
    for (size_t i = 0; i < names.count; i++)
        TRY(split_text(&parts, memory, names.items[i], '+'));
    if (trigger == NO_INDEX || has_all(*out, names) || has_all(*out, parts))
        return PIAL_OK;
    say_note(options, "%s: events taken from the steps of %s.", name_of(raw),
             raw->sensors->channels[trigger].name);
    return events_from_trigger(out, memory, raw, trigger, options);
}

pial_status span_in_trial(span *out, const trial_set *set, const pial_options *options,
                          const option *which)
{
    const double rounding = 1e-6;
    double times[2], rate = set->source->rate, final = (double)set->samples - 1;
    *out = (span){0};
    if (option_numbers(times, 2, options, which) != 2)
        return PIAL_OK;
    double first = ceil((times[0] - set->start) * rate - rounding),
           last = floor((times[1] - set->start) * rate + rounding);
    if (first < -1 || last > final + 1 || fmax(first, 0) > fmin(last, final))
        return REFUSE("--%s %s does not lie within the window, or holds no sample.\nChoose rising "
                      "times from %.10g to %.10g ms.",
                      which->name, option_text(options, which), round(1e4 * set->start) / 10,
                      round(1e4 * (set->start + final / rate)) / 10);
    out->first = (size_t)fmax(first, 0);
    out->count = (size_t)fmin(last, final) + 1 - out->first;
    return PIAL_OK;
}

pial_status find_trials(trial_set *out, pool *memory, const pial_recording *raw,
                        const pial_recording *clean, bool apart, const pial_options *options)
{
    string_list names;
    TRY(option_values(&names, memory, options, &option_event));
    bool at_events = names.count && raw->layout == LAYOUT_CONTINUOUS;
    if (raw->layout != LAYOUT_CONTINUOUS && option_given(options, &option_events))
        return MISUSE("--events needs a continuous recording, and this one is cut already.");
    if (!at_events && option_given(options, &option_trigger))
        return MISUSE(
            "--trigger needs --event, and a continuous recording.\nName the codes to cut at.");
    if (names.count && raw->layout == LAYOUT_AVERAGES)
        return REFUSE("%s: it holds averages, which cannot be cut into trials.\nLeave out --event.",
                      name_of(raw));
    if (at_events) {
        event_list events;
        double window[2] = {-0.2, 0.5};
        option_numbers(window, 2, options, &option_window);
        TRY(find_events(&events, memory, raw, names, options));
        TRY(trials_at_events(out, memory, clean, events, names, window));
    } else {
        span part;
        TRY(recording_span(&part, clean, options, &option_window));
        TRY(trials_of_segments(out, memory, clean, names, part, apart));
    }
    return span_in_trial(&out->baseline, out, options, &option_baseline);
}
