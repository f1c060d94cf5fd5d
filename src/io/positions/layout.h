/* Which columns of a table hold a position, a direction and a name. */
#pragma once

#include "io/delimited.h"

typedef struct {
    bool headed;    /* the heading told; otherwise the shape of the rows did */
    bool spherical; /* `position` is theta, phi and a radius (or NO_INDEX) */
    bool lps, als;  /* the axes, where the heading tells that they are not RAS */
    size_t position[3];
    size_t direction[3], weight; /* or NO_INDEX */
    size_t name;                 /* or NO_INDEX */
    size_t numbers;              /* without a heading: how many follow the name */
    size_t width;                /* of a row whose name is one word */
    double unit;                 /* of the heading, in metres; or 0 */
} point_layout;

/* False if the table has no positions. */
bool find_point_layout(point_layout *out, const delimited *table);

/* Refuses a heading whose x, y and z are no lengths of one unit, and warns of a second set. */
pial_status check_point_layout(const point_layout *layout, const delimited *table, const char *path,
                               const pial_options *options);

/* Where blanks separate the columns, they also split a name such as "EEG 001". This gives the row
 * with such a name joined again. */
pial_status mend_row(text_row *out, pool *memory, const delimited *table, const text_row *row,
                     const point_layout *layout);

/* True if a table without a heading of positions has one of other things, such as channels. Above
 * blank-separated columns, any title may look like a heading. */
static inline bool has_other_heading(const delimited *table)
{
    return table->heading.count >= table->columns && !table->heading_is_comment &&
           table->separator != ' ';
}

/* The column of names by its heading, or NO_INDEX. */
size_t name_column(const delimited *table);
