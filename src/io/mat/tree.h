/* The values in a MAT-file, as its two parsers give them. */
#pragma once

#include "io/bytes.h"

typedef enum { MAT_NOTHING, MAT_NUMBERS, MAT_TEXT, MAT_SPARSE, MAT_CELLS, MAT_STRUCT } mat_class;

typedef struct mat_node {
    const char *name;
    mat_class class; /* MAT_NOTHING also for objects and functions */
    size_t shape[3], count;
    bool is_complex;
    /* Numbers and characters as they are stored, with the first index fastest. */
    bytes data;
    number_type type;
    byte_order order;
    /* Each cell; each field of each struct in turn; or a sparse matrix's rows, the starts of its
     * columns, and its values. */
    struct mat_node *children;
    size_t field_count;
} mat_node;

/* Version 5's numbers for the types of elements, and for the classes of arrays. */
enum {
    ELEMENT_I8 = 1,
    ELEMENT_I32 = 5,
    ELEMENT_U32,
    ELEMENT_F64 = 9,
    ELEMENT_ARRAY = 14,
    ELEMENT_PACKED,
    ELEMENT_UTF8
};
enum {
    CLASS_CELL = 1,
    CLASS_STRUCT,
    CLASS_OBJECT,
    CLASS_CHAR,
    CLASS_SPARSE,
    CLASS_DOUBLE,
    CLASS_LAST_NUMERIC = 15
};

/* Each appends the file's variables to the fields of `root`. */
pial_status mat_parse_5(mat_node *root, pool *memory, const byte_file *file, byte_order order);
pial_status mat_parse_73(mat_node *root, pool *memory, const char *path, const byte_file *file);
