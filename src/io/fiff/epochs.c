/* -epo.fif: one matrix of epochs × channels × samples in each part, and an event for each epoch. */
#include "base/limits.h"
#include "io/fiff/recording.h"

#include <string.h>

typedef struct {
    const fiff_file *file;
    fiff_layout layout;
    const fiff_scale *scales;
    size_t first_epoch, epochs;
} epochs_part;

const fiff_node *fiff_epochs_block(const fiff_file *file)
{
    const fiff_node *block = fiff_block(file->root, BLOCK_EPOCHS);
    return block ? block : fiff_block(file->root, BLOCK_OLD_EPOCHS);
}

static pial_status read_samples(matrix out, const pial_recording *recording, size_t index,
                                size_t first)
{
    const epochs_part *part = recording->state;
    while (index >= part->first_epoch + part->epochs)
        part++;
    size_t top = (index - part->first_epoch) * out.rows;
    bool adjacent = out.stride == recording->samples && out.columns == recording->samples;
    if (adjacent)
        TRY(fiff_read_numbers(out.data, part->file, &part->layout, top * out.columns,
                              out.rows * out.columns));
    for (size_t c = 0; c < out.rows; c++) {
        if (!adjacent)
            TRY(fiff_read_numbers(row_of(out, c), part->file, &part->layout,
                                  (top + c) * recording->samples + first, out.columns));
        vector_scale(row_of(out, c), part->scales[c].calibration, out.columns);
    }
    return PIAL_OK;
}

static pial_status read_part(epochs_part *out, pial_recording *recording, fiff_file *file)
{
    OWNED pial_events *events = NULL;
    CREATE(events, NOUN_EVENTS);
    fiff_scale *scales;
    TRY(pool_hold(MEMORY(recording), file));
    TRY(pool_hold(MEMORY(recording), events));
    TRY(fiff_part_scales(&scales, file, recording));
    TRY(fiff_read_events(events, file, fiff_block(file->root, BLOCK_EVENTS)));
    *out = (epochs_part){.file = file,
                         .scales = scales,
                         .first_epoch = recording->segment_count,
                         .epochs = events->count};
    TRY(fiff_layout_of(&out->layout, file, fiff_tag(fiff_epochs_block(file), TAG_EPOCH), "epochs"));
    if (out->layout.rows != events->count * recording->sensors->count ||
        out->layout.columns != recording->samples)
        return FIFF_DAMAGED("its epochs do not fit its events, channels and times");
    TRY(check_limit(LIMIT_SEGMENTS, (double)(recording->segment_count + events->count)));
    for (size_t i = 0; i < events->count; i++) {
        event one = events->events[i];
        if (!one.text)
            TRY(pool_print(&one.text, MEMORY(recording), "%d", one.code));
        one.onset = -recording->start;
        one.segment = recording->segment_count;
        APPEND(MEMORY(recording), recording->events, recording->event_count, one);
        APPEND(MEMORY(recording), recording->segments, recording->segment_count,
               (segment){.name = one.text, .code = one.code, .trials = 1});
    }
    return PIAL_OK;
}

pial_status fiff_read_epochs(pial_recording **out, fiff_file *file, const pial_options *options)
{
    const fiff_node *block = fiff_epochs_block(file);
    double first = fiff_integer(block, TAG_FIRST_SAMPLE, 0);
    double samples = fiff_integer(block, TAG_LAST_SAMPLE, INT32_MIN) - first + 1;
    if (samples < 1)
        return FIFF_DAMAGED("its epochs do not state their times");
    OWNED pial_recording *recording = NULL;
    TRY(fiff_start_recording(&recording, file, NULL, options));
    recording->layout = LAYOUT_EPOCHS;
    recording->samples = (size_t)samples;
    recording->start = first / recording->rate;
    recording->segment_count = 0;
    epochs_part *parts = NULL;
    size_t count = 0;
    for (const fiff_file *last = NULL;;) {
        OWNED fiff_file *next = last ? NULL : retain(file);
        if (last)
            TRY(fiff_open_next(&next, last, count, options));
        if (!next)
            break;
        epochs_part part;
        TRY(read_part(&part, recording, next));
        APPEND(MEMORY(recording), parts, count, part);
        last = part.file;
    }
    if (!recording->segment_count)
        return REFUSE("it holds no epoch: all have been dropped.");
    recording->state = parts;
    recording->read = read_samples;
    *out = retain(recording);
    return PIAL_OK;
}

