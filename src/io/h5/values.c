/* Numbers and text, as attributes and datasets. */
#include "io/h5/library.h"

#include <string.h>

typedef struct {
    size_t size;
    int dimensions;
    hsize_t shape[2];
} element;

static const element elements[] = {
    [AS_REAL] = {.size = sizeof(double)},       [AS_VECTOR] = {sizeof(vec3), 1, {3}},
    [AS_AFFINE] = {sizeof(affine), 2, {3, 4}},  [AS_FLAG] = {.size = sizeof(bool)},
    [AS_INDEX] = {.size = sizeof(size_t)},      [AS_INTEGER] = {.size = sizeof(int)},
    [AS_LONG] = {.size = sizeof(int64_t)},      [AS_UNSIGNED] = {.size = sizeof(uint32_t)},
    [AS_TRIANGLE] = {sizeof(triangle), 1, {3}}, [AS_BYTE] = {.size = 1},
    [AS_TEXT] = {.size = sizeof(char *)}};

static hid_t number_type_of(h5_type type)
{
    switch (type) {
    case AS_FLAG:
    case AS_BYTE:
        return H5T_NATIVE_UINT8;
    case AS_INDEX:
        return sizeof(size_t) == sizeof(int64_t) ? H5T_NATIVE_INT64 : H5T_NATIVE_INT32;
    case AS_INTEGER:
        return H5T_NATIVE_INT;
    case AS_LONG:
        return H5T_NATIVE_INT64;
    case AS_UNSIGNED:
    case AS_TRIANGLE:
        return H5T_NATIVE_UINT32;
    default:
        return H5T_NATIVE_DOUBLE;
    }
}

/* An attribute of one element, or a dataset of `count`. */
typedef struct {
    h5_group group;
    const char *name;
    bool is_attribute;
    h5_type type;
    size_t count;
} entry;

static int shape_of(hsize_t shape[3], const entry *what)
{
    const element *one = &elements[what->type];
    int dimensions = 0;
    if (!what->is_attribute)
        shape[dimensions++] = what->count;
    for (int i = 0; i < one->dimensions; i++)
        shape[dimensions++] = one->shape[i];
    return dimensions;
}

/* In bytes, as values of `type`. */
static size_t size_of(const entry *what, hid_t type)
{
    return what->count * (what->type == AS_TEXT ? H5Tget_size(type) : elements[what->type].size);
}

static hid_t text_type(pool *memory, size_t width)
{
    hid_t type = h5_keep(memory, H5Tcopy(H5T_C_S1));
    H5Tset_size(type, width);
    H5Tset_cset(type, H5T_CSET_UTF8);
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    return type;
}

/* Text has a fixed width: that of varying width lives in a heap without checksums, and HDF5 can
 * hang on a damaged one. */
static pial_status pad_texts(char **out, size_t *width, pool *memory, const char *const *texts,
                             size_t count)
{
    *width = 1;
    for (size_t i = 0; i < count; i++)
        *width = MAX(*width, texts[i] ? strlen(texts[i]) : 0);
    ALLOCATE_2D(memory, *out, count, *width);
    for (size_t i = 0; i < count; i++)
        if (texts[i])
            memcpy(*out + i * *width, texts[i], strlen(texts[i]));
    return PIAL_OK;
}

