#include "io/gifti/arrays.h"

#include "base/limits.h"
#include "base/shortage.h"
#include "io/paths.h"
#include "io/text.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <zlib.h>

enum { ZLIB_OR_GZIP = 15 + 32 };

static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static pial_status refuse_short(void)
{
    return REFUSE(
        "an array has fewer values than it states: the file is damaged.\nExport it again.");
}

/* In place. */
static bytes from_base64(char *text)
{
    unsigned char value_of[UCHAR_MAX + 1] = {0}, *to = (unsigned char *)text;
    for (size_t i = 0; base64[i]; i++)
        value_of[(unsigned char)base64[i]] = (unsigned char)(i + 1);
    unsigned held = 0, bits = 0;
    for (const char *from = text; *from; from++) {
        unsigned value = value_of[(unsigned char)*from];
        if (!value)
            continue;
        held = held << 6 | (value - 1);
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            *to++ = (unsigned char)(held >> bits);
        }
    }
    return (bytes){(unsigned char *)text, (size_t)(to - (unsigned char *)text)};
}

static pial_status inflate_exactly(bytes *data, pool *memory, size_t size)
{
    if (size / BEST_DEFLATE_RATIO > data->size || data->size > UINT_MAX)
        return refuse_short();
    TRY(check_limit(LIMIT_UNPACKED, (double)size));
    unsigned char *plain;
    ALLOCATE(memory, plain, size + 1);
    z_stream stream = {.next_in = (Bytef *)data->data,
                       .avail_in = (uInt)data->size,
                       .next_out = plain,
                       .avail_out = (uInt)size + 1};
    if (inflateInit2(&stream, ZLIB_OR_GZIP) != Z_OK)
        return shortage(0);
    int outcome = inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
    if (outcome != Z_STREAM_END || stream.total_out != size)
        return REFUSE(
            "the compressed data of an array are damaged.\nCopy or export the file again.");
    *data = (bytes){plain, size};
    return PIAL_OK;
}

static pial_status load_external(bytes *out, pool *memory, const xml_element *array, size_t size,
                                 const char *path)
{
    const char *beside;
    byte_file file;
    unsigned char *data;
    double offset;
    if (!parse_number(&offset, xml_attribute(array, "ExternalFileOffset")) ||
        !(offset >= 0 && offset < 1e15))
        offset = 0;
    TRY(path_beside(&beside, memory, path, path_name(xml_attribute(array, "ExternalFileName"))));
    TRY(byte_file_open(&file, memory, beside));
    TRY_AT(beside, check_fits(file.size, (uint64_t)offset, size, 1));
    ALLOCATE(memory, data, size);
    *out = (bytes){data, size};
    return byte_file_read(data, &file, (uint64_t)offset, size);
}

static pial_status type_of(number_type *out, const xml_element *array)
{
    static const char *const names[] = {
        [U8] = "_UINT8",    [I8] = "_INT8",    [U16] = "_UINT16", [I16] = "_INT16",
        [U32] = "_UINT32",  [I32] = "_INT32",  [U64] = "_UINT64", [I64] = "_INT64",
        [F32] = "_FLOAT32", [F64] = "_FLOAT64"};
    const char *name = xml_attribute(array, "DataType");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i] && ends_with(name, names[i])) {
            *out = (number_type)i;
            return PIAL_OK;
        }
    return REFUSE("an array has the type \"%.40s\", which pial does not read.", name);
}

/* In the order of the file. */
static pial_status decode_values(double **out, pool *memory, const xml_element *array, size_t count,
                                 const char *path)
{
    SCRATCH(scratch);
    const char *encoding = xml_attribute(array, "Encoding");
    const xml_element *data = xml_child(array, "Data");
    number_type type;
    bytes raw;
    TRY(type_of(&type, array));
    if (strcasestr(encoding, "Ext")) {
        TRY(load_external(&raw, scratch, array, count * number_size(type), path));
    } else if (!data) {
        return refuse_short();
    } else if (strcasestr(encoding, "ASCII")) {
        char *rest = data->text;
        if (count > data->length)
            return refuse_short();
        ALLOCATE(memory, *out, count);
        for (size_t i = 0; i < count; i++) {
            const char *word = next_word(&rest);
            if (!word || !word_number(&(*out)[i], word, DECIMAL_POINT))
                return refuse_short();
        }
        return PIAL_OK;
    } else {
        raw = from_base64(data->text);
        if (strcasestr(encoding, "GZ"))
            TRY(inflate_exactly(&raw, scratch, count * number_size(type)));
    }
    if (raw.size / number_size(type) < count)
        return refuse_short();
    ALLOCATE(memory, *out, count);
    decode_numbers(*out, raw.data, count, type,
                   strcasestr(xml_attribute(array, "Endian"), "Big") ? BIG_FIRST : LITTLE_FIRST);
    return PIAL_OK;
}

