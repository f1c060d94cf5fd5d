/* MAT-files as -v7.3 saves them, in HDF5: an array is a dataset with its sizes reversed, a struct a
 * group, and cells are references. */
#include "base/limits.h"
#include "io/mat/soundness.h"
#include "io/mat/tree.h"

#include <string.h>

typedef struct {
    pool *memory;
    uint64_t size;
    uint64_t objects_left; /* so that references in a circle come to an end */
    double unpacked;       /* bytes that the datasets have had so far */
} parser;

static pial_status refuse_file(void)
{
    return REFUSE("this MAT-file is cut off or damaged.\nCopy or save it again.");
}

static bool has_attribute(hid_t id, const char *name)
{
    return H5Aexists(id, name) > 0;
}

static bool is_of_class(hid_t id, const char *class)
{
    SCRATCH(scratch);
    char fixed[32] = "", *variable = NULL;
    hid_t attribute = h5_keep(scratch, H5Aopen(id, "MATLAB_class", H5P_DEFAULT));
    hid_t type = h5_keep(scratch, H5Aget_type(attribute));
    if (H5Sget_simple_extent_npoints(h5_keep(scratch, H5Aget_space(attribute))) != 1 ||
        H5Tget_class(type) != H5T_STRING)
        return false;
    if (H5Tis_variable_str(type) <= 0)
        return H5Tget_size(type) < sizeof fixed && H5Aread(attribute, type, fixed) >= 0 &&
               strcmp(fixed, class) == 0;
    bool same =
        H5Aread(attribute, type, &variable) >= 0 && variable && strcmp(variable, class) == 0;
    H5free_memory(variable);
    return same;
}

static pial_status parse_object(mat_node *node, parser *file, hid_t id, int depth);

static pial_status take_cells(mat_node *node, parser *file, hid_t dataset, int depth)
{
    SCRATCH(scratch);
    hobj_ref_t *references;
    if (node->count > file->objects_left)
        return refuse_file();
    ALLOCATE(scratch, references, node->count);
    ALLOCATE(file->memory, node->children, node->count);
    if (H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, references) < 0)
        return refuse_file();
    node->class = MAT_CELLS;
    for (size_t i = 0; i < node->count; i++) {
        SCRATCH(handles);
        TRY(parse_object(
            &node->children[i], file,
            h5_keep(handles, H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i])),
            depth + 1));
    }
    return PIAL_OK;
}

static pial_status parse_dataset(mat_node *node, parser *file, hid_t dataset, int depth)
{
    SCRATCH(scratch);
    hsize_t sizes[H5S_MAX_RANK];
    hid_t type = h5_keep(scratch, H5Dget_type(dataset)),
          space = h5_keep(scratch, H5Dget_space(dataset));
    int rank = H5Sget_simple_extent_dims(space, sizes, NULL);
    double count = 1;
    for (int axis = 0; axis < rank; axis++) {
        count *= (double)sizes[rank - 1 - axis];
        if (axis < (int)COUNT_OF(node->shape))
            node->shape[axis] = sizes[rank - 1 - axis];
    }
    file->unpacked += count * (double)H5Tget_size(type);
    if (file->unpacked > (double)file->size * BEST_DEFLATE_RATIO ||
        !mat_dataset_is_sound(dataset, file->size))
        return refuse_file();
    TRY(check_limit(LIMIT_UNPACKED, file->unpacked - (double)file->size));
    if (count == 0 || has_attribute(dataset, "MATLAB_empty") ||
        has_attribute(dataset, "MATLAB_object_decode"))
        return PIAL_OK;
    node->count = (size_t)count;
    H5T_class_t stored = H5Tget_class(type);
    if (stored == H5T_REFERENCE)
        return take_cells(node, file, dataset, depth);
    node->is_complex = stored != H5T_INTEGER && stored != H5T_FLOAT;
    node->class = !node->is_complex && is_of_class(dataset, "char") ? MAT_TEXT : MAT_NUMBERS;
    if (node->is_complex)
        return PIAL_OK;
    bool narrow = H5Tget_size(type) <= (stored == H5T_FLOAT ? 4U : 2U);
    unsigned char *data;
    node->type = narrow ? F32 : F64;
    ALLOCATE_2D(file->memory, data, node->count, number_size(node->type));
    node->data = (bytes){data, node->count * number_size(node->type)};
    return H5Dread(dataset, narrow ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL,
                   H5P_DEFAULT, data) < 0
               ? refuse_file()
               : PIAL_OK;
}

