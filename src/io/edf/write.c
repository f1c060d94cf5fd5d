/* Writes EDF+ or, for 24 bits, BDF+. The fields for the patient and the date are left unknown. */
#include "io/edf/edf.h"
#include "signal/reference.h"

#include <string.h>

enum { NUMBER_WIDTH = 8, TIME_KEEPING_SIZE = 32, MOST_SIGNALS = 9999, MOST_RECORDS = 99999999 };

/* EDFlib, and so EDFbrowser, refuses a record of over 10 MB. */
enum { MOST_RECORD_VALUES = 3000000, MOST_PADDING = 10000 };

typedef struct {
    const char *unit;
    double factor;                     /* from SI to that unit */
    double range[2];                   /* in that unit */
    char limits[2][NUMBER_WIDTH + 24]; /* the same as text */
    bool whole;                        /* all its values are integers */
} signal_scale;

typedef struct {
    const pial_recording *recording;
    size_t segment;
    number_type type;
    double digital[2];
    signal_scale *scales;
    size_t samples, records; /* in a record; in the file */
    double duration;
    string_builder *annotations; /* of each record, with a line end in place of each NUL */
    size_t annotation_size;
    matrix buffer; /* whole records */
} edf_writer;

/* As many decimals as a field holds, rounded by `rounding`. Returns the value that is written. */
static double print_number(char out[NUMBER_WIDTH + 24], double value, double (*rounding)(double))
{
    for (int decimals = 6; decimals >= 0; decimals--) {
        double power = pow(10, decimals), rounded = rounding(value * power) / power;
        if (snprintf(out, NUMBER_WIDTH + 24, "%.*f", decimals, rounded) <= NUMBER_WIDTH)
            return rounded;
    }
    return NAN;
}

/* Near 1 s, with a duration that the header can state, and dividing the samples if one does. */
static pial_status choose_record(edf_writer *writer)
{
    const pial_recording *recording = writer->recording;
    double rate = recording->rate, least = INFINITY;
    size_t most =
        MIN(MOST_RECORD_VALUES / recording->sensors->count, recording->samples + MOST_PADDING);
    char text[NUMBER_WIDTH + 24];
    writer->samples = 1;
    for (size_t samples = 1; samples <= most && (double)samples <= 10 * rate + 1; samples++) {
        double exact = (double)samples / rate,
               cost = fabs(log(exact)) + (recording->samples % samples ? 3.5 : 0);
        if (cost > least)
            continue;
        double written = print_number(text, exact, round), error = fabs(written / exact - 1);
        cost += error < 1e-12 ? 0 : 100 + 1e9 * error;
        if (cost < least) {
            least = cost;
            writer->samples = samples;
            writer->duration = written;
        }
    }
    writer->records = (recording->samples + writer->samples - 1) / writer->samples;
    if (!(fabs(writer->duration * rate / (double)writer->samples - 1) < 1e-6) ||
        writer->records > MOST_RECORDS)
        return REFUSE("EDF's header cannot state %zu samples at %g Hz.\nWrite .h5 or .fif.",
                      recording->samples, rate);
    return PIAL_OK;
}

static pial_status measure_signals(edf_writer *writer, const char *path,
                                   const pial_options *options)
{
    const pial_recording *recording = writer->recording;
    size_t gaps = 0;
    for (size_t i = 0; i < writer->buffer.rows; i++)
        writer->scales[i] = (signal_scale){.range = {INFINITY, -INFINITY}, .whole = true};
    for (size_t first = 0; first < recording->samples; first += writer->buffer.columns) {
        matrix tile = matrix_columns(writer->buffer, 0,
                                     MIN(writer->buffer.columns, recording->samples - first));
        TRY(recording_read(tile, recording, writer->segment, first));
        for (size_t i = 0; i < tile.rows; i++) {
            signal_scale *own = &writer->scales[i];
            for (const double *value = row_of(tile, i); value < row_of(tile, i) + tile.columns;
                 value++)
                if (isfinite(*value)) {
                    own->range[0] = MIN(own->range[0], *value);
                    own->range[1] = MAX(own->range[1], *value);
                    own->whole = own->whole && *value == floor(*value);
                } else {
                    gaps++;
                }
        }
        TRY(say_progress(options, "measuring", first + tile.columns, recording->samples));
    }
    if (gaps)
        say_warning(options,
                    "%s: EDF has no NaN, so %zu value%s became 0, or the nearest in range.", path,
                    gaps, plural(gaps));
    return PIAL_OK;
}

