/* Raw data: buffers of samples × channels, with skips between them, in one file or several. */
#include "io/fiff/recording.h"
#include "io/paths.h"

#include <string.h>

enum { TILE_NUMBERS = 1 << 15, BUFFER_NUMBERS = 1 << 20, MOST_SKIPPED_FOR_A_BYTE = 100 };

/* A skip has no file, and reads as zeros. */
typedef struct {
    const fiff_file *file;
    fiff_layout layout;
    const fiff_scale *scales;
    size_t first, samples;
} buffer;

typedef struct {
    buffer *buffers;
    size_t count;
    double skipped; /* values, in all channels */
} buffer_list;

const fiff_node *fiff_raw_block(const fiff_file *file)
{
    static const int kinds[] = {BLOCK_RAW, BLOCK_CONTINUOUS, BLOCK_SHIELDED_RAW};
    const fiff_node *block = NULL;
    for (size_t i = 0; i < COUNT_OF(kinds) && !block; i++)
        block = fiff_block(file->root, kinds[i]);
    return block;
}

static pial_status read_buffer(matrix out, const buffer *from, size_t first, matrix room)
{
    for (size_t done = 0; done < out.columns; done += room.rows) {
        size_t count = MIN(room.rows, out.columns - done);
        TRY(fiff_read_numbers(room.data, from->file, &from->layout, (first + done) * out.rows,
                              count * out.rows));
        for (size_t c = 0; c < out.rows; c++) {
            double factor = from->scales[c].range * from->scales[c].calibration;
            for (size_t t = 0; t < count; t++)
                AT(out, c, done + t) = factor * AT(room, t, c);
        }
    }
    return PIAL_OK;
}

static pial_status read_samples(matrix out, const pial_recording *recording, size_t index,
                                size_t first)
{
    (void)index;
    SCRATCH(scratch);
    const buffer_list *list = recording->state;
    size_t low = 0;
    for (size_t high = list->count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(list->buffers[middle].first <= first ? &low : &high) = middle;
    }
    matrix room;
    TRY(matrix_new(&room, scratch, MIN(out.columns, TILE_NUMBERS / out.rows + 1), out.rows));
    for (size_t done = 0; done < out.columns; low++) {
        const buffer *from = &list->buffers[low];
        size_t within = first + done - from->first;
        matrix piece = matrix_columns(out, done, MIN(from->samples - within, out.columns - done));
        if (from->file)
            TRY(read_buffer(piece, from, within, room));
        else
            matrix_fill(piece, 0);
        done += piece.columns;
    }
    return PIAL_OK;
}

static pial_status add_buffer(pial_recording *recording, buffer next)
{
    buffer_list *list = recording->state;
    next.first = recording->samples;
    recording->samples += next.samples;
    APPEND(MEMORY(recording), list->buffers, list->count, next);
    return PIAL_OK;
}

static pial_status add_implied(pial_recording *recording, event_role role, const char *text,
                               double samples)
{
    APPEND(MEMORY(recording), recording->events, recording->event_count,
           (event){.role = role,
                   .implied = true,
                   .onset = (double)recording->samples / recording->rate,
                   .duration = samples / recording->rate,
                   .text = text});
    return PIAL_OK;
}

/* A pause reads as zeros, so a damaged one must not make a small file endless. */
static pial_status add_pause(pial_recording *recording, const fiff_file *file, double samples)
{
    buffer_list *list = recording->state;
    list->skipped += samples * (double)recording->sensors->count;
    if (list->skipped > BUFFER_NUMBERS + MOST_SKIPPED_FOR_A_BYTE * (double)file->bytes.size)
        return FIFF_DAMAGED("it skips far more samples than it holds");
    TRY(add_implied(recording, EVENT_BAD, "BAD_ACQ_SKIP", samples));
    return add_buffer(recording, (buffer){.samples = (size_t)samples});
}

/* A skip counts samples, or buffers as long as the next. Before a part's data it only moves the
 * first sample. */
