#include "signal/cutting.h"

#include "signal/breaks.h"

#include <stdlib.h>

/* Marks the events that match a name best, and tells whether there are any. */
static bool mark_matches(bool *chosen, event_list events, const char *name)
{
    event_match best = NO_MATCH;
    for (size_t i = 0; i < events.count && best != EXACT_MATCH; i++)
        best = MAX(best, event_matches(&events.items[i], name));
    for (size_t i = 0; best != NO_MATCH && i < events.count; i++)
        chosen[i] |= event_matches(&events.items[i], name) == best;
    return best != NO_MATCH;
}

static pial_status choose_events(bool *chosen, event_list events, const char *name,
                                 const pial_recording *source)
{
    SCRATCH(scratch);
    string_list parts = {0};
    mention known = {0};
    if (mark_matches(chosen, events, name))
        return PIAL_OK;
    TRY(split_text(&parts, scratch, name, '+'));
    for (size_t i = 0; i < parts.count; i++)
        if (!*parts.items[i] || !mark_matches(chosen, events, parts.items[i])) {
            TRY(events_mention(&known, events));
            return REFUSE("%s: there is no event \"%s\".\n%s%s.", name_of(source),
                          *parts.items[i] ? parts.items[i] : name,
                          known.count
                              ? "It has: "
                              : "It has no events at all: give --events FILE or --trigger CHANNEL",
                          known.text);
        }
    return PIAL_OK;
}

static int compare_trials(const void *left, const void *right)
{
    const trial *a = left, *b = right;
    if (a->segment != b->segment)
        return a->segment < b->segment ? -1 : 1;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->condition > b->condition) - (a->condition < b->condition);
}

/* Trials start `offset` samples from their events. An event that is listed twice counts once. */
static pial_status add_conditions(trial_set *set, pool *memory, event_list events,
                                  string_list names, int64_t offset)
{
    SCRATCH(scratch);
    for (size_t c = 0; c < names.count; c++) {
        bool *chosen;
        double number;
        ALLOCATE(scratch, chosen, events.count);
        TRY(choose_events(chosen, events, names.items[c], set->source));
        bool is_code = parse_number(&number, names.items[c]) && number >= 1 && number < 1e9;
        APPEND(memory, set->conditions, set->condition_count,
               (segment){names.items[c], is_code ? (int)number : (int)c + 1, 1});
        for (size_t i = 0; i < events.count; i++) {
            double sample =
                fmin(fmax(nearbyint(events.items[i].onset * set->source->rate), -1e15), 1e15);
            if (chosen[i])
                APPEND(memory, set->trials, set->count,
                       (trial){.segment = events.items[i].segment,
                               .first = (int64_t)sample + offset,
                               .condition = c});
        }
    }
    size_t distinct = 0;
    if (!set->trials)
        return PIAL_OK;
    qsort(set->trials, set->count, sizeof(trial), compare_trials);
    for (size_t i = 0; i < set->count; i++)
        if (!distinct || compare_trials(&set->trials[distinct - 1], &set->trials[i]))
            set->trials[distinct++] = set->trials[i];
    set->count = distinct;
    return PIAL_OK;
}

pial_status trials_at_events(trial_set *out, pool *memory, const pial_recording *source,
                             event_list events, string_list names, const double window[2])
{
    double first = nearbyint(window[0] * source->rate), last = nearbyint(window[1] * source->rate);
    if (window[0] > window[1])
        return MISUSE("--window ends before it starts.");
    if (last - first >= (double)source->samples || fabs(first) > (double)source->samples)
        return REFUSE("%s: --window reaches further than the recording lasts, %.10g ms.",
                      name_of(source), round(1e3 * (double)source->samples / source->rate));
    *out = (trial_set){
        .source = source, .samples = (size_t)(last - first) + 1, .start = first / source->rate};
    return add_conditions(out, memory, events, names, (int64_t)first);
}

pial_status trials_of_segments(trial_set *out, pool *memory, const pial_recording *source,
                               string_list names, span part, bool apart)
{
    SCRATCH(scratch);
    event_list starts = {0};
    *out = (trial_set){
        .source = source, .samples = part.count, .start = recording_time(source, part.first)};
    for (size_t k = 0; k < source->segment_count; k++)
        APPEND(scratch, starts.items, starts.count,
               (event){.segment = k,
                       .code = source->segments[k].code,
                       .text = source->segments[k].name});
    if (names.count)
        return add_conditions(out, memory, starts, names, (int64_t)part.first);
    apart |= source->layout != LAYOUT_EPOCHS;
    out->conditions = source->segments;
    out->condition_count = source->segment_count;
    if (!apart) {
        DUPLICATE(memory, out->conditions, (&(segment){"all", 1, 1}), 1);
        out->condition_count = 1;
    }
    for (size_t k = 0; k < source->segment_count; k++)
        APPEND(memory, out->trials, out->count,
               (trial){.segment = k, .first = (int64_t)part.first, .condition = apart ? k : 0});
    return PIAL_OK;
}

pial_status trials_as_pieces(trial_set *out, pool *memory, const trial_set *whole, size_t samples,
                             size_t step)
{
    SCRATCH(scratch);
    break_list breaks;
    TRY(breaks_of(&breaks, scratch, whole->source));
    *out = (trial_set){.source = whole->source,
                       .conditions = whole->conditions,
                       .condition_count = whole->condition_count,
                       .samples = samples};
    for (const trial *one = whole->trials; one < whole->trials + whole->count; one++) {
        size_t end = (size_t)one->first + whole->samples;
        for (size_t from = (size_t)one->first, to; from < end; from = to) {
            span stretch = stretch_around(&breaks, one->segment, from);
            to = MIN(end, stretch.first + stretch.count);
            for (size_t first = from; first + samples <= to; first += step)
                APPEND(memory, out->trials, out->count,
                       (trial){.segment = one->segment,
                               .first = (int64_t)first,
                               .condition = one->condition});
        }
    }
    return PIAL_OK;
}