static pial_status choose_scale(signal_scale *own, const channel *one, const double digital[2])
{
    static const struct {
        channel_unit unit;
        const char *name;
        double factor;
    } units[] = {{UNIT_VOLT, "uV", 1e6},
                 {UNIT_VOLT, "V", 1},
                 {UNIT_TESLA, "fT", 1e15},
                 {UNIT_TESLA, "nT", 1e9},
                 {UNIT_TESLA_PER_METRE, "fT/cm", 1e13},
                 {UNIT_TESLA_PER_METRE, "nT/m", 1e9},
                 {UNIT_NONE, "", 1}};
    channel_unit unit = one->kind == KIND_TRIGGER         ? UNIT_NONE
                        : !one->unit && is_potential(one) ? UNIT_VOLT
                                                          : one->unit;
    double least = isfinite(own->range[0]) ? own->range[0] : 0,
           greatest = fmax(own->range[1], least);
    if (unit == UNIT_NONE && own->whole && least >= digital[0] && greatest <= digital[1]) {
        least = digital[0];
        greatest = digital[1];
    }
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].unit != unit)
            continue;
        own->unit = units[i].name;
        own->factor = units[i].factor;
        own->range[0] = print_number(own->limits[0], least * own->factor, floor);
        own->range[1] =
            print_number(own->limits[1], greatest * own->factor + (least == greatest), ceil);
        if (own->range[0] < own->range[1])
            return PIAL_OK;
    }
    return REFUSE("channel %s reaches %g, which EDF cannot state.\nGive its unit with "
                  "--signal-unit, or write .h5.",
                  one->name, fmax(-least, greatest));
}

static pial_status annotate(edf_writer *writer, double onset, double duration, const char *text)
{
    size_t record = (size_t)fmin(fmax(onset / writer->duration, 0), (double)writer->records - 1);
    string_builder *list = &writer->annotations[record];
    TRY(string_append(list, "%+.7f", onset));
    if (duration > 0)
        TRY(string_append(list, "\25%.7f", duration));
    TRY(string_append(list, "\24%.*s\24\n", (int)strcspn(text, "\n\24\25"), text));
    writer->annotation_size = MAX(writer->annotation_size, list->length);
    return PIAL_OK;
}

static pial_status gather_annotations(edf_writer *writer, pool *memory, const char *path,
                                      const pial_options *options)
{
    const pial_recording *recording = writer->recording;
    size_t padding = writer->records * writer->samples - recording->samples,
           size = number_size(writer->type);
    ALLOCATE(memory, writer->annotations, writer->records);
    for (size_t r = 0; r < writer->records; r++)
        writer->annotations[r].memory = memory;
    for (size_t i = 0; i < recording->event_count; i++) {
        const event *one = &recording->events[i];
        const char *text = one->text;
        if (!text)
            TRY(pool_print(&text, memory, "%d", one->code));
        if (one->role != EVENT_MARK && event_role_of(text) != one->role)
            TRY(pool_print(&text, memory, "%s %s", one->role == EVENT_BAD ? "BAD" : "EDGE",
                           one->text ? one->text : "boundary"));
        if (one->segment == writer->segment)
            TRY(annotate(writer, one->onset, one->duration, text));
    }
    if (padding) {
        TRY(annotate(writer, (double)recording->samples / recording->rate,
                     (double)padding / recording->rate, "BAD_ACQ_SKIP"));
        say_note(options, "%s: its last record is filled with %zu sample%s, marked bad.", path,
                 padding, plural(padding));
    }
    writer->annotation_size = (writer->annotation_size + TIME_KEEPING_SIZE + size) / size * size;
    return PIAL_OK;
}

/* A text that is too long is cut between two letters. */
static void put_field(FILE *stream, int width, const char *text)
{
    int length = 0;
    for (int i = 0; i <= width && (!i || text[i - 1]); i++)
        length = (text[i] & 0xC0) == 0x80 ? length : i;
    fprintf(stream, "%-*.*s", width, length, text);
}

static void put_header(FILE *stream, const edf_writer *writer)
{
    const pial_recording *recording = writer->recording;
    size_t count = recording->sensors->count;
    bool wide = writer->type == I24;
    char text[80] = "";
    print_number(text, writer->duration, round);
    fprintf(stream, "%-8s%-80s%-80s01.01.8500.00.00%-8zu%-44s%-8zu%-8s%-4zu",
            wide ? "\377BIOSEMI" : "0", "X X X X", "Startdate X X X X", EDF_BLOCK * (count + 2),
            wide ? "BDF+C" : "EDF+C", writer->records, text, count + 1);
    for (size_t i = 0; i <= count; i++)
        put_field(stream, EDF_LABEL,
                  i < count ? recording->sensors->channels[i].name
                  : wide    ? "BDF Annotations"
                            : "EDF Annotations");
    put_field(stream, 80 * (int)(count + 1), "");
    for (size_t i = 0; i <= count; i++)
        put_field(stream, 8, i < count ? writer->scales[i].unit : "");
    for (size_t end = 0; end < 2; end++)
        for (size_t i = 0; i <= count; i++)
            put_field(stream, NUMBER_WIDTH,
                      i < count ? writer->scales[i].limits[end]
                      : end     ? "1"
                                : "-1");
    for (size_t i = 0; i < 2 * (count + 1); i++)
        fprintf(stream, "%-8.0f", writer->digital[i > count]);
    snprintf(text, sizeof text, "HP:%gHz LP:%gHz", recording->highpass,
             recording->lowpass > 0 ? recording->lowpass : recording->rate / 2);
    for (size_t i = 0; i <= count; i++)
        put_field(stream, 80, i < count ? text : "");
    for (size_t i = 0; i <= count; i++)
        fprintf(stream, "%-8zu",
                i < count ? writer->samples : writer->annotation_size / number_size(writer->type));
    put_field(stream, 32 * (int)(count + 1), "");
}