static pial_status add_part(pial_recording *recording, fiff_file *file)
{
    const fiff_node *block = fiff_raw_block(file);
    size_t channels = recording->sensors->count, before = recording->samples;
    fiff_scale *scales;
    if (!fiff_tag(block, TAG_BUFFER))
        return before ? PIAL_OK : REFUSE("it holds no samples.");
    TRY(fiff_part_scales(&scales, file, recording));
    double skipped_buffers = 0, skipped_samples = 0,
           first = fiff_integer(block, TAG_FIRST_SAMPLE, 0);
    for (const fiff_node *tag = block + 1; tag <= block + block->descendants;
         tag += 1 + tag->descendants) {
        if (!tag->is_block && (tag->kind == TAG_SKIP || tag->kind == TAG_SKIP_SAMPLES))
            *(tag->kind == TAG_SKIP ? &skipped_buffers : &skipped_samples) +=
                tag->size == sizeof(int32_t) ? tag->value : NAN;
        if (tag->is_block || tag->kind != TAG_BUFFER || !tag->size)
            continue;
        buffer next = {.file = file, .scales = scales};
        TRY(fiff_layout_of(&next.layout, file, tag, "samples"));
        next.samples = next.layout.columns / channels;
        double skipped = skipped_buffers * (double)next.samples + skipped_samples;
        if (next.layout.rows != 1 || !next.samples || next.layout.columns % channels)
            return FIFF_DAMAGED("a buffer does not hold whole samples of its channels");
        if (!(skipped >= 0 && skipped + (double)recording->samples <= UINT32_MAX))
            return FIFF_DAMAGED("it skips an impossible number of samples");
        if (!recording->samples) {
            recording->first_sample = (int64_t)(first + skipped);
        } else if (recording->samples == before) {
            if (first + skipped != (double)recording->first_sample + (double)before)
                TRY(add_implied(recording, EVENT_BREAK, "EDGE boundary", 0));
        } else if (skipped > 0) {
            TRY(add_pause(recording, file, skipped));
        }
        TRY(add_buffer(recording, next));
        skipped_buffers = skipped_samples = 0;
    }
    return PIAL_OK;
}

/* Seconds since 1970, or NAN if the block has no date or MNE's stand-in for none. */
static pial_status read_date(double *out, fiff_file *file, const fiff_node *block)
{
    const fiff_node *tag = fiff_tag(block, TAG_DATE);
    matrix parts;
    *out = NAN;
    if (!tag)
        return PIAL_OK;
    TRY(fiff_matrix(&parts, MEMORY(file), file, tag, "date"));
    double microseconds = parts.rows && parts.columns > 1 ? parts.data[1] : 0;
    if (microseconds < 1e6)
        *out = tag->value + 1e-6 * microseconds;
    return PIAL_OK;
}

/* Times count from the annotations' own date or, in an undated file, from sample 0. Only in a
 * dated file with undated annotations do they count from the first sample. */
static pial_status add_annotations(pial_recording *recording, fiff_file *file)
{
    const fiff_node *block = fiff_block(file->root, BLOCK_ANNOTATIONS);
    OWNED pial_events *stored = NULL;
    CREATE(stored, NOUN_EVENTS);
    TRY(pool_hold(MEMORY(recording), stored));
    TRY(fiff_read_annotations(stored, file, block));
    double date, origin, shift = -(double)recording->first_sample / recording->rate;
    TRY(read_date(&date, file, fiff_block(file->root, BLOCK_INFO)));
    TRY(read_date(&origin, file, block));
    if (!isnan(date))
        shift = isnan(origin) ? 0 : shift + (origin - date);
    double length = (double)recording->samples / recording->rate, grace = 0.5 / recording->rate;
    for (size_t i = 0; i < stored->count; i++) {
        event one = stored->events[i];
        double end = one.onset + shift + one.duration;
        if (end < -grace || one.onset + shift > length + grace)
            continue;
        one.onset = fmax(one.onset + shift, 0);
        one.duration = one.duration > 0 ? fmax(fmin(end, length) - one.onset, 0) : 0;
        APPEND(MEMORY(recording), recording->events, recording->event_count, one);
    }
    return PIAL_OK;
}

