/* An EDF file as a recording. Slower signals are interpolated to the rate of the fastest. */
#include "io/channels.h"
#include "io/edf/edf.h"
#include "signal/resampler.h"

#include <string.h>

enum { PIECE_SIZE = 1 << 19, TRIGGER_BITS = 0x1FFFF };

typedef struct {
    const edf_signal *signal;
    double gain, offset; /* from a stored number to SI */
    bool is_trigger;
    resampler to_fastest; /* of a slower signal */
} edf_channel;

typedef struct {
    edf_file edf;
    edf_channel *channels;
    size_t samples; /* in a record, at the recording's rate */
    bool has_slower;
} edf_reader;

/* Records that were read in one piece. */
typedef struct {
    unsigned char *data;
    span records;
} edf_piece;

static void calibrate(double *out, const unsigned char *stored, size_t count,
                      const edf_channel *one, number_type type)
{
    double gain = one->gain, offset = one->offset;
    if (type == I16) {
        const int16_t *numbers = (const int16_t *)stored;
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            out[i] = numbers[i] * gain + offset;
        return;
    }
    decode_numbers(out, stored, count, type, LITTLE_FIRST);
    /* Above the trigger's bits, BioSemi keeps the amplifier's state. */
    for (size_t i = 0; i < count; i++)
        out[i] = one->is_trigger ? (int32_t)out[i] & TRIGGER_BITS : out[i] * gain + offset;
}

/* Samples at the signal's own rate, from the piece where it has them and else from the file. */
static pial_status read_stored(double *out, span wanted, const edf_file *edf,
                               const edf_channel *one, const edf_piece *piece)
{
    int32_t spare[2048];
    size_t size = number_size(edf->type), each = one->signal->samples;
    for (size_t done = 0, count; done < wanted.count; done += count) {
        size_t record = (wanted.first + done) / each, within = (wanted.first + done) % each;
        uint64_t offset = one->signal->offset + within * size;
        const unsigned char *stored = (const unsigned char *)spare;
        count = MIN(MIN(wanted.count - done, each - within), COUNT_OF(spare));
        if (record - piece->records.first < piece->records.count)
            stored = piece->data + (record - piece->records.first) * edf->record_size + offset;
        else
            TRY(byte_file_read(spare, &edf->file,
                               edf->data_offset + record * edf->record_size + offset,
                               count * size));
        calibrate(out + done, stored, count, one, edf->type);
    }
    return PIAL_OK;
}

static pial_status read_channel(double *out, span wanted, span stretch, const edf_reader *reader,
                                const edf_channel *one, const edf_piece *piece)
{
    size_t each = one->signal->samples;
    if (each == reader->samples)
        return read_stored(out, wanted, &reader->edf, one, piece);
    SCRATCH(scratch);
    span within = {stretch.first * each / reader->samples,
                   MAX(stretch.count * each / reader->samples, 1)};
    span held = resampler_needs(&one->to_fastest, wanted, within);
    double *stored;
    ALLOCATE(scratch, stored, held.count);
    TRY(read_stored(stored, held, &reader->edf, one, piece));
    (one->is_trigger ? resampler_hold : resampler_apply)(out, wanted, &one->to_fastest, stored,
                                                         held);
    return PIAL_OK;
}

static pial_status read_samples(matrix out, const pial_recording *recording, size_t segment_index,
                                size_t first)
{
    SCRATCH(scratch);
    const edf_reader *reader = recording->state;
    const edf_file *edf = &reader->edf;
    size_t each = reader->samples, end = first + out.columns;
    size_t most = MIN(PIECE_SIZE / edf->record_size, (end - 1) / each + 1 - first / each);
    edf_piece piece;
    /* Only interpolation has to stop at breaks. */
    span stretch = {0, reader->has_slower ? 0 : recording->samples};
    ALLOCATE_2D(scratch, piece.data, most, edf->record_size);
    for (span wanted = {first, 0}; wanted.first < end; wanted.first += wanted.count) {
        if (wanted.first >= stretch.first + stretch.count)
            stretch = recording_stretch(recording, segment_index, wanted.first);
        size_t record = wanted.first / each;
        size_t stop = MIN(MIN(end, stretch.first + stretch.count), (record + MAX(most, 1)) * each);
        wanted.count = stop - wanted.first;
        piece.records = (span){record, MIN(most, (stop - 1) / each + 1 - record)};
        TRY(byte_file_read(piece.data, &edf->file, edf->data_offset + record * edf->record_size,
                           piece.records.count * edf->record_size));
        for (size_t i = 0; i < out.rows; i++)
            TRY(read_channel(&AT(out, i, wanted.first - first), wanted, stretch, reader,
                             &reader->channels[i], &piece));
    }
    return PIAL_OK;
}

