/* Events (-eve.fif) and annotations (-annot.fif). */
#include "base/limits.h"
#include "io/fiff/recording.h"

#include <string.h>

/* The list "name:code;name:code". */
static pial_status name_events(pial_events *events, const char *legend)
{
    string_list entries = {0};
    TRY(split_text(&entries, MEMORY(events), legend, ';'));
    for (size_t i = 0; i < entries.count; i++) {
        const char *colon = strrchr(entries.items[i], ':'), *name;
        double code;
        if (!colon || !parse_number(&code, colon + 1))
            continue;
        TRY(pool_print(&name, MEMORY(events), "%.*s", (int)(colon - entries.items[i]),
                       entries.items[i]));
        for (event *one = events->events; one < events->events + events->count; one++)
            if (one->code == code && !one->text)
                one->text = name;
    }
    return PIAL_OK;
}

static pial_status add_trigger(pial_events *events, double sample, double code)
{
    if (!isfinite(sample) || !(code >= INT32_MIN && code <= UINT32_MAX))
        return FIFF_DAMAGED("an event's sample or code is out of range");
    APPEND(MEMORY(events), events->events, events->count,
           (event){.onset = sample, .code = (int)(int64_t)code});
    events->in_samples = true;
    return PIAL_OK;
}

pial_status fiff_read_events(pial_events *events, const fiff_file *file, const fiff_node *block)
{
    SCRATCH(scratch);
    matrix triples;
    const char *legend;
    TRY(fiff_rows(&triples, scratch, file, fiff_tag(block, TAG_EVENTS), NO_INDEX, 3, "events"));
    TRY(check_limit(LIMIT_EVENTS, (double)triples.rows));
    for (size_t i = 0; i < triples.rows; i++)
        TRY(add_trigger(events, AT(triples, i, 0), AT(triples, i, 2)));
    TRY(fiff_text(&legend, scratch, file, block, TAG_COMMENT));
    return legend && events->count ? name_events(events, legend) : PIAL_OK;
}

pial_status fiff_read_annotations(pial_events *events, const fiff_file *file,
                                  const fiff_node *block)
{
    SCRATCH(scratch);
    const fiff_node *tag = fiff_tag(block, TAG_ONSETS);
    if (!tag || !tag->size)
        return PIAL_OK;
    matrix onsets, ends;
    string_list texts;
    TRY(fiff_rows(&onsets, scratch, file, tag, NO_INDEX, 1, "annotations"));
    TRY(check_limit(LIMIT_EVENTS, (double)onsets.rows));
    TRY(fiff_rows(&ends, scratch, file, fiff_tag(block, TAG_ENDS), onsets.rows, 1, "annotations"));
    TRY(fiff_names(&texts, MEMORY(events), file, block, TAG_COMMENT));
    if ((texts.count && texts.count != onsets.rows) || !matrix_is_finite(onsets))
        return FIFF_DAMAGED("its annotations' texts and times do not fit");
    for (size_t i = 0; i < onsets.rows; i++) {
        const char *text = texts.count ? texts.items[i] : "";
        event one = {.role = event_role_of(text),
                     .onset = onsets.data[i],
                     .duration =
                         isfinite(ends.data[i]) ? fmax(ends.data[i] - onsets.data[i], 0) : 0,
                     .text = text};
        APPEND(MEMORY(events), events->events, events->count, one);
    }
    return PIAL_OK;
}

/* MNE knows an annotation's role by the start of its text. */
static pial_status annotation_text(const char **out, pool *memory, const event *one)
{
    const char *role = one->role == EVENT_BAD ? "BAD" : one->role == EVENT_BREAK ? "EDGE" : "";
    if (!one->text || !*one->text)
        return *role ? pool_print(out, memory, "%s", role)
                     : pool_print(out, memory, "%d", one->code);
    if (starts_with(one->text, role))
        return pool_print(out, memory, "%s", one->text);
    return pool_print(out, memory, "%s %s", role, one->text);
}

pial_status fiff_put_annotations(FILE *stream, const pial_recording *recording, double shift)
{
    SCRATCH(scratch);
    size_t stored = recording->event_count, count = stored + recording->segment_count - 1;
    if (!count)
        return PIAL_OK;
    double *onsets, *ends, length = (double)recording->samples / recording->rate;
    const char **texts;
    ALLOCATE(scratch, onsets, count);
    ALLOCATE(scratch, ends, count);
    ALLOCATE(scratch, texts, count);
    for (size_t i = 0; i < count; i++) {
        event one =
            i < stored
                ? recording->events[i]
                : (event){.role = EVENT_BREAK, .segment = i - stored + 1, .text = "boundary"};
        onsets[i] = shift + (double)one.segment * length + one.onset;
        ends[i] = onsets[i] + one.duration;
        TRY(annotation_text(&texts[i], scratch, &one));
    }
    /* In double precision: after an hour, single is off by a sample at 8 kHz. */
    fiff_start(stream, BLOCK_ANNOTATIONS);
    fiff_put_numbers(stream, TAG_ONSETS, TYPE_F64, onsets, count);
    fiff_put_numbers(stream, TAG_ENDS, TYPE_F64, ends, count);
    fiff_put_names(stream, TAG_COMMENT, texts, count);
    fiff_end(stream, BLOCK_ANNOTATIONS);
    return PIAL_OK;
}

static pial_status read_events(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_events *events = NULL;
    TRY(fiff_open(&file, found->path, options));
    CREATE(events, NOUN_EVENTS);
    const fiff_node *annotations = fiff_block(file->root, BLOCK_ANNOTATIONS);
    TRY(annotations ? fiff_read_annotations(events, file, annotations)
                    : fiff_read_events(events, file, fiff_block(file->root, BLOCK_EVENTS)));
    *out = retain(events);
    return PIAL_OK;
}

static sniff_score sniff(const probe *file)
{
    return fiff_sniff(file, NOUN_EVENTS);
}

const format format_fiff_events = {.name = "FIFF events",
                                   .noun = NOUN_EVENTS,
                                   .extensions = "-eve.fif -annot.fif",
                                   .sniff = sniff,
                                   .read = read_events};
