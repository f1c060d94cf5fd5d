/* NumPy's .npy: a Python dictionary as text, and then one array. */
#include "io/arrays.h"
#include "io/format.h"
#include "io/stored_samples.h"
#include "model/estimate.h"
#include "model/recording.h"
#include "model/table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const char signature[] = "\x93NUMPY";

enum { HEADER_SIZE = 128, TILE_VALUES = 1 << 21 };

typedef struct {
    number_type type;
    byte_order order;
    bool first_fastest;
    size_t dimensions, shape[3];
    uint64_t offset;
} npy_header;

static sniff_score sniff(const probe *file)
{
    return strncmp((const char *)file->start, signature, strlen(signature)) == 0 ? SNIFF_CERTAIN
                                                                                 : SNIFF_NO;
}

/* What follows the key's colon; "" without that key. */
static const char *entry(const char *dictionary, const char *key)
{
    const char *found = strstr(dictionary, key);
    found = found ? strchr(found, ':') : NULL;
    return found ? found + 1 + strspn(found + 1, " '\"") : "";
}

static pial_status parse_type(npy_header *header, const char *text)
{
    static const struct {
        const char *code;
        number_type type;
    } types[] = {{"f8", F64}, {"f4", F32}, {"i8", I64}, {"i4", I32}, {"i2", I16}, {"i1", I8},
                 {"u8", U64}, {"u4", U32}, {"u2", U16}, {"u1", U8},  {"b1", U8}};
    header->order = *text == '>' ? BIG_FIRST : LITTLE_FIRST;
    const char *code = text + strspn(text, "<>|=");
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strncmp(code, types[i].code, 2) == 0 && strcspn(code, "'\"") == 2) {
            header->type = types[i].type;
            return PIAL_OK;
        }
    return REFUSE("this array does not hold plain real numbers, or its header is damaged.\nSave it "
                  "as float64 or float32.");
}

static pial_status parse_shape(npy_header *header, const char *text)
{
    if (*text != '(')
        return REFUSE("the array's header is damaged: it states no shape.\nSave the file again.");
    for (text += 1 + strspn(text + 1, " "); *text != ')'; text += strspn(text, "L, ")) {
        if (*text < '0' || *text > '9')
            return REFUSE("the array's header is damaged: its shape is no list of sizes.\nSave the "
                          "file again.");
        if (header->dimensions == COUNT_OF(header->shape))
            return REFUSE(
                "this array has more than three dimensions.\nSave a matrix, or a stack of them.");
        char *end;
        header->shape[header->dimensions++] = strtoull(text, &end, 10);
        text = end;
    }
    return PIAL_OK;
}

static pial_status read_header(npy_header *header, const byte_file *file)
{
    SCRATCH(scratch);
    unsigned char start[12];
    char *dictionary;
    TRY(byte_file_read(start, file, 0, sizeof start));
    number_type length_type = start[6] == 1 ? U16 : U32;
    size_t length = (size_t)decode_number(start + 8, length_type, LITTLE_FIRST);
    uint64_t offset = 8 + number_size(length_type);
    TRY(check_fits(file->size, offset, length, 1));
    ALLOCATE(scratch, dictionary, length + 1);
    TRY(byte_file_read(dictionary, file, offset, length));
    *header = (npy_header){.first_fastest = *entry(dictionary, "fortran_order") == 'T',
                           .shape = {1, 1, 1},
                           .offset = offset + length};
    TRY(parse_type(header, entry(dictionary, "descr")));
    TRY(parse_shape(header, entry(dictionary, "shape")));
    uint64_t size = number_size(header->type);
    for (size_t i = 0; i < header->dimensions; size *= header->shape[i++]) {
        if (!header->shape[i])
            return REFUSE("this array is empty.");
        TRY(check_fits(file->size, header->offset, header->shape[i], size));
    }
    return PIAL_OK;
}

static pial_status read_array(void **out, const probe *found, const pial_options *options)
{
    (void)options;
    enum { PIECE = 4096 };
    SCRATCH(scratch);
    byte_file file;
    npy_header header;
    OWNED pial_array *array = NULL;
    TRY(byte_file_open(&file, scratch, found->path));
    TRY(read_header(&header, &file));
    TRY(array_new(&array, MAX(header.dimensions, 1), header.shape));
    const size_t *shape = array->shape;
    size_t total = shape[0] * shape[1] * shape[2], size = number_size(header.type);
    for (size_t first = 0; first < total; first += PIECE) {
        double packed[PIECE], values[PIECE];
        size_t count = MIN(total - first, (size_t)PIECE);
        TRY(byte_file_read(packed, &file, header.offset + first * size, count * size));
        decode_numbers(header.first_fastest ? values : array->values + first, packed, count,
                       header.type, header.order);
        for (size_t i = 0; header.first_fastest && i < count; i++) {
            size_t a = (first + i) % shape[0], rest = (first + i) / shape[0];
            array->values[(a * shape[1] + rest % shape[1]) * shape[2] + rest / shape[1]] =
                values[i];
        }
    }
    *out = retain(array);
    return PIAL_OK;
}

