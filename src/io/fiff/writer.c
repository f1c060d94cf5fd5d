#include "io/fiff/writer.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

void fiff_put_header(FILE *stream, int kind, int type, size_t size)
{
    write_numbers(stream, (double[]){kind, type, (double)size, 0}, 4, I32, BIG_FIRST);
}

void fiff_put_vector(FILE *stream, vec3 vector)
{
    write_numbers(stream, (double[]){vector.x, vector.y, vector.z}, 3, F32, BIG_FIRST);
}

void fiff_put_numbers(FILE *stream, int kind, int type, const double *values, size_t count)
{
    number_type stored = F32;
    fiff_number_type(&stored, type);
    fiff_put_header(stream, kind, type, count * number_size(stored));
    write_numbers(stream, values, count, stored, BIG_FIRST);
}

void fiff_put_integer(FILE *stream, int kind, double value)
{
    fiff_put_numbers(stream, kind, TYPE_I32, &value, 1);
}

void fiff_put_float(FILE *stream, int kind, double value)
{
    fiff_put_numbers(stream, kind, TYPE_F32, &value, 1);
}

void fiff_start(FILE *stream, int block)
{
    fiff_put_integer(stream, TAG_BLOCK_START, block);
}

void fiff_end(FILE *stream, int block)
{
    fiff_put_integer(stream, TAG_BLOCK_END, block);
}

/* Version 1.4, no machine, and the time that MNE reads as no date. */
void fiff_put_id(FILE *stream, int kind)
{
    fiff_put_header(stream, kind, TYPE_ID, 20);
    write_numbers(stream, (double[]){0x10004, 0, 0, 0, INT32_MAX}, 5, I32, BIG_FIRST);
}

static unsigned long next_letter(const unsigned char **text)
{
    unsigned long letter = *(*text)++;
    int more = (letter >= 0xC0) + (letter >= 0xE0) + (letter >= 0xF0);
    if (more)
        letter &= 0x3FU >> more;
    for (; more && (**text & 0xC0) == 0x80; more--)
        letter = letter << 6 | (*(*text)++ & 0x3F);
    return letter;
}

/* Writes UTF-8 as Latin-1, and returns its size; with a NULL stream, only that. MNE decodes a spelt
 * letter only if it has six digits. */
static size_t encode_text(FILE *stream, const char *text, bool in_list)
{
    size_t size = 0;
    for (const unsigned char *next = (const unsigned char *)text; *next;) {
        unsigned long letter = next_letter(&next);
        char spelt[24] = {(char)letter};
        if (letter > 0xFF)
            snprintf(spelt, sizeof spelt, "&#%06lu;", letter);
        else if (letter == ':' && in_list)
            snprintf(spelt, sizeof spelt, "{COLON}");
        size += strlen(spelt);
        if (stream)
            fputs(spelt, stream);
    }
    return size;
}

void fiff_put_text(FILE *stream, int kind, const char *text)
{
    if (!text || !*text)
        return;
    fiff_put_header(stream, kind, TYPE_TEXT, encode_text(NULL, text, false));
    encode_text(stream, text, false);
}

void fiff_put_names(FILE *stream, int kind, const char *const *names, size_t count)
{
    if (!count)
        return;
    size_t size = count - 1;
    for (size_t i = 0; i < count; i++)
        size += encode_text(NULL, names[i], true);
    fiff_put_header(stream, kind, TYPE_TEXT, size);
    for (size_t i = 0; i < count; i++) {
        if (i)
            fputc(':', stream);
        encode_text(stream, names[i], true);
    }
}

pial_status fiff_start_matrix(FILE *stream, int kind, int type, const size_t *shape,
                              size_t dimensions)
{
    double size = 4;
    for (size_t i = 0; i < dimensions; i++)
        size *= (double)shape[i];
    if (size > (double)FIFF_LARGEST)
        return REFUSE("a FIFF matrix holds 2.1 GB at most, and this one has %.1f GB.\nWrite a .h5 "
                      "file instead.",
                      size / 1e9);
    fiff_put_header(stream, kind, TYPE_MATRIX | type, (size_t)size + 4 * (dimensions + 1));
    return PIAL_OK;
}

void fiff_end_matrix(FILE *stream, const size_t *shape, size_t dimensions)
{
    for (size_t i = dimensions; i--;)
        write_number(stream, (double)shape[i], I32, BIG_FIRST);
    write_number(stream, (double)dimensions, I32, BIG_FIRST);
}

pial_status fiff_put_matrix(FILE *stream, int kind, matrix values)
{
    size_t shape[] = {values.rows, values.columns};
    TRY(fiff_start_matrix(stream, kind, TYPE_F32, shape, 2));
    for (size_t row = 0; row < values.rows; row++)
        write_numbers(stream, row_of(values, row), values.columns, F32, BIG_FIRST);
    fiff_end_matrix(stream, shape, 2);
    return PIAL_OK;
}

