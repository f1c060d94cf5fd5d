/* MAT-files as -v6 and -v7 save them: nested elements, each a type, a size and data. */
#include "base/limits.h"
#include "io/mat/tree.h"

#include <zlib.h>

enum { TAG_SIZE = 8, HEADER_SIZE = 128, COMPLEX_FLAG = 0x800 };

typedef struct {
    const unsigned char *data;
    size_t size, type;
    byte_order order;
} element;

static pial_status refuse_variable(void)
{
    return REFUSE(
        "this MAT-file is damaged: the sizes in a variable do not agree.\nCopy or save it again.");
}

static size_t word_at(const element *in, size_t offset)
{
    return offset + 4 <= in->size ? (size_t)decode_number(in->data + offset, U32, in->order) : 0;
}

/* Cuts the next element off `rest`. A small one keeps its size and data within its tag. */
static pial_status next_element(element *out, element *rest)
{
    size_t first = word_at(rest, 0), small = first >> 16, start = small ? 4 : TAG_SIZE;
    size_t size = small ? small : word_at(rest, 4);
    if (rest->size < TAG_SIZE || small > 4 || size > rest->size - start)
        return refuse_variable();
    *out = (element){rest->data + start, size, first & 0xFFFF, rest->order};
    size_t whole = MIN((start + size + 7) / 8 * 8, rest->size);
    rest->data += whole;
    rest->size -= whole;
    return PIAL_OK;
}

/* The stored type can be narrower than the array's class. */
static pial_status take_numbers(mat_node *node, element *rest)
{
    static const struct {
        size_t code;
        number_type type;
    } types[] = {{1, I8},  {2, U8},   {3, I16},  {4, U16}, {5, I32},  {6, U32}, {7, F32},
                 {9, F64}, {12, I64}, {13, U64}, {16, U8}, {17, U16}, {18, U32}};
    element part;
    TRY(next_element(&part, rest));
    node->data = (bytes){part.data, part.size};
    node->order = part.order;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (types[i].code == part.type) {
            node->type = types[i].type;
            return PIAL_OK;
        }
    return refuse_variable();
}

static pial_status take_sparse(mat_node *node, pool *memory, element rest)
{
    ALLOCATE(memory, node->children, 3);
    for (mat_node *part = node->children; part < node->children + 3; part++) {
        TRY(take_numbers(part, &rest));
        part->class = MAT_NUMBERS;
        part->count = part->data.size / number_size(part->type);
    }
    return PIAL_OK;
}

static pial_status parse_array(mat_node *node, pool *memory, element array, int depth);

static pial_status take_children(mat_node *node, pool *memory, element rest, int depth)
{
    SCRATCH(scratch);
    element width = {0}, names = {0}, child;
    const char **fields = NULL;
    size_t each = 1;
    if (node->class == MAT_STRUCT) {
        TRY(next_element(&width, &rest));
        TRY(next_element(&names, &rest));
        size_t length = word_at(&width, 0);
        each = node->field_count = length ? names.size / length : 0;
        ALLOCATE(scratch, fields, each);
        for (size_t k = 0; k < each; k++)
            TRY(pool_print(&fields[k], memory, "%.*s", (int)MIN(length, 256U),
                           (const char *)names.data + k * length));
    }
    TRY(check_limit(LIMIT_NESTING, depth + 1));
    if (!each) /* structs without fields */
        *node = (mat_node){.name = node->name};
    else if (node->count > rest.size / TAG_SIZE / each)
        return refuse_variable();
    ALLOCATE_2D(memory, node->children, node->count, each);
    for (size_t i = 0; i < node->count * each; i++) {
        TRY(next_element(&child, &rest));
        TRY(parse_array(&node->children[i], memory, child, depth + 1));
        if (fields)
            node->children[i].name = fields[i % each];
    }
    return PIAL_OK;
}

