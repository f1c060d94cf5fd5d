#include "model/recording.h"

#include "base/limits.h"

const option option_window = {.name = "window",
                              .type = OPTION_NUMBERS,
                              .count = 2,
                              .unit = IN_MS,
                              .value = "A,B",
                              .help = "the stretch to work on, both ends included"};
const option option_baseline = {.name = "baseline",
                                .type = OPTION_NUMBERS,
                                .count = 2,
                                .unit = IN_MS,
                                .value = "A,B",
                                .help = "a stretch of noise alone, whose mean is subtracted"};
const option option_condition = {.name = "condition",
                                 .type = OPTION_TEXT,
                                 .value = "NAME",
                                 .help = "the condition to take, by name or index"};
const option option_rate = {.name = "rate",
                            .type = OPTION_NUMBER,
                            .unit = IN_HZ,
                            .range = POSITIVE,
                            .fallback = "1000",
                            .value = "X",
                            .help = "the sampling rate of a bare matrix"};
const option option_start = {.name = "start",
                             .type = OPTION_NUMBER,
                             .unit = IN_MS,
                             .fallback = "0",
                             .value = "X",
                             .help = "the time of a bare matrix's first sample"};
const option option_band = {.name = "band",
                            .type = OPTION_NUMBERS,
                            .count = 2,
                            .unit = IN_HZ,
                            .range = NOT_NEGATIVE,
                            .value = "LOW,HIGH",
                            .help = "the frequencies to keep; 0 leaves an end open"};
const option option_signal_unit = {
    .name = "signal-unit",
    .type = OPTION_TEXT,
    .choices = "V|mV|uV|nV|T|pT|fT",
    .value = "UNIT",
    .help = "the unit of a matrix or table of signals that states none, if not SI"};
const option option_transpose = {.name = "transpose",
                                 .type = OPTION_FLAG,
                                 .help = "a bare matrix of signals has a row for each sample"};
const option option_variable = {.name = "variable",
                                .type = OPTION_TEXT,
                                .value = "NAME",
                                .help = "the variable of a .mat file that holds the signals"};
const option option_partial = {.name = "partial",
                               .type = OPTION_FLAG,
                               .help = "take what is there of a recording that is cut off"};

pial_status recording_new(pial_recording **out, const pial_sensors *sensors, size_t segment_count,
                          size_t samples, double rate)
{
    if (!(rate > 0) || !isfinite(rate))
        return REFUSE("the sampling rate is %g Hz, and must be positive.", rate);
    TRY(check_limit(LIMIT_SAMPLES, (double)samples));
    TRY(check_limit(LIMIT_SEGMENTS, (double)segment_count));
    OWNED pial_recording *recording = NULL;
    CREATE(recording, NOUN_RECORDING);
    SHARE(recording, sensors, sensors);
    recording->segment_count = segment_count;
    recording->samples = samples;
    recording->rate = rate;
    ALLOCATE(MEMORY(recording), recording->segments, segment_count);
    for (size_t i = 0; i < segment_count; i++)
        recording->segments[i].trials = 1;
    *out = retain(recording);
    return PIAL_OK;
}

static pial_status read_memory(matrix out, const pial_recording *recording, size_t segment_index,
                               size_t first)
{
    const matrix *all = recording->state;
    matrix_copy(out, matrix_columns(matrix_rows(*all, segment_index * out.rows, out.rows), first,
                                    out.columns));
    return PIAL_OK;
}

pial_status recording_allocate(matrix *out, pial_recording *recording)
{
    TRY(matrix_new(out, MEMORY(recording), recording->segment_count * recording->sensors->count,
                   recording->samples));
    recording->read = read_memory;
    return pool_duplicate(&recording->state, MEMORY(recording), out, 1, sizeof *out);
}

pial_status recording_read(matrix out, const pial_recording *recording, size_t segment_index,
                           size_t first)
{
    if (out.rows != recording->sensors->count || segment_index >= recording->segment_count ||
        first > recording->samples || out.columns > recording->samples - first)
        return MISUSE("%s: samples beyond the recording were asked for.", name_of(recording));
    if (out.columns)
        TRY_AT(recording->base.path, recording->read(out, recording, segment_index, first));
    return PIAL_OK;
}