/* Overwrites the record's values with what is stored. */
static void put_record(FILE *stream, const edf_writer *writer, matrix values, size_t record)
{
    const double *digital = writer->digital;
    for (size_t i = 0; i < values.rows; i++) {
        const signal_scale *own = &writer->scales[i];
        double *row = row_of(values, i),
               steps = (digital[1] - digital[0]) / (own->range[1] - own->range[0]);
        for (size_t k = 0; k < values.columns; k++) {
            double stored =
                rint(((isfinite(row[k]) ? row[k] * own->factor : 0) - own->range[0]) * steps +
                     digital[0]);
            row[k] = MIN(MAX(stored, digital[0]), digital[1]);
        }
        write_numbers(stream, row, values.columns, writer->type, LITTLE_FIRST);
    }
    const string_builder *list = &writer->annotations[record];
    size_t used = (size_t)fprintf(stream, "%+.7f\24\24%c", (double)record * writer->duration, 0);
    for (size_t i = 0; used + i < writer->annotation_size; i++)
        fputc(i < list->length && list->text[i] != '\n' ? list->text[i] : 0, stream);
}

static pial_status put_records(FILE *stream, const edf_writer *writer, const pial_options *options)
{
    const pial_recording *recording = writer->recording;
    matrix buffer = writer->buffer;
    for (size_t first = 0; first < recording->samples; first += buffer.columns) {
        size_t count = MIN(buffer.columns, recording->samples - first);
        TRY(recording_read(matrix_columns(buffer, 0, count), recording, writer->segment, first));
        for (; count % writer->samples; count++)
            matrix_copy(matrix_columns(buffer, count, 1), matrix_columns(buffer, count - 1, 1));
        for (size_t done = 0; done < count; done += writer->samples)
            put_record(stream, writer, matrix_columns(buffer, done, writer->samples),
                       (first + done) / writer->samples);
        TRY(say_progress(options, "writing", first + count, writer->records * writer->samples));
    }
    return PIAL_OK;
}

pial_status edf_write(const void *item, const char *path, output_files *files,
                      const pial_options *options)
{
    SCRATCH(scratch);
    const pial_recording *recording = item;
    const pial_sensors *sensors = recording->sensors;
    bool wide = ends_with(path, ".bdf");
    double half = wide ? 1 << 23 : 1 << 15;
    edf_writer writer = {
        .recording = recording, .type = wide ? I24 : I16, .digital = {-half, half - 1}};
    span segments;
    mention shortened = {0};
    FILE *stream;
    TRY(recording_bare_segments(&segments, recording, path, options));
    if (segments.count != 1 || sensors->count >= MOST_SIGNALS || !sensors->count ||
        !recording->samples)
        return REFUSE("EDF holds one stretch of fewer than %d channels, and this is %zu of "
                      "%zu.\nWrite .h5, .npy or -epo.fif.",
                      MOST_SIGNALS, segments.count, sensors->count);
    if (recording->start != 0)
        say_note(options, "%s: times in EDF start at 0; the first sample was at %g ms.", path,
                 1e3 * recording->start);
    writer.segment = segments.first;
    TRY(choose_record(&writer));
    ALLOCATE(scratch, writer.scales, sensors->count);
    TRY(matrix_new(&writer.buffer, scratch, sensors->count,
                   MAX(recording_tile(recording) / writer.samples, 1) * writer.samples));
    TRY(measure_signals(&writer, path, options));
    for (size_t i = 0; i < sensors->count; i++) {
        TRY(choose_scale(&writer.scales[i], &sensors->channels[i], writer.digital));
        if (strlen(sensors->channels[i].name) > EDF_LABEL)
            mention_add(&shortened, "%s", sensors->channels[i].name);
    }
    if (shortened.count)
        say_warning(options, "%s: EDF cuts names to %d characters: %s.", path, EDF_LABEL,
                    shortened.text);
    TRY(gather_annotations(&writer, scratch, path, options));
    TRY(output_open(&stream, files, path));
    put_header(stream, &writer);
    return put_records(stream, &writer, options);
}
