/* -cov.fif: the lower triangle by rows, or the diagonal. */
#include "model/covariance.h"
#include "io/fiff/sensors.h"

static void unpack_values(pial_covariance *covariance, matrix stored)
{
    size_t count = covariance->sensors->count;
    const double *next = stored.data;
    for (size_t i = 0; i < count; i++)
        for (size_t j = covariance->diagonal ? i : 0; j <= i; j++)
            AT(covariance->values, i, j) = AT(covariance->values, j, i) = *next++;
}

static pial_status read_covariance(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    TRY(fiff_open(&file, found->path, options));
    const fiff_node *block = fiff_block(file->root, BLOCK_COVARIANCE);
    while (block && fiff_integer(block, TAG_COVARIANCE_KIND, 0) != COVARIANCE_OF_NOISE)
        block = fiff_next_block(file->root, BLOCK_COVARIANCE, block);
    if (!block)
        return REFUSE("it holds no noise covariance.");
    string_list names;
    TRY(fiff_names(&names, MEMORY(file), file, block, TAG_ROW_NAMES));
    int count = fiff_integer(block, TAG_COVARIANCE_SIZE, 0);
    bool diagonal = !fiff_tag(block, TAG_COVARIANCE);
    if (count < 1 || (names.count && names.count != (size_t)count))
        return FIFF_DAMAGED("it names another number of channels than it states");
    matrix stored;
    TRY(fiff_rows(&stored, MEMORY(file), file,
                  fiff_tag(block, diagonal ? TAG_COVARIANCE_DIAGONAL : TAG_COVARIANCE),
                  diagonal ? (size_t)count : (size_t)count * ((size_t)count + 1) / 2, 1,
                  "covariance"));
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_new(&sensors, (size_t)count));
    sensors->unnamed = !names.count;
    for (size_t i = 0; i < names.count; i++)
        TRY(pool_print(&sensors->channels[i].name, MEMORY(sensors), "%s", names.items[i]));
    TRY(fiff_read_processing(sensors, file, block));
    OWNED pial_covariance *covariance = NULL;
    TRY(covariance_new(&covariance, sensors));
    covariance->diagonal = diagonal;
    covariance->degrees_of_freedom = fmax(0, fiff_number(block, TAG_DEGREES_OF_FREEDOM, 0));
    unpack_values(covariance, stored);
    *out = retain(covariance);
    return PIAL_OK;
}

static pial_status put_covariance(FILE *stream, const void *item, const pial_options *options)
{
    (void)options;
    const pial_covariance *covariance = item;
    size_t count = covariance->sensors->count;
    size_t size = sizeof(double) * (covariance->diagonal ? count : count * (count + 1) / 2);
    if (size > FIFF_LARGEST)
        return REFUSE("this covariance is too large for FIFF.\nWrite a .h5 file instead.");
    fiff_start(stream, BLOCK_COVARIANCE);
    fiff_put_integer(stream, TAG_COVARIANCE_KIND, COVARIANCE_OF_NOISE);
    fiff_put_integer(stream, TAG_COVARIANCE_SIZE, (double)count);
    fiff_put_integer(stream, TAG_DEGREES_OF_FREEDOM,
                     fmin(round(covariance->degrees_of_freedom), INT32_MAX));
    TRY(fiff_put_channel_names(stream, TAG_ROW_NAMES, covariance->sensors));
    fiff_put_header(stream, covariance->diagonal ? TAG_COVARIANCE_DIAGONAL : TAG_COVARIANCE,
                    TYPE_F64, size);
    for (size_t i = 0; i < count; i++) {
        size_t first = covariance->diagonal ? i : 0;
        write_numbers(stream, &AT(covariance->values, i, first), i + 1 - first, F64, BIG_FIRST);
    }
    TRY(fiff_put_processing(stream, covariance->sensors));
    fiff_end(stream, BLOCK_COVARIANCE);
    return PIAL_OK;
}

static pial_status write_covariance(const void *item, const char *path, output_files *files,
                                    const pial_options *options)
{
    return fiff_write_file(path, files, NOUN_COVARIANCE, put_covariance, item, options);
}

static sniff_score sniff(const probe *file)
{
    return fiff_sniff(file, NOUN_COVARIANCE);
}

const format format_fiff_covariance = {.name = "FIFF covariance",
                                       .noun = NOUN_COVARIANCE,
                                       .extensions = FIFF_ENDINGS("cov") FIFF_ANY_ENDING,
                                       .sniff = sniff,
                                       .read = read_covariance,
                                       .write = write_covariance};
