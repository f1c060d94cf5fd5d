/* BadChannels, MarkerFile.mrk, bad.segments and ClassFile.cls. */
#include "io/ctf/ctf.h"

#include "base/limits.h"

#include <string.h>

/* The file leaves out the system's number: MLC11 for MLC11-1609. */
pial_status ctf_mark_bad_channels(pial_sensors *sensors, const ctf_header *header,
                                  const pial_options *options)
{
    SCRATCH(scratch);
    line_reader lines;
    mention unknown = {0};
    const char *name;
    TRY(ctf_open_text(&lines, scratch, header, "BadChannels"));
    for (size_t count = 1; (name = next_filled_line(&lines, "#")); count++) {
        bool found = false;
        TRY(check_limit(LIMIT_CHANNELS, (double)count));
        for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
            if (starts_with(one->name, name) && strchr("-", one->name[strlen(name)]))
                one->bad = found = true;
        if (!found)
            mention_add(&unknown, "%s", name);
    }
    if (unknown.count)
        say_note(options, "%s: BadChannels names channels that are not there: %s.",
                 header->header_path, unknown.text);
    return PIAL_OK;
}

/* Up to three numbers at the start of a line. */
static size_t leading_numbers(double out[3], char *line)
{
    size_t count = 0;
    for (char *word; count < 3 && (word = next_word(&line)); count++)
        if (!word_number(&out[count], word, DECIMAL_EITHER) || !isfinite(out[count]))
            break;
    return count;
}

/* `one.onset` counts from the trial's time zero. What lies outside the data is left out. */
static pial_status add_in_trial(pial_recording *recording, const ctf_header *header, double trial,
                                event one)
{
    bool joined = recording->layout == LAYOUT_CONTINUOUS;
    if (trial < 0 || (!joined && trial >= (double)recording->segment_count))
        return PIAL_OK;
    one.segment = joined ? 0 : (size_t)trial;
    one.onset += (header->lead + (joined ? trial * (double)header->samples : 0)) / header->rate;
    if (one.onset + one.duration < -0.5 / header->rate ||
        one.onset > (double)recording->samples / header->rate)
        return PIAL_OK;
    one.duration = fmax(one.duration + fmin(one.onset, 0), 0);
    one.onset = fmax(one.onset, 0);
    return recording_add_event(recording, one);
}

typedef pial_status (*row_taker)(pial_recording *recording, const ctf_header *header,
                                 const char *name, const double *numbers);

static pial_status check_listed(const char *file, const char *name, double stated, size_t found)
{
    if (!name || !(stated > (double)found))
        return PIAL_OK;
    return REFUSE(
        "its %s announces %.0f rows for \"%.40s\", and has %zu: that file is cut off or damaged.\n"
        "Copy it again, or correct the number.",
        file, stated, name, found);
}

/* Markers and classes share a layout: a keyword's value is on the next line, and after "LIST OF"
 * and a heading come rows of numbers. */
static pial_status read_lists(pial_recording *recording, const ctf_header *header, const char *file,
                              size_t columns, row_taker take)
{
    SCRATCH(scratch);
    line_reader lines;
    TRY(ctf_open_text(&lines, scratch, header, file));
    const char *name = NULL, *keyword = "";
    double stated[3] = {0}, numbers[3];
    size_t found = 0;
    for (char *line; (line = next_filled_line(&lines, ""));) {
        if (same_text(line, "NAME:")) {
            TRY(check_listed(file, name, *stated, found));
            name = next_line(&lines);
            *stated = 0;
            found = 0;
        }
        if (ends_with(line, ":")) {
            keyword = line;
        } else if (name && starts_with(keyword, "NUMBER OF")) {
            leading_numbers(stated, line);
        } else if (name && starts_with(keyword, "LIST OF") &&
                   leading_numbers(numbers, line) == columns) {
            TRY(take(recording, header, name, numbers));
            found++;
        }
    }
    return check_listed(file, name, *stated, found);
}

static pial_status take_marker(pial_recording *recording, const ctf_header *header,
                               const char *name, const double *numbers)
{
    return add_in_trial(recording, header, numbers[0],
                        (event){.role = event_role_of(name), .onset = numbers[1], .text = name});
}

static pial_status take_class(pial_recording *recording, const ctf_header *header, const char *name,
                              const double *numbers)
{
    double trial = numbers[0];
    if (starts_with(name, "bad"))
        return add_in_trial(recording, header, trial,
                            (event){.role = EVENT_BAD,
                                    .implied = true,
                                    .onset = -header->lead / header->rate,
                                    .duration = (double)header->samples / header->rate,
                                    .text = name});
    if (recording->layout == LAYOUT_CONTINUOUS || trial < 0 ||
        trial >= (double)recording->segment_count)
        return PIAL_OK;
    return pool_print(&recording->segments[(size_t)trial].name, MEMORY(recording), "%s", name);
}

/* Rows of a trial, counted from 1 here, a start and an end. */
static pial_status add_bad_segments(pial_recording *recording, const ctf_header *header)
{
    SCRATCH(scratch);
    line_reader lines;
    TRY(ctf_open_text(&lines, scratch, header, "bad.segments"));
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        double numbers[3];
        if (leading_numbers(numbers, line) != 3)
            return REFUSE("line %zu of its bad.segments is not a trial, a start and an end.\nMend "
                          "or remove that line.",
                          lines.number);
        TRY(add_in_trial(recording, header, fmax(numbers[0] - 1, 0),
                         (event){.role = EVENT_BAD,
                                 .onset = numbers[1],
                                 .duration = fmax(numbers[2] - numbers[1], 0),
                                 .text = "bad"}));
    }
    return PIAL_OK;
}

/* Trials that start before their trigger were cut out around it, so they do not adjoin. */
static pial_status add_triggered_trials(pial_recording *recording, const ctf_header *header)
{
    for (size_t trial = 0; trial * header->samples < recording->samples; trial++) {
        if (trial)
            TRY(add_in_trial(recording, header, (double)trial,
                             (event){.role = EVENT_BREAK,
                                     .implied = true,
                                     .onset = -header->lead / header->rate,
                                     .text = "boundary"}));
        TRY(add_in_trial(recording, header, (double)trial,
                         (event){.implied = true, .text = "trial"}));
    }
    return PIAL_OK;
}

pial_status ctf_add_events(pial_recording *recording, const ctf_header *header)
{
    TRY(read_lists(recording, header, "MarkerFile.mrk", 2, take_marker));
    TRY(read_lists(recording, header, "ClassFile.cls", 1, take_class));
    TRY(add_bad_segments(recording, header));
    if (recording->layout == LAYOUT_CONTINUOUS && header->lead > 0)
        TRY(add_triggered_trials(recording, header));
    return PIAL_OK;
}
