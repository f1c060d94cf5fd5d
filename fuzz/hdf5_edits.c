#include "hdf5_edits.h"

#include "io/h5/library.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EDIT_SIZE = 6, MOST_EDITS = 8, MOST_VALUES = 100000 };
enum { REMOVE, LINK, SHAPE, RANK, TYPE, VALUE, WAYS = VALUE + 5 };

typedef struct {
    const char *path, *attribute; /* or NULL, for the object itself */
} entry;

typedef struct {
    pool *memory;
    entry *entries;
    size_t count;
} listing;

typedef struct {
    hid_t type;
    int rank;
    hsize_t shape[H5S_MAX_RANK];
    size_t count, size;
    char *values;
} content;

static pial_status list_entries(listing *all, hid_t file, const char *path)
{
    SCRATCH(handles);
    char name[256];
    hid_t owner = h5_keep(handles, H5Oopen(file, path, H5P_DEFAULT));
    APPEND(all->memory, all->entries, all->count, (entry){path, NULL});
    for (hsize_t i = 0; H5Aget_name_by_idx(owner, ".", H5_INDEX_NAME, H5_ITER_INC, i, name,
                                           sizeof name, H5P_DEFAULT) >= 0;
         i++) {
        APPEND(all->memory, all->entries, all->count, (entry){path, NULL});
        TRY(pool_print(&all->entries[all->count - 1].attribute, all->memory, "%s", name));
    }
    for (hsize_t i = 0; H5Iget_type(owner) == H5I_GROUP &&
                        H5Lget_name_by_idx(owner, ".", H5_INDEX_NAME, H5_ITER_INC, i, name,
                                           sizeof name, H5P_DEFAULT) >= 0;
         i++) {
        const char *inner;
        TRY(pool_print(&inner, all->memory, "%s/%s", path, name));
        TRY(list_entries(all, file, inner));
    }
    return PIAL_OK;
}

/* Texts of any length are read as pointers, which the pool takes over. */
static pial_status read_content(content *out, pool *memory, hid_t id, bool is_attribute)
{
    hid_t space = h5_keep(memory, is_attribute ? H5Aget_space(id) : H5Dget_space(id));
    out->type = h5_keep(memory, is_attribute ? H5Aget_type(id) : H5Dget_type(id));
    out->rank = H5Sget_simple_extent_dims(space, out->shape, NULL);
    out->count = (size_t)H5Sget_simple_extent_npoints(space);
    out->size = H5Tget_size(out->type);
    if (out->rank < 0 || !out->count || out->count > MOST_VALUES)
        return PIAL_OK;
    ALLOCATE_2D(memory, out->values, MAX(out->count, (size_t)1000), out->size);
    (void)(is_attribute ? H5Aread(id, out->type, out->values)
                        : H5Dread(id, out->type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out->values));
    for (size_t i = 0; H5Tis_variable_str(out->type) > 0 && i < out->count; i++)
        TRY(pool_defer(memory, free, ((char **)out->values)[i]));
    return PIAL_OK;
}

static void set_value(content *held, size_t place, unsigned choice)
{
    static const double numbers[] = {-1,  -2,  NAN, INFINITY,   1e308,      -1e308, 1e-320,
                                     0.5, 1e3, 1e6, 2147483647, 4294967295, 1e15,   1e19};
    static const char *const texts[] = {
        "",     NULL,  "x",   "\xFF",      "{\"a\":",   "[]",       "epochs",
        "char", "mri", "mag", "recording", "leadfield", "estimate", "head"};
    char *value = held->values + place % held->count * held->size;
    double number = choice < 128 ? numbers[choice % COUNT_OF(numbers)] : choice % 32;
    if (H5Tis_variable_str(held->type) > 0)
        memcpy(value, &texts[choice % COUNT_OF(texts)], sizeof *texts);
    else if (held->size <= sizeof number &&
             H5Tconvert(H5T_NATIVE_DOUBLE, held->type, 1, &number, NULL, H5P_DEFAULT) >= 0)
        memcpy(value, &number, held->size);
    else
        memmove(value, held->values + choice % held->count * held->size, held->size);
}