static void write_entry(const entry *what, const void *values)
{
    SCRATCH(scratch);
    h5_group group = what->group;
    hid_t type = number_type_of(what->type);
    if (what->type == AS_TEXT) {
        char *padded = NULL;
        size_t width;
        if (!h5_try(group, pad_texts(&padded, &width, scratch, values, what->count)))
            return;
        type = text_type(scratch, width);
        values = padded;
    }
    hsize_t shape[3];
    int dimensions = shape_of(shape, what);
    if (what->is_attribute) {
        hid_t space = h5_keep(scratch, H5Screate_simple(dimensions, shape, NULL));
        hid_t id = h5_keep(scratch,
                           H5Acreate2(group.id, what->name, type, space, H5P_DEFAULT, H5P_DEFAULT));
        h5_check(group, H5Awrite(id, type, values) >= 0, what->name);
        return;
    }
    bool needs_sums;
    hid_t id = h5_create_dataset(&needs_sums, scratch, group, what->name, type, dimensions, shape);
    if (h5_check(group, H5Dwrite(id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0,
                 what->name) &&
        needs_sums)
        h5_write_sums(group, id, SUMS, (uint32_t[]){h5_sum(values, size_of(what, type))}, 1);
}

/* Opens an entry, and checks that it has the expected shape. */
static hid_t open_entry(pool *memory, const entry *what)
{
    h5_group group = what->group;
    hsize_t expected[3] = {0}, shape[3] = {0};
    int dimensions = shape_of(expected, what);
    if (!what->is_attribute) {
        hid_t id = h5_has(group, what->name)
                       ? h5_keep(memory, H5Dopen2(group.id, what->name, H5P_DEFAULT))
                       : H5I_INVALID_HID;
        h5_read_shape(shape, dimensions, group, id, what->name);
        h5_check(group, memcmp(shape, expected, sizeof shape) == 0, what->name);
        return id;
    }
    hid_t id = h5_keep(memory, H5Aopen(group.id, what->name, H5P_DEFAULT));
    hssize_t count = H5Sget_simple_extent_npoints(h5_keep(memory, H5Aget_space(id)));
    h5_check(group, count == (hssize_t)(MAX(expected[0], 1) * MAX(expected[1], 1)), what->name);
    return id;
}

static bool read_as(void *values, hid_t type, const entry *what, hid_t id)
{
    herr_t done = what->is_attribute ? H5Aread(id, type, values)
                                     : H5Dread(id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    if (h5_check(what->group, done >= 0, what->name) && !what->is_attribute)
        h5_check_sum(what->group, id, what->name, values, size_of(what, type));
    return !h5_failed(what->group);
}

/* Also of varying width, which is what an edit with h5py leaves. */
static pial_status read_texts(const char **texts, const entry *what, hid_t id)
{
    SCRATCH(scratch);
    hid_t type = h5_keep(scratch, what->is_attribute ? H5Aget_type(id) : H5Dget_type(id));
    if (!h5_check(what->group, H5Tget_class(type) == H5T_STRING, what->name))
        return what->group.file->status;
    size_t width = H5Tget_size(type);
    bool varying = H5Tis_variable_str(type) > 0;
    char *stored;
    ALLOCATE_2D(scratch, stored, what->count, width);
    if (!read_as(stored, type, what, id))
        return what->group.file->status;
    pial_status status = PIAL_OK;
    for (size_t i = 0; i < what->count; i++) {
        char *text = stored + i * width;
        if (varying)
            text = ((char **)stored)[i];
        if (text && (*text || what->is_attribute) && status == PIAL_OK)
            status = pool_print(&texts[i], what->group.memory, "%.*s",
                                varying ? INT32_MAX : (int)MIN(width, INT32_MAX), text);
        if (varying)
            H5free_memory(text);
    }
    return status;
}

static void read_entry(void *values, const entry *what, hid_t id)
{
    if (h5_failed(what->group))
        return;
    if (what->type == AS_TEXT)
        h5_try(what->group, read_texts(values, what, id));
    else
        read_as(values, number_type_of(what->type), what, id);
    unsigned char *flags = values;
    for (size_t i = 0; what->type == AS_FLAG && i < what->count; i++)
        flags[i] = flags[i] != 0;
}

void h5_value(h5_group group, const char *name, h5_type type, void *field)
{
    SCRATCH(scratch);
    entry what = {group, name, true, type, 1};
    if (h5_failed(group))
        return;
    if (!group.reading && (type != AS_TEXT || *(const char **)field))
        write_entry(&what, field);
    if (group.reading && type == AS_TEXT)
        *(const char **)field = NULL;
    if (group.reading && (type != AS_TEXT || H5Aexists(group.id, name) != 0))
        read_entry(field, &what, open_entry(scratch, &what));
}

static void *allocate(h5_group group, pool *memory, size_t count, size_t size)
{
    void *array = h5_failed(group) ? NULL : pool_allocate(memory, count, 1, size);
    h5_try(group, array ? PIAL_OK : PIAL_ERROR_MEMORY);
    return array;
}

void h5_array(h5_group group, const char *name, h5_type type, void *pointer, size_t count)
{
    SCRATCH(scratch);
    entry what = {group, name, false, type, count};
    void *array;
    memcpy(&array, pointer, sizeof array);
    if (!group.reading && array && !h5_failed(group))
        write_entry(&what, array);
    if (!group.reading || !h5_has(group, name))
        return;
    hid_t id = open_entry(scratch, &what);
    array = allocate(group, group.memory, count, elements[type].size);
    if (array)
        read_entry(array, &what, id);
    memcpy(pointer, &array, sizeof array);
}

void h5_list(h5_group group, const char *name, void *pointer, size_t *count, size_t size)
{
    H5_VALUE(group, name, *count);
    if (!group.reading)
        return;
    h5_require(group, *count <= group.file->size, name);
    void *array = allocate(group, group.memory, *count, size);
    memcpy(pointer, &array, sizeof array);
    *count = array ? *count : 0;
}

void h5_column(h5_group group, const char *name, h5_type type, h5_members members)
{
    SCRATCH(scratch);
    entry what = {group, name, false, type, members.count};
    size_t size = elements[type].size;
    char *packed = allocate(group, scratch, members.count, size), *array = members.array;
    if (!packed)
        return;
    if (group.reading)
        read_entry(packed, &what, open_entry(scratch, &what));
    for (size_t i = 0; i < members.count; i++) {
        char *member = array + i * members.stride + members.offset;
        memcpy(group.reading ? member : packed + i * size,
               group.reading ? packed + i * size : member, size);
    }
    if (!group.reading)
        write_entry(&what, packed);
}
