#include "io/positions/layout.h"

#include <string.h>

size_t name_column(const delimited *table)
{
    return delimited_column(table, "name|names|label|labels|channelname|channellabel|electrodename|"
                                   "electrodelabel|contactname|contactlabel|chname|channel|chan|"
                                   "contact|electrode|elec|site|sensor|ch|id");
}

static bool find_three(size_t out[3], const delimited *table, const char *const (*spellings)[3],
                       size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++)
            out[axis] = delimited_column(table, spellings[i][axis]);
        if (out[0] != NO_INDEX && out[1] != NO_INDEX && out[2] != NO_INDEX)
            return true;
    }
    out[0] = out[1] = out[2] = NO_INDEX;
    return false;
}

static bool is_number_cell(const delimited *table, const char *cell)
{
    double value;
    return cell_number(&value, table, cell);
}

/* The cell of a row that stands in `column` when all rows are aligned at their ends. */
static const char *cell_from_end(const delimited *table, const text_row *row, size_t column,
                                 size_t width)
{
    return row_cell(row, table->separator == ' ' && row->count > width ? column + row->count - width
                                                                       : column);
}

static bool is_numeric(const delimited *table, size_t column, size_t width)
{
    size_t numbers = 0;
    for (size_t r = 0; r < table->row_count; r++) {
        const char *cell = cell_from_end(table, &table->rows[r], column, width);
        numbers += is_number_cell(table, cell) || cell_resembles_fraction(cell);
    }
    return 2 * numbers > table->row_count;
}

static bool is_whole(const char *cell)
{
    return *cell && !cell[strspn(cell, "0123456789")];
}

/* Whether a column is mostly digits alone and, if `by_one`, counts the rows. */
static bool numbers_rows(const delimited *table, size_t column, size_t width, bool by_one)
{
    double previous = -1;
    size_t steps = 0, whole = 0;
    for (size_t r = 0; r < table->row_count; r++) {
        const char *cell = cell_from_end(table, &table->rows[r], column, width);
        double value;
        /* pandas writes 1.0, 2.0, ... */
        bool counts = cell_number(&value, table, cell) &&
                      (is_whole(cell) || value == (double)r || value == (double)r + 1);
        whole += is_whole(cell);
        steps += counts && (!r || value == previous + 1);
        previous = value;
    }
    return 4 * (by_one ? steps : whole) > 3 * table->row_count;
}

/* Under a heading that is not known: the first column of text, or one that just counts the rows. */
static size_t likely_name_column(const delimited *table, const point_layout *layout)
{
    size_t other = delimited_column(table, "region|type|kind|hemisphere|group|status");
    for (size_t c = 0; c < MIN(layout->width, other); c++)
        if (!is_numeric(table, c, layout->width))
            return c;
    size_t spare = 0;
    while (spare == layout->position[0] || spare == layout->position[1] ||
           spare == layout->position[2])
        spare++;
    return layout->width == 4 && *row_cell(&table->heading, spare) &&
                   numbers_rows(table, spare, 4, true)
               ? spare
               : NO_INDEX;
}

static bool from_heading(point_layout *out, const delimited *table)
{
    static const char *const cartesian[][3] = {
        {"x", "y", "z"},
        {"posx|xpos|positionx|xposition|locx|xloc", "posy|ypos|positiony|yposition|locy|yloc",
         "posz|zpos|positionz|zposition|locz|zloc"},
        {"coordx|xcoord|xcoordinate", "coordy|ycoord|ycoordinate", "coordz|zcoord|zcoordinate"},
        {"r", "a", "s"},
        {"mnix|xmni", "mniy|ymni", "mniz|zmni"}};
    static const char *const lps[][3] = {{"l", "p", "s"}};
    static const char *const directions[][3] = {
        {"nx", "ny", "nz"}, {"ox", "oy", "oz"}, {"dx", "dy", "dz"}, {"qx", "qy", "qz"}};
    if (!find_three(out->position, table, cartesian, COUNT_OF(cartesian)) &&
        !(out->lps = find_three(out->position, table, lps, 1))) {
        out->position[0] = delimited_column(table, "theta");
        out->position[1] = delimited_column(table, "phi");
        out->position[2] = delimited_column(table, "radius|r");
        out->spherical = true;
        if (out->position[0] == NO_INDEX || out->position[1] == NO_INDEX)
            return false;
    }
    out->als = delimited_column(table, "sphtheta") != NO_INDEX; /* EEGLAB's .ced */
    out->unit = delimited_unit(table, out->position[out->spherical ? 2 : 0]);
    out->weight = delimited_column(table, "weight");
    out->name = name_column(table);
    out->width = table->heading.count;
    find_three(out->direction, table, directions, COUNT_OF(directions));
    if (out->name == NO_INDEX)
        out->name = likely_name_column(table, out);
    /* R leaves the names of its rows without a heading. */
    if (table->columns == 4 && out->width == 3 && !out->spherical && !is_numeric(table, 0, 4)) {
        for (int axis = 0; axis < 3; axis++)
            out->position[axis]++;
        out->name = 0;
        out->width = 4;
    }
    return out->headed = true;
}

