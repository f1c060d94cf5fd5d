#include "io/fiff/content.h"

#include "base/limits.h"

#include <string.h>

int fiff_decode_integer(const unsigned char *from)
{
    return (int)decode_number(from, I32, BIG_FIRST);
}

double fiff_decode_float(const unsigned char *from)
{
    return decode_number(from, F32, BIG_FIRST);
}

vec3 fiff_decode_vector(const unsigned char *from)
{
    return (vec3){fiff_decode_float(from), fiff_decode_float(from + 4),
                  fiff_decode_float(from + 8)};
}

static pial_status refuse_size(const char *what)
{
    return REFUSE("the file is damaged: the size of its %s does not fit the rest.\nCopy or export "
                  "it again.",
                  what);
}

/* A matrix ends with its sizes, the fastest first, and their number. */
static pial_status read_shape(fiff_layout *layout, const fiff_file *file, const fiff_node *tag,
                              const char *what)
{
    unsigned char tail[16] = {0};
    size_t length = MIN(tag->size, sizeof tail);
    TRY(byte_file_read(tail + sizeof tail - length, &file->bytes, tag->offset + tag->size - length,
                       length));
    size_t dimensions = (size_t)fiff_decode_integer(tail + 12);
    if (dimensions < 1 || dimensions > 3 || tag->size < 4 * (dimensions + 1))
        return refuse_size(what);
    double shape[3] = {1, 1, 1};
    decode_numbers(shape, tail + 12 - 4 * dimensions, dimensions, U32, BIG_FIRST);
    if (shape[0] * shape[1] * shape[2] * (double)number_size(layout->type) !=
        (double)(tag->size - 4 * (dimensions + 1)))
        return refuse_size(what);
    layout->columns = (size_t)shape[0];
    layout->rows = layout->columns ? (size_t)(shape[1] * shape[2]) : 0;
    return PIAL_OK;
}

pial_status fiff_layout_of(fiff_layout *out, const fiff_file *file, const fiff_node *tag,
                           const char *what)
{
    if (!tag)
        return REFUSE("the file lacks its %s.\nIt is damaged, or holds something else.", what);
    *out = (fiff_layout){.offset = tag->offset, .rows = 1};
    if (!fiff_number_type(&out->type, tag->type))
        return REFUSE("FIFF type %#x of the %s is complex, sparse or unknown.\nSave plain real "
                      "numbers.",
                      (unsigned)tag->type, what);
    out->columns = tag->size / number_size(out->type);
    return tag->type & TYPE_MATRIX ? read_shape(out, file, tag, what) : PIAL_OK;
}

pial_status fiff_read_numbers(double *out, const fiff_file *file, const fiff_layout *layout,
                              size_t first, size_t count)
{
    unsigned char piece[1 << 16];
    size_t size = number_size(layout->type), most = sizeof piece / size;
    for (size_t done = 0; done < count; done += most) {
        size_t now = MIN(most, count - done);
        TRY(byte_file_read(piece, &file->bytes, layout->offset + (first + done) * size,
                           now * size));
        decode_numbers(out + done, piece, now, layout->type, BIG_FIRST);
    }
    return PIAL_OK;
}

/* An offset and a scale, then 16-bit integers. */
static pial_status read_scaled(matrix *out, pool *memory, const fiff_file *file,
                               const fiff_node *tag)
{
    unsigned char head[8];
    fiff_layout layout = {I16, tag->offset + sizeof head, 1, (tag->size - sizeof head) / 2};
    TRY(byte_file_read(head, &file->bytes, tag->offset, sizeof head));
    TRY(matrix_new(out, memory, 1, layout.columns));
    TRY(fiff_read_numbers(out->data, file, &layout, 0, layout.columns));
    double offset = fiff_decode_float(head), factor = fiff_decode_float(head + 4);
    for (size_t i = 0; i < layout.columns; i++)
        out->data[i] = offset + factor * out->data[i];
    return PIAL_OK;
}

pial_status fiff_matrix(matrix *out, pool *memory, const fiff_file *file, const fiff_node *tag,
                        const char *what)
{
    if (tag && tag->type == TYPE_SCALED_I16 && tag->size >= 8)
        return read_scaled(out, memory, file, tag);
    fiff_layout layout;
    TRY(fiff_layout_of(&layout, file, tag, what));
    TRY(matrix_new(out, memory, layout.rows, layout.columns));
    return fiff_read_numbers(out->data, file, &layout, 0, layout.rows * layout.columns);
}

pial_status fiff_rows(matrix *out, pool *memory, const fiff_file *file, const fiff_node *tag,
                      size_t rows, size_t columns, const char *what)
{
    TRY(fiff_matrix(out, memory, file, tag, what));
    size_t total = out->rows * out->columns;
    if (!columns || total % columns || (rows != NO_INDEX && total / columns != rows))
        return refuse_size(what);
    *out = matrix_view(out->data, total / columns, columns);
    return PIAL_OK;
}