static bool same_condition(const segment *a, const segment *b)
{
    return a->name && b->name ? strcmp(a->name, b->name) == 0
                              : a->name == b->name && a->code == b->code;
}

/* MNE needs a name and a code of its own for each condition: `firsts` lists those met so far. */
static int free_code(const double *triples, const size_t *firsts, size_t count, int wanted)
{
    int code = MAX(wanted, 1);
    for (int tried = 0; tried != code;) {
        tried = code;
        for (size_t k = 0; k < count; k++)
            if (triples[3 * firsts[k] + 2] == code)
                code = code % INT32_MAX + 1;
    }
    return code;
}

/* The events lie as if the epochs had been recorded end to end. */
static pial_status put_events(FILE *stream, const pial_recording *recording, double first)
{
    SCRATCH(scratch);
    double *triples;
    size_t *firsts, conditions = 0;
    string_builder names = {.memory = scratch};
    ALLOCATE_2D(scratch, triples, recording->segment_count, 3);
    ALLOCATE(scratch, firsts, recording->segment_count);
    for (size_t i = 0; i < recording->segment_count; i++) {
        const segment *one = &recording->segments[i];
        size_t k = 0;
        while (k < conditions && !same_condition(one, &recording->segments[firsts[k]]))
            k++;
        triples[3 * i] = (double)(i * recording->samples) + fmax(-first, 0);
        if (k < conditions) {
            triples[3 * i + 2] = triples[3 * firsts[k] + 2];
            continue;
        }
        int code = free_code(triples, firsts, conditions, one->code);
        triples[3 * i + 2] = code;
        firsts[conditions++] = i;
        size_t from = names.length + (k > 0);
        TRY(one->name ? string_append(&names, "%s%s:%d", k ? ";" : "", one->name, code)
                      : string_append(&names, "%s%d:%d", k ? ";" : "", code, code));
        for (char *mark = names.text + from; (mark = strchr(mark, ';'));)
            *mark = ',';
    }
    fiff_start(stream, BLOCK_EVENTS);
    fiff_put_numbers(stream, TAG_EVENTS, TYPE_I32, triples, 3 * recording->segment_count);
    fiff_put_text(stream, TAG_COMMENT, names.text);
    fiff_end(stream, BLOCK_EVENTS);
    return PIAL_OK;
}

pial_status fiff_put_epochs(FILE *stream, const void *item, const pial_options *options)
{
    const pial_recording *recording = item;
    size_t shape[] = {recording->segment_count, recording->sensors->count, recording->samples};
    double first = round(recording->start * recording->rate);
    TRY(fiff_start_measurement(stream, recording, options));
    fiff_start(stream, BLOCK_PROCESSED);
    fiff_start(stream, BLOCK_EPOCHS);
    TRY(put_events(stream, recording, first));
    fiff_put_integer(stream, TAG_FIRST_SAMPLE, first);
    fiff_put_integer(stream, TAG_LAST_SAMPLE, first + (double)recording->samples - 1);
    TRY(fiff_start_matrix(stream, TAG_EPOCH, TYPE_F32, shape, 3));
    for (size_t i = 0; i < recording->segment_count; i++) {
        TRY(fiff_put_segment(stream, recording, i));
        TRY(say_progress(options, "writing", i + 1, recording->segment_count));
    }
    fiff_end_matrix(stream, shape, 3);
    fiff_end(stream, BLOCK_EPOCHS);
    fiff_end(stream, BLOCK_PROCESSED);
    fiff_end(stream, BLOCK_MEASUREMENT);
    return PIAL_OK;
}