static pial_status take_sparse(mat_node *node, parser *file, hid_t group, int depth)
{
    static const char *const parts[] = {"ir", "jc", "data"};
    SCRATCH(scratch);
    uint64_t rows;
    hid_t attribute = h5_keep(scratch, H5Aopen(group, "MATLAB_sparse", H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(h5_keep(scratch, H5Aget_space(attribute))) != 1 ||
        H5Aread(attribute, H5T_NATIVE_UINT64, &rows) < 0)
        return refuse_file();
    ALLOCATE(file->memory, node->children, COUNT_OF(parts));
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (H5Lexists(group, parts[i], H5P_DEFAULT) > 0)
            TRY(parse_object(&node->children[i], file,
                             h5_keep(scratch, H5Oopen(group, parts[i], H5P_DEFAULT)), depth + 1));
    node->class = MAT_SPARSE;
    node->shape[0] = rows;
    node->shape[1] = MAX(node->children[1].count, 1) - 1;
    node->count = rows * node->shape[1];
    return PIAL_OK;
}

/* An array of structs is stored as one struct whose fields are references without a class. */
static pial_status spread_fields(mat_node *node, pool *memory)
{
    const mat_node *fields = node->children;
    for (size_t k = 0; k < node->field_count; k++)
        if (fields[k].class != MAT_CELLS || fields[k].count != fields[0].count)
            return refuse_file();
    node->count = fields[0].count;
    memcpy(node->shape, fields[0].shape, sizeof node->shape);
    ALLOCATE_2D(memory, node->children, node->count, node->field_count);
    for (size_t k = 0; k < node->field_count; k++)
        for (size_t i = 0; i < node->count; i++) {
            mat_node *value = &node->children[i * node->field_count + k];
            *value = fields[k].children[i];
            value->name = fields[k].name;
        }
    return PIAL_OK;
}

static pial_status parse_group(mat_node *node, parser *file, hid_t group, int depth)
{
    H5G_info_t about;
    bool is_array = false;
    if (H5Gget_info(group, &about) < 0 || about.nlinks > file->objects_left)
        return refuse_file();
    node->class = MAT_STRUCT;
    node->count = 1;
    for (hsize_t i = 0; i < about.nlinks; i++) {
        SCRATCH(handles);
        char name[256];
        H5L_info_t link;
        mat_node field;
        if (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name,
                               H5P_DEFAULT) < 0 ||
            H5Lget_info(group, name, &link, H5P_DEFAULT) < 0)
            return refuse_file();
        if (*name == '#' || link.type != H5L_TYPE_HARD)
            continue;
        hid_t member = h5_keep(handles, H5Oopen(group, name, H5P_DEFAULT));
        TRY(parse_object(&field, file, member, depth + 1));
        TRY(pool_print(&field.name, file->memory, "%s", name));
        APPEND(file->memory, node->children, node->field_count, field);
        is_array |= depth && field.class == MAT_CELLS && !has_attribute(member, "MATLAB_class");
    }
    return is_array ? spread_fields(node, file->memory) : PIAL_OK;
}

static pial_status parse_object(mat_node *node, parser *file, hid_t id, int depth)
{
    *node = (mat_node){.name = "", .shape = {1, 1, 1}};
    TRY(check_limit(LIMIT_NESTING, depth));
    if (id < 0 || !file->objects_left--)
        return refuse_file();
    if (H5Iget_type(id) == H5I_DATASET)
        return parse_dataset(node, file, id, depth);
    return has_attribute(id, "MATLAB_sparse") ? take_sparse(node, file, id, depth)
                                              : parse_group(node, file, id, depth);
}

static pial_status parse_file(mat_node *root, parser *file, const char *path, int descriptor)
{
    SCRATCH(handles);
    hid_t access = h5_access(handles, descriptor, NULL);
    return parse_object(root, file, h5_keep(handles, H5Fopen(path, H5F_ACC_RDONLY, access)), 0);
}

pial_status mat_parse_73(mat_node *root, pool *memory, const char *path, const byte_file *file)
{
    if (file->unpacked)
        return REFUSE(
            "a MAT-file of version 7.3 cannot be read while it is gzipped.\nUnpack it first.");
    parser state = {memory, file->size, file->size / sizeof(hobj_ref_t), 0};
    h5_enter();
    pial_status status = parse_file(root, &state, path, file->descriptor);
    h5_leave();
    return status;
}
