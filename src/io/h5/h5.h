/* pial's own files. A noun's layout is one function that names each field once, and serves for
 * writing and reading alike; covariance.c is the shortest example. After a failure every call here
 * does nothing, so a layout needs no check but h5_require() before it uses what it has read.
 * While writing, a layout must not change its item. */
#pragma once

#include "base/limits.h"
#include "io/format.h"
#include "model/sensors.h"
#include "model/sources.h"

#include <jansson.h>
#include <stddef.h>

typedef struct {
    struct h5_file *file;
    int64_t id;
    pool *memory; /* that of the object being read */
    bool reading;
} h5_group;

typedef struct {
    noun noun;
    size_t size; /* of its struct, which is zeroed before it is read */
    void (*layout)(h5_group group, void *item);
} h5_noun;

extern const h5_noun h5_head, h5_sources, h5_sensors, h5_surface, h5_recording, h5_leadfield,
    h5_covariance;

/* A row of the format table:
 *     H5_FUNCTIONS(h5_head)
 *     const format format_h5_head = H5_ROW(NOUN_HEAD); */
#define H5_FUNCTIONS(description)                                                                  \
    static sniff_score sniff_h5(const probe *file)                                                 \
    {                                                                                              \
        return h5_sniff(file, (description).noun);                                                 \
    }                                                                                              \
    static pial_status read_h5(void **out, const probe *file, const pial_options *options)         \
    {                                                                                              \
        return h5_read(out, &(description), file->path, options);                                  \
    }                                                                                              \
    static pial_status write_h5(const void *item, const char *path, output_files *files,           \
                                const pial_options *options)                                       \
    {                                                                                              \
        return h5_write(item, &(description), path, files, options);                               \
    }
#define H5_FORMAT "pial HDF5"
#define H5_ROW(which)                                                                              \
    {                                                                                              \
        .name = H5_FORMAT, .noun = (which), .extensions = ".h5 .hdf5", .sniff = sniff_h5,          \
        .read = read_h5, .write = write_h5                                                         \
    }

sniff_score h5_sniff(const probe *file, noun which);
pial_status h5_read(void **out, const h5_noun *description, const char *path,
                    const pial_options *options);
pial_status h5_write(const void *item, const h5_noun *description, const char *path,
                     output_files *files, const pial_options *options);

/* Refuses a file in which `what` is not as it must be. False if anything has failed so far. */
bool h5_require(h5_group group, bool holds, const char *what);

/* The same for a count that is past its limit. */
bool h5_within(h5_group group, limit which, size_t count);

/* For an entry that files of an earlier release lack, whose field then keeps its zero or default:
 *     if (h5_holds(group, "weight"))
 *         H5_VALUE(group, "weight", item->weight);
 * It is true while writing. Text, arrays, matrices and nouns may be missing without it. */
bool h5_holds(h5_group group, const char *name);

/* Makes a failure the file's own. False if anything has failed so far. */
bool h5_try(h5_group group, pial_status status);

/* A group inside another; and one whose name is a number. */
h5_group h5_child(h5_group parent, const char *name);
h5_group h5_numbered(h5_group parent, size_t index);

/* Another noun, as a group. `pointer` is the address of a pointer to it, which may be NULL. */
void h5_object(h5_group parent, const char *name, const h5_noun *description, void *pointer);

typedef enum {
    AS_REAL,
    AS_VECTOR,
    AS_AFFINE,
    AS_FLAG,
    AS_INDEX,
    AS_INTEGER,
    AS_LONG,
    AS_UNSIGNED,
    AS_TRIANGLE,
    AS_BYTE,
    AS_TEXT
} h5_type;

#define H5_TYPE_OF(value)                                                                          \
    _Generic((value), double: AS_REAL, vec3: AS_VECTOR, affine: AS_AFFINE, bool: AS_FLAG,          \
        size_t: AS_INDEX, int: AS_INTEGER, int64_t: AS_LONG, uint32_t: AS_UNSIGNED,                \
        triangle: AS_TRIANGLE, uint8_t: AS_BYTE, const char *: AS_TEXT)

/* One field, as an attribute. NO_INDEX is stored as -1, and NULL text is left out. */
#define H5_VALUE(group, name, field) h5_value(group, name, H5_TYPE_OF(field), &(field))
void h5_value(h5_group group, const char *name, h5_type type, void *field);

/* An array of `count` values, as a dataset; it is left out if NULL, and allocated when read. */
#define H5_ARRAY(group, name, array, count)                                                        \
    h5_array(group, name, H5_TYPE_OF(*(array)), &(array), count)
void h5_array(h5_group group, const char *name, h5_type type, void *pointer, size_t count);

/* The length of an array of structs, as an attribute. Reading allocates the array. */
#define H5_LIST(group, name, array, count)                                                         \
    h5_list(group, name, &(array), &(count), sizeof(__typeof__(*(array))))
void h5_list(h5_group group, const char *name, void *pointer, size_t *count, size_t size);

/* Where one member is in each struct of an array. */
typedef struct {
    void *array;
    size_t count, stride, offset;
} h5_members;
#define H5_MEMBERS(array, count, member)                                                           \
    ((h5_members){array, count, sizeof(__typeof__(*(array))),                                      \
                  offsetof(__typeof__(*(array)), member)})

/* One member of each struct of such a list, as a dataset. Empty text is read as NULL. */
#define H5_COLUMN(group, name, array, count, member)                                               \
    h5_column(group, name, H5_TYPE_OF((array)->member), H5_MEMBERS(array, count, member))
void h5_column(h5_group group, const char *name, h5_type type, h5_members members);

/* An enum, and a column of them, by their words in an array. */
#define H5_WORD(group, name, field, words) h5_word(group, name, &(field), words, COUNT_OF(words))
#define H5_WORDS(group, name, array, count, member, words)                                         \
    h5_words(group, name, H5_MEMBERS(array, count, member), words, COUNT_OF(words))
void h5_word(h5_group group, const char *name, void *field, const char *const *words, size_t count);
void h5_words(h5_group group, const char *name, h5_members members, const char *const *words,
              size_t count);

/* A matrix of any size, without a copy. An empty one (all of its fields zero) is left out. */
void h5_matrix(h5_group group, const char *name, matrix *values);

/* `count` names, none of them NULL. */
void h5_names(h5_group group, const char *name, const char ***names, size_t count);

void h5_frame(h5_group group, const char *name, frame *which);
void h5_length_unit(h5_group group, length_unit *unit);
void h5_mesh(h5_group group, mesh *shape);

/* A JSON object as a dataset of one text; after reading it is never NULL. */
void h5_json(h5_group group, const char *name, json_t **details);

/* Values of layers × rows × columns that may be larger than memory. They are written in tiles that
 * `fill` provides, and stay in the file when it is read: the result is then for h5_read_tile(). */
typedef pial_status (*h5_filler)(matrix out, const void *item, size_t layer, size_t row,
                                 size_t column);
typedef struct {
    size_t shape[3];
    bool whole_columns; /* `fill` gives all rows at once */
    h5_filler fill;
    const void *item;
} h5_tiles;
void *h5_tiled(h5_group group, const char *name, const h5_tiles *tiles);
pial_status h5_read_tile(matrix out, const void *stored, size_t layer, size_t row, size_t column);