/* A matrix stays in its file. */
static pial_status read_recording(void **out, const probe *found, const pial_options *options)
{
    OWNED object *holder = NULL;
    OWNED pial_recording *recording = NULL;
    stored_samples stored;
    npy_header header;
    double *factors;
    CREATE(holder, NOUN_INTERNAL);
    TRY(byte_file_open(&stored.file, &holder->memory, found->path));
    TRY(read_header(&header, &stored.file));
    if (header.dimensions == 3) {
        OWNED void *epochs = NULL;
        TRY(read_array(&epochs, found, options));
        TRY(object_set_path(epochs, found->path));
        return recording_of_array(out, epochs, options);
    }
    bool turned = option_flag(options, &option_transpose);
    size_t shape[] = {1, header.shape[turned], header.shape[!turned]};
    TRY(bare_recording_new(&recording, &factors, shape, NULL,
                           (signal_facts){.rate = NAN, .start = NAN}, found->path, options));
    TRY(pool_hold(MEMORY(recording), holder));
    stored = (stored_samples){
        stored.file, header.offset, header.type, header.order, header.first_fastest == turned,
        factors};
    TRY(recording_use_stored(recording, &stored));
    TRY(bare_recording_check_scale(recording, options));
    *out = retain(recording);
    return PIAL_OK;
}

static pial_status start_file(FILE **out, output_files *files, const char *path, size_t dimensions,
                              const size_t *shape)
{
    SCRATCH(scratch);
    string_builder text = {.memory = scratch};
    TRY(string_append(&text, "{'descr': '<f8', 'fortran_order': False, 'shape': ("));
    for (size_t i = 0; i < dimensions; i++)
        TRY(string_append(&text, "%zu,", shape[i]));
    TRY(string_append(&text, "), }"));
    TRY(output_open(out, files, path));
    fprintf(*out, "%s%c%c%c%c%-*s\n", signature, 1, 0, HEADER_SIZE - 10, 0, HEADER_SIZE - 11,
            text.text);
    return PIAL_OK;
}

static pial_status write_array(const void *item, const char *path, output_files *files,
                               const pial_options *options)
{
    (void)options;
    const pial_array *array = item;
    matrix values = array_matrix(array);
    FILE *stream;
    TRY(start_file(&stream, files, path, array->dimensions, array->shape));
    write_numbers(stream, values.data, values.rows * values.columns, F64, LITTLE_FIRST);
    return PIAL_OK;
}

/* Puts a tile in its place in a stored matrix of `columns`. */
static pial_status write_tile(FILE *stream, const char *path, matrix tile, size_t first_row,
                              size_t first_column, size_t columns)
{
    for (size_t row = 0; row < tile.rows; row++) {
        size_t index = (first_row + row) * columns + first_column;
        if (tile.columns < columns &&
            fseeko(stream, (off_t)(HEADER_SIZE + index * sizeof(double)), SEEK_SET) != 0)
            return output_failure(path, errno);
        write_numbers(stream, row_of(tile, row), tile.columns, F64, LITTLE_FIRST);
    }
    return PIAL_OK;
}

static pial_status write_recording(const void *item, const char *path, output_files *files,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    const pial_recording *recording = item;
    bool epoched = recording->layout == LAYOUT_EPOCHS;
    size_t channels = recording->sensors->count, samples = recording->samples;
    span segments;
    FILE *stream;
    matrix buffer;
    TRY(recording_bare_segments(&segments, recording, path, options));
    size_t shape[] = {segments.count, channels, samples};
    TRY(start_file(&stream, files, path, 2 + epoched, shape + !epoched));
    TRY(matrix_new(&buffer, scratch, channels, recording_tile(recording)));
    for (size_t k = 0; k < shape[0]; k++)
        for (size_t first = 0; first < samples; first += buffer.columns) {
            matrix tile = matrix_columns(buffer, 0, MIN(buffer.columns, samples - first));
            TRY(recording_read(tile, recording, segments.first + k, first));
            TRY(write_tile(stream, path, tile, k * channels, first, samples));
            TRY(say_progress(options, "writing", k * samples + first + tile.columns,
                             shape[0] * samples));
        }
    return PIAL_OK;
}

static pial_status write_estimate(const void *item, const char *path, output_files *files,
                                  const pial_options *options)
{
    SCRATCH(scratch);
    const pial_estimate *estimate = item;
    bool epoched = estimate->epochs > 1;
    size_t sources = estimate->sources->count, samples = estimate->samples;
    size_t shape[] = {estimate->epochs, sources, samples};
    FILE *stream;
    matrix buffer;
    TRY(start_file(&stream, files, path, 2 + epoched, shape + !epoched));
    size_t width = MIN(samples, (size_t)8192);
    TRY(matrix_new(&buffer, scratch, MIN(sources, TILE_VALUES / MAX(width, 1)), width));
    for (size_t k = 0; k < estimate->epochs; k++)
        for (size_t first = 0; first < samples; first += width)
            for (size_t source = 0; source < sources; source += buffer.rows) {
                matrix tile = matrix_view(buffer.data, MIN(buffer.rows, sources - source),
                                          MIN(width, samples - first));
                TRY(estimate_read(tile, estimate, k, source, first));
                TRY(write_tile(stream, path, tile, k * sources + source, first, samples));
                TRY(say_progress(options, "writing",
                                 (k * samples + first) * sources +
                                     (source + tile.rows) * tile.columns,
                                 estimate->epochs * samples * sources));
            }
    return PIAL_OK;
}

/* Where no noun is asked for, the file is a matrix. */
const format format_npy_unasked = {
    .name = "NumPy", .noun = NOUN_ANY, .sniff = sniff, .read = read_array};
const format format_npy = {.name = "NumPy",
                           .noun = NOUN_ARRAY,
                           .extensions = ".npy",
                           .sniff = sniff,
                           .read = read_array,
                           .write = write_array};
const format format_npy_recording = {.name = "NumPy",
                                     .noun = NOUN_RECORDING,
                                     .extensions = ".npy",
                                     .sniff = sniff,
                                     .read = read_recording,
                                     .write = write_recording};
const format format_npy_estimate = {
    .name = "NumPy", .noun = NOUN_ESTIMATE, .extensions = ".npy", .write = write_estimate};