static pial_status describe_channels(pial_sensors *sensors, edf_reader *reader, pool *memory,
                                     const char *path, const pial_options *options)
{
    mention slower = {0}, unscaled = {0};
    for (size_t i = 0; i < sensors->count; i++) {
        edf_channel *one = &reader->channels[i];
        const edf_signal *signal = one->signal;
        double factor, physical = signal->physical[1] - signal->physical[0];
        double digital = signal->digital[1] - signal->digital[0];
        TRY(channel_describe(&factor, sensors, i, signal->label, signal->unit));
        one->is_trigger = sensors->channels[i].kind == KIND_TRIGGER;
        one->gain = factor * (physical != 0 ? physical : 1) / (digital != 0 ? digital : 1);
        one->offset = factor * signal->physical[0] - signal->digital[0] * one->gain;
        if ((physical == 0 || digital == 0) && !one->is_trigger) {
            sensors->channels[i].bad = true;
            mention_add(&unscaled, "%s", signal->label);
        }
        if (signal->samples == reader->samples)
            continue;
        reader->has_slower = true;
        mention_add(&slower, "%s", signal->label);
        if (i && one[-1].signal->samples == signal->samples)
            one->to_fastest = one[-1].to_fastest;
        else
            TRY(resampler_design(&one->to_fastest, memory, reader->samples, signal->samples));
    }
    if (slower.count)
        say_note(options, "%s: slower channels were brought to %g Hz: %s.", path,
                 (double)reader->samples / reader->edf.duration, slower.text);
    if (unscaled.count)
        say_warning(options,
                    "%s: channels with an empty range have no scale, and are marked bad: %s.", path,
                    unscaled.text);
    return channels_number_repeats(sensors, path, options);
}

/* The frequency after a key in a text such as "HP:0.1Hz LP:1kHz", or 0. A filter may also be stated
 * by its time constant: "HP:10s". */
static double stated_frequency(const char *filters, const char *key)
{
    const char *found = strcasestr(filters, key), *unit = "";
    double value = found ? scan_number(found + strlen(key), &unit) : 0;
    unit += strspn(unit, " ");
    if (starts_with(unit, "kHz"))
        value *= 1e3;
    else if (starts_with(unit, "s"))
        value = 1 / (2 * M_PI * value);
    return isfinite(value) && value > 0 ? value : 0;
}

static pial_status list_channels(size_t *count, edf_reader *reader, pool *memory)
{
    const edf_file *edf = &reader->edf;
    *count = 0;
    for (const edf_signal *one = edf->signals; one < edf->signals + edf->signal_count; one++)
        if (!one->holds_annotations && one->samples) {
            APPEND(memory, reader->channels, *count, (edf_channel){.signal = one});
            reader->samples = MAX(reader->samples, one->samples);
        }
    if (!*count)
        return REFUSE("this EDF file holds annotations and no signals.");
    if (!(edf->duration > 0))
        return REFUSE(
            "the EDF header is damaged: a record lasts %g s.\nCopy or export the file again.",
            edf->duration);
    return PIAL_OK;
}

static pial_status read_recording(void **out, const probe *file, const pial_options *options)
{
    OWNED object *holder = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_recording *recording = NULL;
    edf_reader *reader;
    size_t count;
    CREATE(holder, NOUN_INTERNAL);
    ALLOCATE(&holder->memory, reader, 1);
    TRY(edf_open(&reader->edf, &holder->memory, file->path, options));
    TRY(list_channels(&count, reader, &holder->memory));
    TRY(sensors_new(&sensors, count));
    TRY(describe_channels(sensors, reader, &holder->memory, file->path, options));
    TRY(recording_new(&recording, sensors, 1, reader->edf.records * reader->samples,
                      (double)reader->samples / reader->edf.duration));
    TRY(pool_hold(MEMORY(recording), holder));
    recording->read = read_samples;
    recording->state = reader;
    recording->highpass = stated_frequency(reader->channels[0].signal->filters, "HP:");
    recording->lowpass = stated_frequency(reader->channels[0].signal->filters, "LP:");
    TRY(edf_add_events(recording, &reader->edf, options));
    *out = retain(recording);
    return PIAL_OK;
}

static pial_status read_events(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_events *events = NULL;
    edf_file edf;
    edf_annotations found;
    CREATE(events, NOUN_EVENTS);
    TRY(edf_open(&edf, scratch, file->path, options));
    TRY(edf_read_annotations(&found, MEMORY(events), &edf, options));
    events->events = found.events;
    events->count = found.count;
    *out = retain(events);
    return PIAL_OK;
}

static bool has_signature(const probe *file)
{
    const char *start = (const char *)file->start;
    return starts_with(start, "\377BIOSEMI") ||
           (starts_with(start, "0       ") && file->start_size >= EDF_BLOCK &&
            !memchr(start, '\n', EDF_BLOCK));
}

/* Scorers' programs write such a file beside the recording. */
static sniff_score sniff_events(const probe *file)
{
    const char *start = (const char *)file->start, *end;
    return has_signature(file) && file->start_size > EDF_BLOCK &&
                   scan_number(start + 252, &end) == 1 && edf_is_annotation_label(start + EDF_BLOCK)
               ? SNIFF_CERTAIN
               : SNIFF_NO;
}

static sniff_score sniff_recording(const probe *file)
{
    if (has_signature(file))
        return sniff_events(file) ? SNIFF_NO : SNIFF_CERTAIN;
    return ends_with(file->name, ".edf") || ends_with(file->name, ".bdf") ? SNIFF_LIKELY : SNIFF_NO;
}

const format format_edf = {.name = "EDF, BDF",
                           .noun = NOUN_RECORDING,
                           .extensions = ".edf .bdf",
                           .sniff = sniff_recording,
                           .read = read_recording,
                           .write = edf_write};
const format format_edf_events = {.name = "EDF+ annotations",
                                  .noun = NOUN_EVENTS,
                                  .extensions = ".edf",
                                  .sniff = sniff_events,
                                  .read = read_events};
