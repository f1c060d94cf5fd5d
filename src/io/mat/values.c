/* The numbers and texts of a MAT-file's values. */
#include "io/mat/mat.h"
#include "io/packed.h"
#include "io/text.h"

#include <string.h>

static pial_status refuse_value(mat_value value, const char *cause)
{
    const char *name = value.node && *value.node->name ? value.node->name : "a variable";
    return REFUSE("%s %s.\nSave it again as a real matrix.", name, cause);
}

pial_status mat_check_numbers(mat_value value)
{
    if (!mat_is(value, MAT_NUMBERS))
        return refuse_value(value, "is missing, or holds no numbers");
    return value.node->is_complex ? refuse_value(value, "is complex") : PIAL_OK;
}

static double number_in(const mat_node *node, size_t index)
{
    size_t size = number_size(node->type);
    return index < node->data.size / size
               ? decode_number(node->data.data + index * size, node->type, node->order)
               : NAN;
}

double mat_number(mat_value value, size_t index)
{
    return mat_is(value, MAT_NUMBERS) ? number_in(value.node, index) : NAN;
}

static pial_status unpack_sparse(pial_array **out, mat_value value)
{
    SCRATCH(scratch);
    const mat_node *rows = value.node->children, *starts = rows + 1, *values = rows + 2;
    size_t columns = mat_size(value, 1);
    double count = number_in(starts, columns);
    matrix entries;
    if (value.node->is_complex ||
        !(count >= 0 &&
          count <= (double)MIN(rows->count, values->data.size / number_size(values->type))))
        return refuse_value(value, "is complex or damaged");
    TRY(matrix_new(&entries, scratch, (size_t)count, 3));
    for (size_t i = 0, column = 0; i < entries.rows; i++) {
        while (number_in(starts, column + 1) <= (double)i)
            column++;
        AT(entries, i, 0) = number_in(rows, i);
        AT(entries, i, 1) = (double)column;
        AT(entries, i, 2) = number_in(values, i);
    }
    return array_from_entries(out, (double)mat_size(value, 0), (double)columns, entries);
}

static pial_status unpack_dense(pial_array **out, mat_value value)
{
    enum { BAND = 32 };
    SCRATCH(scratch);
    OWNED pial_array *array = NULL;
    matrix band;
    TRY(mat_check_numbers(value));
    const mat_node *node = value.node;
    const size_t *shape = node->shape;
    size_t columns = shape[1] * shape[2];
    if (shape[0] * columns != node->count)
        return refuse_value(value, "has more than three dimensions");
    TRY(array_new(&array, shape[2] > 1 ? 3 : 2, shape));
    TRY(object_set_path(array, value.file->base.path));
    TRY(matrix_new(&band, scratch, MIN(columns, (size_t)BAND), shape[0]));
    for (size_t first = 0; first < columns; first += BAND) {
        size_t count = MIN(columns - first, (size_t)BAND), places[BAND];
        decode_numbers(band.data, node->data.data + first * shape[0] * number_size(node->type),
                       count * shape[0], node->type, node->order);
        for (size_t k = 0; k < count; k++)
            places[k] = (first + k) % shape[1] * shape[2] + (first + k) / shape[1];
        for (size_t row = 0; row < shape[0]; row++)
            for (size_t k = 0; k < count; k++)
                array->values[row * columns + places[k]] = AT(band, k, row);
    }
    *out = retain(array);
    return PIAL_OK;
}

pial_status mat_array(pial_array **out, mat_value value)
{
    if (mat_is(value, MAT_SPARSE))
        return unpack_sparse(out, value);
    if (!mat_is(value, MAT_STRUCT))
        return unpack_dense(out, value);
    OWNED pial_array *packed = NULL;
    TRY(unpack_dense(&packed, mat_member(value, "data")));
    return array_from_triangle(out, packed->values, packed->shape[0] * packed->shape[1]);
}

/* The bytes of a row of characters that are stored as UTF-8 or in a legacy code page. */
static char *copy_row(char *to, const mat_node *node, size_t row)
{
    bool is_utf8 = node->data.size > node->count;
    for (size_t i = 0, character = 0; i < node->data.size; i++) {
        character += i && !(is_utf8 && (node->data.data[i] & 0xC0) == 0x80);
        if (character % node->shape[0] == row)
            *to++ = (char)node->data.data[i];
    }
    return to;
}

/* The same from UTF-16 or UTF-32. */
static char *encode_row(char *to, const mat_node *node, size_t row)
{
    for (size_t i = row, rows = node->shape[0]; i < node->count; i += rows) {
        double code = number_in(node, i), low = number_in(node, i + rows) - 0xDC00;
        if (code >= 0xD800 && code < 0xDC00 && low >= 0 && low < 0x400) {
            code = 0x10000 + 0x400 * (code - 0xD800) + low;
            i += rows;
        }
        to = put_letter(to, code >= 0 && code < UINT32_MAX ? (uint32_t)code : UINT32_MAX);
    }
    return to;
}

static pial_status text_of_row(const char **out, pool *memory, mat_value value, size_t row)
{
    SCRATCH(scratch);
    const mat_node *node = value.node;
    bool is_narrow = number_size(node->type) == 1;
    char *encoded, *decoded;
    ALLOCATE(scratch, encoded, is_narrow ? node->data.size : 4 * (node->count / node->shape[0]));
    char *end = (is_narrow ? copy_row : encode_row)(encoded, node, row);
    TRY(text_decode(&decoded, memory, encoded, (size_t)(end - encoded), NULL, NULL));
    *out = trim(decoded);
    return PIAL_OK;
}

pial_status mat_text(const char **out, pool *memory, mat_value value)
{
    if (mat_is(value, MAT_CELLS))
        value = mat_element(value, 0);
    if (mat_is(value, MAT_TEXT))
        return text_of_row(out, memory, value, 0);
    *out = "";
    return isnan(mat_number(value, 0)) ? PIAL_OK
                                       : pool_print(out, memory, "%.15g", mat_number(value, 0));
}

pial_status mat_names(const char ***out, pool *memory, mat_value value, size_t count)
{
    bool in_cells = mat_is(value, MAT_CELLS) && mat_count(value) == count;
    *out = NULL;
    if (!in_cells && !(mat_is(value, MAT_TEXT) && mat_size(value, 0) == count))
        return PIAL_OK;
    ALLOCATE(memory, *out, count);
    for (size_t i = 0; i < count; i++)
        TRY(in_cells ? mat_text(*out + i, memory, mat_element(value, i))
                     : text_of_row(*out + i, memory, value, i));
    return PIAL_OK;
}