pial_status fiff_put_points(FILE *stream, int kind, const vec3 *points, size_t count)
{
    size_t shape[] = {count, 3};
    TRY(fiff_start_matrix(stream, kind, TYPE_F32, shape, 2));
    for (size_t i = 0; i < count; i++)
        fiff_put_vector(stream, points[i]);
    fiff_end_matrix(stream, shape, 2);
    return PIAL_OK;
}

pial_status fiff_put_triangles(FILE *stream, int kind, const triangle *triangles, size_t count,
                               const uint32_t *numbers)
{
    size_t shape[] = {count, 3};
    TRY(fiff_start_matrix(stream, kind, TYPE_I32, shape, 2));
    for (size_t t = 0; t < count; t++) {
        double corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] =
                1.0 + (numbers ? numbers[triangles[t].corners[k]] : triangles[t].corners[k]);
        write_numbers(stream, corners, 3, I32, BIG_FIRST);
    }
    fiff_end_matrix(stream, shape, 2);
    return PIAL_OK;
}

static void put_map(FILE *stream, const affine *map)
{
    for (int row = 0; row < 3; row++)
        write_numbers(stream, map->m[row], 3, F32, BIG_FIRST);
    fiff_put_vector(stream, affine_point(map, (vec3){0}));
}

void fiff_put_transform(FILE *stream, int from, int to, const affine *map)
{
    affine back = affine_inverse(map);
    fiff_put_header(stream, TAG_TRANSFORM, TYPE_TRANSFORM, TRANSFORM_SIZE);
    write_numbers(stream, (double[]){from, to}, 2, I32, BIG_FIRST);
    put_map(stream, map);
    put_map(stream, &back);
}

static pial_status check_name(const char *path, noun which)
{
    static const struct {
        const char *ending;
        noun noun;
    } promises[] = {{"raw.fif", NOUN_RECORDING},    {"-ave.fif", NOUN_RECORDING},
                    {"-epo.fif", NOUN_RECORDING},   {"-cov.fif", NOUN_COVARIANCE},
                    {"-fwd.fif", NOUN_LEADFIELD},   {"-src.fif", NOUN_SOURCES},
                    {"-trans.fif", NOUN_TRANSFORM}, {"-eve.fif", NOUN_EVENTS}};
    for (size_t i = 0; i < COUNT_OF(promises); i++) {
        char packed[24];
        snprintf(packed, sizeof packed, "%s.gz", promises[i].ending);
        if (promises[i].noun != which &&
            (ends_with(path, promises[i].ending) || ends_with(path, packed)))
            return MISUSE("a name that ends in %s is for a %s file, and this is a %s file.\nChoose "
                          "another name.",
                          promises[i].ending, noun_name(promises[i].noun), noun_name(which));
    }
    return PIAL_OK;
}

static pial_status write_tags(FILE *stream, fiff_body body, const void *item,
                              const pial_options *options)
{
    fiff_put_id(stream, TAG_FILE_ID);
    fiff_put_integer(stream, TAG_DIRECTORY_POINTER, -1);
    fiff_put_integer(stream, TAG_FREE_LIST, -1);
    TRY(body(stream, item, options));
    write_numbers(stream, (double[]){TAG_NOTHING, TYPE_NOTHING, 0, -1}, 4, I32, BIG_FIRST);
    return PIAL_OK;
}

static void close_stream(void *stream)
{
    fclose(stream);
}

static bool pack(const char *path, FILE *plain)
{
    if (fflush(plain) != 0 || ferror(plain) || fseek(plain, 0, SEEK_SET) != 0)
        return false;
    gzFile packed = gzopen(path, "wb2e");
    bool whole = packed;
    char piece[1 << 16];
    for (size_t size; whole && (size = fread(piece, 1, sizeof piece, plain));)
        whole = gzwrite(packed, piece, (unsigned)size) > 0;
    return gzclose(packed) == Z_OK && whole && !ferror(plain);
}

pial_status fiff_write_file(const char *path, output_files *files, noun which, fiff_body body,
                            const void *item, const pial_options *options)
{
    SCRATCH(scratch);
    FILE *stream;
    TRY(check_name(path, which));
    if (!ends_with(path, ".gz")) {
        TRY(output_open(&stream, files, path));
        return write_tags(stream, body, item, options);
    }
    const char *temporary;
    TRY(output_name(&temporary, files, path));
    stream = tmpfile();
    if (stream) {
        TRY(pool_defer(scratch, close_stream, stream));
        TRY(write_tags(stream, body, item, options));
    }
    if (!stream || !pack(temporary, stream))
        return output_failure(path, errno);
    return PIAL_OK;
}
