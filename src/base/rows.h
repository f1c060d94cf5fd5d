/* The tables of the seams. Each lists its rows once, as ROW(T, name), and each row is a
 * `const type type_name` in a file of its own. */
#pragma once

#define DECLARE_ROW(type, name) extern const type type##_##name;
#define POINT_AT_ROW(type, name) &type##_##name,

/* Defines `table`, which ends with NULL. */
#define DEFINE_TABLE(type, table, ROWS)                                                            \
    ROWS(DECLARE_ROW, type) const type *const table[] = {ROWS(POINT_AT_ROW, type) NULL}

/* The rows' names as an option's choices, "a|b|c". */
#define CHOICES_OF(ROWS) (&(ROWS(CHOICE_OF_ROW, ))[1])
#define CHOICE_OF_ROW(type, name) "|" #name