/* The cells in a row whose name is one word: the fewest, but for rows that hold a name alone. */
static size_t usual_width(const delimited *table)
{
    size_t width = table->columns;
    for (size_t r = 0; table->separator == ' ' && r < table->row_count; r++) {
        const text_row *row = &table->rows[r];
        size_t texts = 0;
        while (texts < row->count && !is_number_cell(table, row->cells[texts]))
            texts++;
        bool cut_off = r && r + 1 == table->row_count && same_text(row->cells[0], row[-1].cells[0]);
        if (row->count >= 4 && texts == 1 && !cut_off)
            width = MIN(width, row->count);
    }
    return width;
}

static bool mostly_repeats(const delimited *table, size_t column)
{
    size_t repeats = 0;
    for (size_t r = 1; r < table->row_count; r++)
        repeats +=
            same_text(row_cell(&table->rows[r], column), row_cell(&table->rows[r - 1], column));
    return repeats && 2 * repeats >= table->row_count - 1;
}

/* "x y z", "name x y z", "number name x y z" or "number x y z name", and more numbers after z. */
static bool from_shape(point_layout *out, const delimited *table)
{
    size_t width = out->width = usual_width(table), first = width, end = width;
    while (end && !is_numeric(table, end - 1, width))
        first = --end;
    while (first &&
           is_numeric(table, first - 1, first > 1 ? width : SIZE_MAX)) /* or it opens a name */
        first--;
    if (end - first < 3 || (end - first == 4 && !first && numbers_rows(table, 3, width, true))) {
        /* The name comes last, and is or ends in a number. */
        first = 0;
        for (end = 0; end + 1 < width && is_numeric(table, end, width);)
            end++;
        out->width = end + 1;
    }
    out->name = first ? first - 1 : end < width ? end : NO_INDEX;
    size_t count = end - first;
    bool repeats = first && table->separator == ' ' && mostly_repeats(table, first - 1);
    if (count > 3 && count != 6 &&
        (numbers_rows(table, first, width, true) ||
         ((!first || repeats) && numbers_rows(table, first, width, false)))) {
        out->name = out->name == NO_INDEX ? first : out->name;
        if (repeats) /* "EEG 001" */
            out->width--;
        else
            first++;
        count--;
    }
    out->numbers = count;
    for (size_t axis = 0; axis < 3; axis++) {
        out->position[axis] = first + axis;
        out->direction[axis] = count >= 6 ? first + 3 + axis : NO_INDEX;
    }
    out->weight = count == 7 ? first + 6 : NO_INDEX;
    return count == 3 || count == 4 || count == 6 || count == 7;
}

bool find_point_layout(point_layout *out, const delimited *table)
{
    enum { MOST_COLUMNS = 200 };
    *out = (point_layout){0};
    if (table->columns > MOST_COLUMNS)
        return false;
    if (from_heading(out, table))
        return true;
    *out = (point_layout){0};
    return table->row_count && from_shape(out, table);
}

static bool is_repeated(const delimited *table, size_t column)
{
    delimited rest = {
        .heading = {table->heading.cells + column + 1, table->heading.count - column - 1, 0}};
    return column == delimited_column(table, "x") && delimited_column(&rest, "x") != NO_INDEX;
}

pial_status check_point_layout(const point_layout *layout, const delimited *table, const char *path,
                               const pial_options *options)
{
    if (!layout->headed)
        return delimited_check_commas(table);
    if (layout->spherical)
        return PIAL_OK;
    const char *heading = row_cell(&table->heading, layout->position[0]);
    if (strcasestr(heading, "vox") || strcasestr(heading, "pix"))
        return REFUSE(
            "its column \"%.40s\" counts voxels or pixels.\nGive positions in space, in mm.",
            heading);
    for (int axis = 1; axis < 3; axis++) {
        double unit = delimited_unit(table, layout->position[axis]);
        if (unit && unit != layout->unit)
            return REFUSE("its x, y and z are in different units.\nGive them in one.");
    }
    if (*heading && is_repeated(table, layout->position[0]))
        say_warning(options,
                    "%s: it has several sets of x, y and z; the first is taken, from column %zu.",
                    path, layout->position[0] + 1);
    return PIAL_OK;
}

pial_status mend_row(text_row *out, pool *memory, const delimited *table, const text_row *row,
                     const point_layout *layout)
{
    *out = *row;
    if (table->separator == ',' && layout->headed)
        TRY(row_check_width(table, row, layout->width));
    if (table->separator == ' ' && layout->headed && row->count > 1 && row->count < layout->width)
        return REFUSE("line %zu has %zu values under a heading of %zu words.\nThe file may be cut "
                      "off. If a heading has several words, put it in quotes.",
                      row->line, row->count, layout->width);
    if (table->separator != ' ' || row->count <= layout->width)
        return PIAL_OK;
    size_t extra = row->count - layout->width;
    bool splits_number = layout->name != NO_INDEX &&
                         strpbrk(row->cells[layout->name + extra], ".,") &&
                         is_number_cell(table, row->cells[layout->name + extra]);
    if (layout->name == NO_INDEX || splits_number)
        return REFUSE("line %zu has %zu values, where %zu are expected.\nGive every row the same "
                      "columns, with a heading such as: name x y z.",
                      row->line, row->count, layout->width);
    string_builder name = {.memory = memory};
    for (size_t k = 0; k <= extra; k++)
        TRY(string_append(&name, "%s%s", k ? " " : "", row->cells[layout->name + k]));
    out->count = layout->width;
    ALLOCATE(memory, out->cells, out->count);
    for (size_t c = 0; c < out->count; c++)
        out->cells[c] =
            c == layout->name ? name.text : row->cells[c < layout->name ? c : c + extra];
    return PIAL_OK;
}
