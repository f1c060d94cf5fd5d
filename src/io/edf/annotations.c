/* The time-stamped annotation lists of EDF+: "+onset[\25duration]\24text\24...\0". */
#include "base/limits.h"
#include "io/edf/edf.h"
#include "io/text.h"

#include <string.h>

/* Some recorders round the records' starts to the millisecond. */
#define LEAST_GAP 1.1e-3

typedef struct {
    edf_annotations *found;
    pool *memory;
    const edf_file *edf;
    const pial_options *options;
} list_parser;

/* The first list of a record starts with an empty text, and its onset is the record's. */
static pial_status parse_list(const list_parser *parser, const char *list, double *record_start)
{
    edf_annotations *found = parser->found;
    const char *next;
    event one = {.onset = scan_number(list, &next)};
    if (*next == '\25')
        one.duration = fmax(scan_number(next + 1, &next), 0);
    if (!strchr("+-", *list) || *next != '\24' || !isfinite(one.onset + one.duration))
        return PIAL_OK;
    if (record_start && (next[1] == '\24' || !next[1]))
        *record_start = one.onset;
    while (*next) {
        size_t length = strcspn(++next, "\24");
        if (length) {
            char *text;
            TRY(check_limit(LIMIT_EVENTS, (double)found->count + 1));
            TRY(text_decode(&text, parser->memory, next, length, parser->edf->path,
                            parser->options));
            one.text = text;
            one.role = event_role_of(one.text);
            APPEND(parser->memory, found->events, found->count, one);
        }
        next += length;
    }
    return PIAL_OK;
}

static pial_status read_signal(const list_parser *parser, const edf_signal *signal, bool keeps_time)
{
    SCRATCH(scratch);
    const edf_file *edf = parser->edf;
    size_t size = signal->samples * number_size(edf->type);
    char *lists;
    ALLOCATE(scratch, lists, size + 1);
    for (size_t r = 0; size && r < edf->records; r++) {
        TRY(byte_file_read(lists, &edf->file,
                           edf->data_offset + r * edf->record_size + signal->offset, size));
        for (size_t at = 0; at < size; at++)
            if (lists[at]) {
                TRY(parse_list(parser, lists + at,
                               keeps_time && !at ? &parser->found->record_starts[r] : NULL));
                at += strlen(lists + at);
            }
    }
    return PIAL_OK;
}

/* Some programs join stretches in a file that they call continuous; others stamp its records with
 * nonsense. The first kind has stamps that are in step but for some jumps forward. */
static bool hides_gaps(const double *starts, const edf_file *edf)
{
    size_t jumps = 0;
    for (size_t r = 1; r < edf->records; r++) {
        double gap = starts[r] - starts[r - 1] - edf->duration;
        if (!(gap >= -LEAST_GAP))
            return false;
        jumps += gap > LEAST_GAP;
    }
    return 2 * jumps < edf->records;
}

pial_status edf_read_annotations(edf_annotations *out, pool *memory, const edf_file *edf,
                                 const pial_options *options)
{
    list_parser parser = {out, memory, edf, options};
    *out = (edf_annotations){0};
    ALLOCATE(memory, out->record_starts, edf->records);
    double *starts = out->record_starts;
    for (size_t r = 0; r < edf->records; r++)
        starts[r] = NAN;
    for (size_t i = 0, seen = 0; i < edf->signal_count; i++)
        if (edf->signals[i].holds_annotations)
            TRY(read_signal(&parser, &edf->signals[i], seen++ == 0));
    bool trusted = edf->discontinuous || hides_gaps(starts, edf);
    double origin = isnan(starts[0]) ? 0 : starts[0];
    starts[0] = 0;
    for (size_t r = 1; r < edf->records; r++) {
        out->unstamped += isnan(starts[r]);
        starts[r] =
            trusted && !isnan(starts[r]) ? starts[r] - origin : starts[r - 1] + edf->duration;
    }
    for (size_t i = 0; i < out->count; i++)
        out->events[i].onset -= origin;
    return PIAL_OK;
}

/* The time in the records laid end to end. One in a gap goes to the end of the record before it,
 * and `*missed` is how far it lay beyond that. */
static double joined_time(double *missed, double time, const edf_file *edf, const double *starts)
{
    size_t low = 0, high = edf->records;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(starts[middle] <= time ? &low : &high) = middle;
    }
    double within = time - starts[low];
    *missed = high < edf->records ? fmax(within - edf->duration, 0) : 0;
    return (double)low * edf->duration + within - *missed;
}

static pial_status add_breaks(pial_recording *recording, const edf_file *edf, const double *starts,
                              double tolerance, const pial_options *options)
{
    mention gaps = {0};
    for (size_t r = 1; r < edf->records; r++) {
        double gap = starts[r] - starts[r - 1] - edf->duration, onset = (double)r * edf->duration;
        if (fabs(gap) <= tolerance)
            continue;
        TRY(recording_add_event(recording,
                                (event){.role = EVENT_BREAK, .implied = true, .onset = onset}));
        mention_add(&gaps, "%.10g ms at %.10g ms", round(1e3 * gap), 1e3 * onset);
    }
    if (gaps.count)
        say_note(options,
                 "%s: the recording has %zu gap%s; times count its samples without them: %s.",
                 edf->path, gaps.count, plural(gaps.count), gaps.text);
    return PIAL_OK;
}

pial_status edf_add_events(pial_recording *recording, const edf_file *edf,
                           const pial_options *options)
{
    SCRATCH(scratch);
    edf_annotations found;
    TRY(edf_read_annotations(&found, scratch, edf, options));
    double whole = (double)edf->records * edf->duration, half_sample = 0.5 / recording->rate;
    double tolerance = fmax(half_sample, LEAST_GAP);
    size_t outside = 0;
    for (size_t i = 0; i < found.count; i++) {
        event one = found.events[i];
        double missed,
            end = joined_time(&missed, one.onset + one.duration, edf, found.record_starts);
        double onset = joined_time(&missed, one.onset, edf, found.record_starts);
        one.onset = fmax(onset, 0);
        one.duration = fmax(fmin(end, whole) - one.onset, 0);
        /* A mark in a gap would be taken for one at the next sample. */
        bool in_gap = missed > tolerance && (one.role == EVENT_MARK || one.duration < half_sample);
        if (in_gap || !(onset <= whole && end >= -half_sample))
            outside++;
        else
            TRY(recording_add_event(recording, one));
    }
    if (outside)
        say_note(options, "%s: %zu annotation%s outside the recorded times left out.", edf->path,
                 outside, plural(outside));
    if (edf->discontinuous && found.unstamped)
        say_warning(options,
                    "%s: it may have gaps, but %zu record%s no time. Each is taken to follow the "
                    "one before.",
                    edf->path, found.unstamped, found.unstamped == 1 ? " states" : "s state");
    return add_breaks(recording, edf, found.record_starts, tolerance, options);
}