static void change(content *held, unsigned way, size_t place, unsigned choice)
{
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_NATIVE_INT64, H5T_NATIVE_UINT8, H5T_C_S1,
                           H5T_NATIVE_FLOAT};
    if (way == RANK) {
        for (int axis = held->rank; axis < 4; axis++)
            held->shape[axis] = 1;
        held->rank = (int)(choice % 5);
    } else if (way == SHAPE && held->rank) {
        hsize_t *length = &held->shape[place % (size_t)held->rank];
        *length = choice < 100 ? choice % 5 : choice < 250 ? *length + choice % 3 - 1 : 1 << 30;
    } else if (way == TYPE) {
        held->type = types[choice % COUNT_OF(types)];
        held->values = NULL;
    } else {
        set_value(held, place, choice);
    }
}

static pial_status apply(hid_t file, entry which, entry other, const unsigned char *edit)
{
    SCRATCH(scratch);
    unsigned way = edit[2] % WAYS;
    content held = {0};
    hid_t owner = h5_keep(scratch, H5Oopen(file, which.path, H5P_DEFAULT));
    {
        SCRATCH(opened);
        hid_t id =
            which.attribute ? h5_keep(opened, H5Aopen(owner, which.attribute, H5P_DEFAULT)) : owner;
        TRY(read_content(&held, scratch, id, which.attribute));
    }
    if (held.values && way > LINK)
        change(&held, way, edit[3] | (size_t)edit[4] << 8, edit[5]);
    if (way >= VALUE && !which.attribute) {
        H5Dwrite(owner, held.type, H5S_ALL, H5S_ALL, H5P_DEFAULT, held.values);
        return PIAL_OK;
    }
    (void)(which.attribute ? H5Adelete(owner, which.attribute)
                           : H5Ldelete(file, which.path, H5P_DEFAULT));
    if (way == LINK && !which.attribute)
        H5Lcreate_hard(file, other.path, file, which.path, H5P_DEFAULT, H5P_DEFAULT);
    if (way <= LINK || held.rank < 0)
        return PIAL_OK;
    hid_t space = h5_keep(scratch, H5Screate_simple(held.rank, held.shape, NULL));
    bool is_filled =
        held.values && (size_t)H5Sget_simple_extent_npoints(space) <= MAX(held.count, (size_t)1000);
    if (!which.attribute) {
        hid_t made = h5_keep(scratch, H5Dcreate2(file, which.path, held.type, space, H5P_DEFAULT,
                                                 H5P_DEFAULT, H5P_DEFAULT));
        if (is_filled)
            H5Dwrite(made, held.type, H5S_ALL, H5S_ALL, H5P_DEFAULT, held.values);
    } else if (H5Sget_simple_extent_npoints(space) <= MOST_VALUES) {
        hid_t made = h5_keep(scratch, H5Acreate2(owner, which.attribute, held.type, space,
                                                 H5P_DEFAULT, H5P_DEFAULT));
        if (is_filled)
            H5Awrite(made, held.type, held.values);
    }
    return PIAL_OK;
}

static pial_status apply_all(const char *path, const unsigned char *edits, size_t count)
{
    SCRATCH(scratch);
    listing all = {.memory = scratch};
    hid_t file = h5_keep(scratch, H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT));
    TRY(list_entries(&all, file, "."));
    for (const unsigned char *edit = edits; edit < edits + count * EDIT_SIZE; edit += EDIT_SIZE)
        TRY(apply(file, all.entries[(edit[0] | (size_t)edit[1] << 8) % all.count],
                  all.entries[edit[3] % all.count], edit));
    return PIAL_OK;
}

pial_status hdf5_edit(const char *path, const unsigned char *edits, size_t size)
{
    h5_enter();
    pial_status status = apply_all(path, edits, MIN(size / EDIT_SIZE, (size_t)MOST_EDITS));
    h5_leave();
    return status;
}