pial_status fiff_read_raw(pial_recording **out, fiff_file *file, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    buffer_list *list;
    TRY(fiff_start_recording(&recording, file, NULL, options));
    ALLOCATE(MEMORY(recording), list, 1);
    recording->state = list;
    recording->read = read_samples;
    if (fiff_raw_block(file)->kind == BLOCK_SHIELDED_RAW)
        fiff_warn_of_shielding(file, options);
    TRY(pool_hold(MEMORY(recording), file));
    fiff_file *part = file;
    for (size_t count = 1; part; count++) {
        OWNED fiff_file *next = NULL;
        TRY(add_part(recording, part));
        TRY(fiff_open_next(&next, part, count, options));
        TRY(pool_hold(MEMORY(recording), next));
        part = next;
    }
    TRY(add_annotations(recording, file));
    *out = retain(recording);
    return PIAL_OK;
}

/* One file of a recording whose segments are joined end to end. */
typedef struct {
    const pial_recording *recording;
    size_t number, first, count; /* its place among the files, and its samples */
    const char *next_name;       /* or NULL */
} raw_part;

static pial_status put_buffers(FILE *stream, const raw_part *part, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_recording *recording = part->recording;
    size_t channels = recording->sensors->count, end = part->first + part->count;
    size_t most =
        (size_t)fmin(ceil(recording->rate), ceil((double)BUFFER_NUMBERS / (double)channels));
    matrix values, turned;
    TRY(matrix_new(&values, scratch, channels, most));
    TRY(matrix_new(&turned, scratch, most, channels));
    for (size_t at = part->first, count; at < end; at += count) {
        size_t within = at % recording->samples;
        count = MIN(most, MIN(end - at, recording->samples - within));
        TRY(recording_read(matrix_columns(values, 0, count), recording, at / recording->samples,
                           within));
        matrix_transpose(matrix_rows(turned, 0, count), matrix_columns(values, 0, count));
        fiff_put_numbers(stream, TAG_BUFFER, TYPE_F32, turned.data, count * channels);
        TRY(say_progress(options, "writing", at + count,
                         recording->segment_count * recording->samples));
    }
    return PIAL_OK;
}

static pial_status put_part(FILE *stream, const void *item, const pial_options *options)
{
    const raw_part *part = item;
    const pial_recording *recording = part->recording;
    TRY(fiff_start_measurement(stream, recording, part->number ? NULL : options));
    TRY(fiff_put_annotations(stream, recording, (double)recording->first_sample / recording->rate));
    fiff_start(stream, BLOCK_RAW);
    fiff_put_integer(stream, TAG_FIRST_SAMPLE,
                     (double)recording->first_sample + (double)part->first);
    TRY(put_buffers(stream, part, options));
    if (part->next_name) {
        fiff_start(stream, BLOCK_REFERENCE);
        fiff_put_integer(stream, TAG_REFERENCE_ROLE, ROLE_NEXT_PART);
        fiff_put_text(stream, TAG_REFERENCE_NAME, part->next_name);
        fiff_put_integer(stream, TAG_REFERENCE_NUMBER, (double)part->number + 1);
        fiff_end(stream, BLOCK_REFERENCE);
    }
    fiff_end(stream, BLOCK_RAW);
    fiff_end(stream, BLOCK_MEASUREMENT);
    return PIAL_OK;
}

pial_status fiff_write_raw(const pial_recording *recording, const char *path, output_files *files,
                           const pial_options *options)
{
    SCRATCH(scratch);
    /* Offsets have 31 bits; a tenth of them is left for the information and the tags' headers. */
    size_t most = FIFF_LARGEST / 10 * 9 / (sizeof(float) * recording->sensors->count);
    size_t total = recording->segment_count * recording->samples;
    int stem = (int)(strlen(path) - strlen(ends_with(path, ".gz") ? ".fif.gz" : ".fif"));
    const char *here = path, *next;
    for (raw_part part = {.recording = recording}; part.first < total;
         part.first += most, part.number++) {
        TRY(pool_print(&next, scratch, "%.*s-%zu%s", stem, path, part.number + 1, path + stem));
        part.count = MIN(most, total - part.first);
        part.next_name = part.first + part.count < total ? path_name(next) : NULL;
        TRY(fiff_write_file(here, files, NOUN_RECORDING, put_part, &part, options));
        here = next;
    }
    return PIAL_OK;
}