static pial_status parse_array(mat_node *node, pool *memory, element array, int depth)
{
    element flags, sizes, name;
    *node = (mat_node){.name = "", .shape = {1, 1, 1}};
    if (array.type != ELEMENT_ARRAY)
        return refuse_variable();
    if (!array.size)
        return PIAL_OK;
    TRY(next_element(&flags, &array));
    size_t class = word_at(&flags, 0) & 0xFF, count = 1;
    if (!class || class == CLASS_OBJECT || class > CLASS_LAST_NUMERIC)
        return PIAL_OK;
    TRY(next_element(&sizes, &array));
    TRY(next_element(&name, &array));
    if (name.size)
        TRY(pool_print(&node->name, memory, "%.*s", (int)MIN(name.size, 256U),
                       (const char *)name.data));
    for (size_t axis = 0; axis < sizes.size / 4; axis++) {
        if (axis < COUNT_OF(node->shape))
            node->shape[axis] = word_at(&sizes, 4 * axis);
        if (__builtin_mul_overflow(count, word_at(&sizes, 4 * axis), &count))
            return refuse_variable();
    }
    if (!count)
        return PIAL_OK;
    node->count = count;
    node->is_complex = word_at(&flags, 0) & COMPLEX_FLAG;
    node->class = class == CLASS_CELL     ? MAT_CELLS
                  : class == CLASS_STRUCT ? MAT_STRUCT
                  : class == CLASS_CHAR   ? MAT_TEXT
                  : class == CLASS_SPARSE ? MAT_SPARSE
                                          : MAT_NUMBERS;
    if (node->class == MAT_CELLS || node->class == MAT_STRUCT)
        return take_children(node, memory, array, depth);
    if (node->class == MAT_SPARSE)
        return take_sparse(node, memory, array);
    TRY(take_numbers(node, &array));
    size_t stored = node->data.size / number_size(node->type);
    if (node->class == MAT_TEXT && !stored) /* how some programs write "" */
        *node = (mat_node){.name = node->name};
    return (node->class == MAT_NUMBERS ? stored == count : stored >= node->count)
               ? PIAL_OK
               : refuse_variable();
}

static pial_status inflate_element(element *packed, double *unpacked, pool *memory)
{
    unsigned char tag[TAG_SIZE] = {0}, *data;
    uLongf size = sizeof tag;
    (void)uncompress(tag, &size, packed->data, packed->size); /* It ends for want of room. */
    size = (uLongf)decode_number(tag + 4, U32, packed->order) + 2UL * TAG_SIZE;
    if (size / BEST_DEFLATE_RATIO > packed->size)
        return refuse_variable();
    *unpacked += (double)size;
    TRY(check_limit(LIMIT_UNPACKED, *unpacked));
    ALLOCATE(memory, data, size);
    if (uncompress(data, &size, packed->data, packed->size) != Z_OK)
        return REFUSE("this MAT-file's compressed data are damaged.\nCopy or save it again.");
    pool_free(memory, packed->data);
    return next_element(packed, &(element){data, size, 0, packed->order});
}

pial_status mat_parse_5(mat_node *root, pool *memory, const byte_file *file, byte_order order)
{
    double unpacked = 0;
    for (uint64_t offset = HEADER_SIZE; offset < file->size;) {
        unsigned char tag[TAG_SIZE], *data;
        mat_node variable;
        TRY(byte_file_read(tag, file, offset, sizeof tag));
        element stored = {.type = (size_t)decode_number(tag, U32, order),
                          .size = (size_t)decode_number(tag + 4, U32, order),
                          .order = order};
        TRY(check_fits(file->size, offset + TAG_SIZE, stored.size, 1));
        ALLOCATE(memory, data, stored.size);
        TRY(byte_file_read(data, file, offset + TAG_SIZE, stored.size));
        stored.data = data;
        offset += TAG_SIZE + stored.size;
        if (stored.type == ELEMENT_PACKED)
            TRY(inflate_element(&stored, &unpacked, memory));
        TRY(parse_array(&variable, memory, stored, 0));
        if (*variable.name)
            APPEND(memory, root->children, root->field_count, variable);
    }
    return PIAL_OK;
}