pial_status fiff_points(vec3 **out, size_t *count, pool *memory, const fiff_file *file,
                        const fiff_node *tag, const char *what)
{
    SCRATCH(scratch);
    matrix rows;
    TRY(fiff_rows(&rows, scratch, file, tag, *count, 3, what));
    TRY(check_limit(LIMIT_VERTICES, (double)rows.rows));
    if (!matrix_is_finite(rows))
        return REFUSE("the file is damaged: some of its %s are not numbers.\nCopy or export it "
                      "again.",
                      what);
    *count = rows.rows;
    ALLOCATE(memory, *out, rows.rows);
    for (size_t i = 0; i < rows.rows; i++)
        (*out)[i] = (vec3){AT(rows, i, 0), AT(rows, i, 1), AT(rows, i, 2)};
    return PIAL_OK;
}

pial_status fiff_decode_text(const char **out, pool *memory, const unsigned char *from, size_t size)
{
    char *text;
    ALLOCATE(memory, text, 2 * size + 1);
    *out = text;
    for (size_t i = 0; i < size && from[i]; i++) {
        uint32_t letter = from[i], spelt = 0;
        size_t end = i + 2;
        if (letter == '&' && end < size && from[i + 1] == '#') {
            for (; end < size && end < i + 9 && from[end] >= '0' && from[end] <= '9'; end++)
                spelt = 10 * spelt + (from[end] - '0');
            if (end < size && from[end] == ';' && spelt > 0xFF) {
                letter = spelt;
                i = end;
            }
        }
        text = put_letter(text, letter);
    }
    return PIAL_OK;
}

pial_status fiff_text(const char **out, pool *memory, const fiff_file *file, const fiff_node *block,
                      int kind)
{
    SCRATCH(scratch);
    const fiff_node *tag = fiff_tag(block, kind);
    *out = NULL;
    if (!tag || tag->type != TYPE_TEXT)
        return PIAL_OK;
    unsigned char *stored;
    ALLOCATE(scratch, stored, tag->size);
    TRY(byte_file_read(stored, &file->bytes, tag->offset, tag->size));
    return fiff_decode_text(out, memory, stored, tag->size);
}

pial_status fiff_names(string_list *out, pool *memory, const fiff_file *file,
                       const fiff_node *block, int kind)
{
    static const char colon[] = "{COLON}";
    const char *from;
    *out = (string_list){0};
    TRY(fiff_text(&from, memory, file, block, kind));
    if (!from || !*from)
        return PIAL_OK;
    char *to = (char *)from;
    APPEND(memory, out->items, out->count, to);
    while (*from) {
        if (*from == ':') {
            from++;
            *to++ = '\0';
            APPEND(memory, out->items, out->count, to);
        } else if (strncmp(from, colon, strlen(colon)) == 0) {
            from += strlen(colon);
            *to++ = ':';
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
    return PIAL_OK;
}

static const int frame_numbers[] = {[FRAME_DEVICE] = FIFF_DEVICE,
                                    [FRAME_HEAD] = FIFF_HEAD,
                                    [FRAME_MRI] = FIFF_MRI,
                                    [FRAME_SCANNER] = FIFF_SCANNER,
                                    [FRAME_MNI] = FIFF_MNI};

frame fiff_frame(int number)
{
    for (size_t i = 0; i < COUNT_OF(frame_numbers); i++)
        if (frame_numbers[i] == number)
            return (frame)i;
    return FRAME_UNKNOWN;
}

int fiff_frame_number(frame which)
{
    return (size_t)which < COUNT_OF(frame_numbers) ? frame_numbers[which] : 0;
}

pial_status fiff_read_transform(fiff_transform *out, const fiff_file *file, const fiff_node *tag)
{
    unsigned char stored[8 + 4 * 12]; /* its inverse follows */
    if (!tag || tag->size < sizeof stored)
        return REFUSE("the file lacks its transform.\nIt is damaged, or holds something else.");
    TRY(byte_file_read(stored, &file->bytes, tag->offset, sizeof stored));
    *out = (fiff_transform){.from = fiff_decode_integer(stored),
                            .to = fiff_decode_integer(stored + 4)};
    for (size_t row = 0; row < 3; row++) {
        decode_numbers(out->map.m[row], stored + 8 + 12 * row, 3, F32, BIG_FIRST);
        out->map.m[row][3] = fiff_decode_float(stored + 44 + 4 * row);
    }
    affine back = affine_inverse(&out->map);
    out->found = is_finite(affine_point(&back, affine_point(&out->map, (vec3){1, 1, 1})));
    return PIAL_OK;
}

pial_status fiff_find_transform(fiff_transform *out, const fiff_file *file, const fiff_node *block,
                                int from, int to)
{
    *out = (fiff_transform){.from = from, .to = to, .map = AFFINE_IDENTITY};
    for (const fiff_node *tag = block; (tag = fiff_next_tag(block, TAG_TRANSFORM, tag));) {
        fiff_transform stored;
        TRY(fiff_read_transform(&stored, file, tag));
        bool forward = stored.from == from && stored.to == to;
        if (stored.found && (forward || (stored.from == to && stored.to == from))) {
            out->found = true;
            out->map = forward ? stored.map : affine_inverse(&stored.map);
        }
    }
    return PIAL_OK;
}