/* nibabel writes and reads text as a line for each row, whatever order the array states. */
static bool is_table_of_rows(const xml_element *array, size_t rows)
{
    size_t lines = 1;
    if (!strcasestr(xml_attribute(array, "Encoding"), "ASCII"))
        return false;
    for (const char *at = xml_child_text(array, "Data"); *at; at++)
        lines += *at == '\n';
    return lines == rows;
}

pial_status gifti_decode(matrix *out, pool *memory, const xml_element *array, const char *path)
{
    double rows, columns, third, *values;
    if (!parse_number(&columns, xml_attribute(array, "Dim1")) ||
        same_text(xml_attribute(array, "Dimensionality"), "1"))
        columns = 1;
    if (!parse_number(&rows, xml_attribute(array, "Dim0")) || !(rows >= 0 && columns >= 1) ||
        !(rows * columns < 1e12) || (rows < 1 && columns > 3) ||
        (parse_number(&third, xml_attribute(array, "Dim2")) && third > 1))
        return REFUSE("an array has a shape that no surface has.\nExport the file again.");
    bool by_columns = columns > 1 &&
                      strcasestr(xml_attribute(array, "ArrayIndexingOrder"), "Col") &&
                      !is_table_of_rows(array, (size_t)rows);
    TRY(decode_values(&values, memory, array, (size_t)rows * (size_t)columns, path));
    *out = matrix_view(values, (size_t)rows, (size_t)columns);
    if (by_columns) {
        TRY(matrix_new(out, memory, (size_t)rows, (size_t)columns));
        matrix_transpose(*out, matrix_view(values, out->columns, out->rows));
    }
    return PIAL_OK;
}

const char *gifti_metadata(const xml_element *owner, const char *name)
{
    for (const xml_element *entry = xml_child(xml_child(owner, "MetaData"), "MD"); entry;
         entry = xml_next(entry))
        if (same_text(xml_child_text(entry, "Name"), name))
            return xml_child_text(entry, "Value");
    return "";
}

pial_status gifti_add_metadata(string_builder *metadata, const char *name, const char *value)
{
    return string_append(metadata, "<MD><Name>%s</Name><Value>%s</Value></MD>", name, value);
}

pial_status gifti_add_number(string_builder *metadata, const char *name, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.12g", value);
    return gifti_add_metadata(metadata, name, text);
}

void gifti_print_start(FILE *stream, size_t array_count, const char *metadata)
{
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<GIFTI Version=\"1.0\" "
            "NumberOfDataArrays=\"%zu\">\n<MetaData>%s</MetaData>\n<LabelTable/>\n",
            array_count, metadata ? metadata : "");
}

pial_status gifti_print_points(FILE *stream, gifti_array array, const char *space)
{
    SCRATCH(scratch);
    uLong size = array.rows * array.columns * number_size(array.type),
          packed_size = compressBound(size);
    unsigned char *packed;
    char *text;
    ALLOCATE(scratch, packed, packed_size + 2);
    if (compress2(packed, &packed_size, array.values, size, Z_BEST_SPEED) != Z_OK)
        return shortage(0);
    ALLOCATE_2D(scratch, text, packed_size / 3 + 2, 4);
    for (size_t i = 0; i < packed_size; i += 3) {
        unsigned three = (unsigned)(packed[i] << 16 | packed[i + 1] << 8 | packed[i + 2]);
        for (size_t k = 0; k < 4; k++)
            text[i / 3 * 4 + k] =
                (char)(i + k > packed_size ? '=' : base64[three >> (18 - 6 * k) & 63]);
    }
    fprintf(stream,
            "<DataArray Intent=\"NIFTI_INTENT_%s\" DataType=\"NIFTI_TYPE_%s\" "
            "ArrayIndexingOrder=\"RowMajorOrder\" Encoding=\"GZipBase64Binary\" "
            "Endian=\"LittleEndian\" "
            "ExternalFileName=\"\" ExternalFileOffset=\"\" Dimensionality=\"%d\" Dim0=\"%zu\"",
            array.intent, array.type == F32 ? "FLOAT32" : "INT32", array.columns > 1 ? 2 : 1,
            array.rows);
    if (array.columns > 1)
        fprintf(stream, " Dim1=\"%zu\"", array.columns);
    fprintf(stream, ">\n<MetaData>%s</MetaData>\n", array.metadata ? array.metadata : "");
    if (space)
        fprintf(stream,
                "<CoordinateSystemTransformMatrix><DataSpace>NIFTI_XFORM_%s</DataSpace>"
                "<TransformedSpace>NIFTI_XFORM_%s</TransformedSpace>"
                "<MatrixData>1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 "
                "1</MatrixData></CoordinateSystemTransformMatrix>\n",
                space, space);
    fprintf(stream, "<Data>%s</Data>\n</DataArray>\n", text);
    return PIAL_OK;
}

pial_status gifti_print_array(FILE *stream, gifti_array array)
{
    return gifti_print_points(stream, array, NULL);
}

void gifti_print_end(FILE *stream)
{
    fputs("</GIFTI>\n", stream);
}
