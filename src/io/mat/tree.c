/* Opens a MAT-file and finds values in it. */
#include "io/mat/mat.h"

#include <string.h>

sniff_score mat_sniff(const probe *file)
{
    const unsigned char *start = file->start;
    if (file->start_size >= 128 &&
        (memcmp(start + 124, "\0\1IM", 4) == 0 || memcmp(start + 124, "\0\2IM", 4) == 0 ||
         memcmp(start + 124, "\1\0MI", 4) == 0))
        return SNIFF_CERTAIN;
    return starts_with((const char *)start, "MATLAB ") ? SNIFF_LIKELY : SNIFF_NO;
}

pial_status mat_open(mat_value *out, pool *memory, const char *path)
{
    SCRATCH(scratch);
    OWNED mat_file *file = NULL;
    byte_file stored;
    unsigned char mark[4];
    CREATE(file, NOUN_INTERNAL);
    TRY(object_set_path(file, path));
    TRY(byte_file_open(&stored, scratch, path));
    TRY(byte_file_read(mark, &stored, 124, sizeof mark));
    file->root = (mat_node){.name = "", .class = MAT_STRUCT, .shape = {1, 1, 1}, .count = 1};
    if (memcmp(mark, "\0\2IM", sizeof mark) == 0)
        TRY(mat_parse_73(&file->root, MEMORY(file), path, &stored));
    else
        TRY(mat_parse_5(&file->root, MEMORY(file), &stored,
                        mark[2] == 'M' ? BIG_FIRST : LITTLE_FIRST));
    if (!file->root.field_count)
        return REFUSE("this MAT-file has no variables that pial can read, or is cut off.\nSave "
                      "plain matrices or structs.");
    *out = (mat_value){.file = file, .node = &file->root};
    return pool_hold(memory, file);
}

size_t mat_count(mat_value value)
{
    return value.node ? value.node->count : 0;
}

size_t mat_size(mat_value value, int axis)
{
    return mat_count(value) ? value.node->shape[axis] : 0;
}

bool mat_is(mat_value value, mat_class class)
{
    return mat_count(value) && value.node->class == class;
}

size_t mat_member_count(mat_value parent)
{
    return mat_is(parent, MAT_STRUCT) ? parent.node->field_count : 0;
}

mat_value mat_member_at(mat_value parent, size_t index)
{
    return (mat_value){.file = parent.file,
                       .node =
                           &parent.node->children[parent.index * parent.node->field_count + index]};
}

mat_value mat_member(mat_value parent, const char *names)
{
    for (; *names; names += strspn(names, "|")) {
        size_t length = strcspn(names, "|");
        for (size_t i = 0; i < mat_member_count(parent); i++) {
            const char *name = mat_member_at(parent, i).node->name;
            if (strncasecmp(name, names, length) == 0 && !name[length] &&
                mat_count(mat_member_at(parent, i)))
                return mat_member_at(parent, i);
        }
        names += length;
    }
    return (mat_value){0};
}

mat_value mat_holder_of(mat_value root, const char *names)
{
    mat_value member = mat_member(root, names);
    if (member.file && !mat_member(member, names).file)
        return root;
    for (size_t i = 0; i < mat_member_count(root); i++)
        if (mat_member(mat_member_at(root, i), names).file)
            return mat_member_at(root, i);
    return (mat_value){0};
}

mat_value mat_element(mat_value array, size_t index)
{
    if (index >= mat_count(array))
        return (mat_value){0};
    if (mat_is(array, MAT_CELLS))
        return (mat_value){.file = array.file, .node = &array.node->children[index]};
    array.index = index;
    return array;
}

pial_status mat_only_matrix(mat_value *out, mat_value parent, bool (*fits)(mat_value),
                            const char *what)
{
    mention all = {0};
    size_t matrices = 0;
    *out = (mat_value){0};
    for (size_t i = 0; i < mat_member_count(parent); i++) {
        mat_value member = mat_member_at(parent, i);
        mention_add(&all, "%s (%zu × %zu)", member.node->name, mat_size(member, 0),
                    mat_size(member, 1));
        if (!(mat_is(member, MAT_NUMBERS) || mat_is(member, MAT_SPARSE)) || (fits && !fits(member)))
            continue;
        matrices += mat_size(member, 0) > 1 && mat_size(member, 1) > 1;
        if (mat_count(member) > mat_count(*out))
            *out = member;
    }
    if (!out->file && mat_member_count(parent) == 1 && mat_member_count(mat_member_at(parent, 0)))
        return mat_only_matrix(out, mat_member_at(parent, 0), fits, what);
    if (!out->file || matrices > 1)
        return REFUSE("%s could be %s among its variables: %s.\nSave that matrix in a file of its "
                      "own; for a recording, --variable names it.",
                      out->file ? "several matrices" : "no matrix", what, all.text);
    return PIAL_OK;
}