event_role event_role_of(const char *text)
{
    if (starts_with(text, "bad"))
        return EVENT_BAD;
    bool edge = same_text(text, "edge") || starts_with(text, "edge ") || starts_with(text, "edge_");
    return edge || same_text(text, "boundary") ? EVENT_BREAK : EVENT_MARK;
}

pial_status recording_add_event(pial_recording *recording, event added)
{
    TRY(check_limit(LIMIT_EVENTS, (double)recording->event_count + 1));
    if (added.text)
        TRY(pool_print(&added.text, MEMORY(recording), "%s", added.text));
    APPEND(MEMORY(recording), recording->events, recording->event_count, added);
    return PIAL_OK;
}

span recording_stretch(const pial_recording *recording, size_t segment_index, size_t sample)
{
    double first = 0, end = (double)recording->samples;
    for (size_t i = 0; i < recording->event_count; i++) {
        const event *one = &recording->events[i];
        if (one->role != EVENT_BREAK || one->segment != segment_index)
            continue;
        double at = round(one->onset * recording->rate);
        if (at <= (double)sample)
            first = fmax(first, at);
        else
            end = fmin(end, at);
    }
    return (span){(size_t)first, (size_t)(end - first)};
}

pial_status recording_span(span *out, const pial_recording *recording, const pial_options *options,
                           const option *which)
{
    double times[2];
    *out = (span){0, recording->samples};
    if (!recording->samples)
        return REFUSE("%s: it has no samples.", name_of(recording));
    if (option_numbers(times, 2, options, which) != 2)
        return PIAL_OK;
    if (times[0] > times[1])
        return MISUSE("--%s %s ends before it starts.", which->name, option_text(options, which));
    double first = round((times[0] - recording->start) * recording->rate);
    double last = round((times[1] - recording->start) * recording->rate);
    double final = (double)(recording->samples - 1);
    /* One sample's grace: 1 s of data ends a sample before 1000 ms. */
    if (first < -1 || last > final + 1 || last < 0 || first > final)
        return REFUSE(
            "%s: --%s %s lies outside the recording.\nChoose times from %.10g to %.10g ms.",
            name_of(recording), which->name, option_text(options, which),
            round(1e4 * recording->start) / 10,
            round(1e4 * recording_time(recording, recording->samples - 1)) / 10);
    out->first = (size_t)fmax(first, 0);
    out->count = (size_t)fmin(last, final) + 1 - out->first;
    return PIAL_OK;
}

pial_status recording_condition(size_t *out, const pial_recording *recording,
                                const pial_options *options)
{
    const char *wanted = option_text(options, &option_condition);
    *out = 0;
    if (!wanted)
        return PIAL_OK;
    mention known = {0};
    for (; *out < recording->segment_count; (*out)++) {
        const char *name = recording->segments[*out].name;
        if (name && same_text(name, wanted))
            return PIAL_OK;
        mention_add(&known, "%zu%s%s", *out, name ? " " : "", name ? name : "");
    }
    double index;
    if (!parse_number(&index, wanted) || index < 0 || index != floor(index) ||
        index >= (double)recording->segment_count)
        return REFUSE("%s: there is no condition \"%s\".\nIt has: %s.", name_of(recording), wanted,
                      known.text);
    *out = (size_t)index;
    return PIAL_OK;
}

pial_status recording_bare_segments(span *out, const pial_recording *recording, const char *path,
                                    const pial_options *options)
{
    *out = (span){0, recording->segment_count};
    if (recording->layout == LAYOUT_EPOCHS || recording->segment_count == 1)
        return PIAL_OK;
    out->count = 1;
    TRY(recording_condition(&out->first, recording, options));
    say_note(options, "%s holds condition %zu alone, of %zu.", path, out->first,
             recording->segment_count);
    return PIAL_OK;
}

size_t recording_tile(const pial_recording *recording)
{
    const size_t values = 1 << 21;
    size_t usual = values / MAX(recording->sensors->count, 1) + 1;
    return MIN(recording->samples, recording->least_read ? recording->least_read : usual);
}
