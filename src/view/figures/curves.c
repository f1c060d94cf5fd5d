/* A study's results against the condition that varies most, with their standard errors. */
#include "base/order.h"
#include "model/table.h"
#include "view/axes.h"
#include "view/figure.h"

#include <string.h>

enum { MOST_PANELS = 6, MOST_SERIES = 16 };

/* The errors of NAME_unit are in NAME_se_unit, and those of NAME in NAME_se. */
static const table_column *errors_of(const pial_table *table, const table_column *column)
{
    for (const table_column *other = table->columns;
         column->numbers && other < table->columns + table->column_count; other++)
        for (const char *mark = other->name; other->numbers && (mark = strstr(mark, "_se"));
             mark++) {
            size_t stem = (size_t)(mark - other->name);
            if (strncmp(other->name, column->name, stem) == 0 &&
                strcmp(mark + strlen("_se"), column->name + stem) == 0)
                return other;
        }
    return NULL;
}

static int suits(const figure_subject *subject)
{
    const pial_table *table = subject_as(subject, NOUN_TABLE);
    for (size_t k = 0; table && table->rows && table->rows <= 2000 && k < table->column_count; k++)
        if (errors_of(table, &table->columns[k]))
            return 2;
    return 0;
}

static bool same_cell(const table_column *column, size_t a, size_t b)
{
    if (column->numbers)
        return column->numbers[a] == column->numbers[b] ||
               (isnan(column->numbers[a]) && isnan(column->numbers[b]));
    return strcmp(column->texts[a] ? column->texts[a] : "",
                  column->texts[b] ? column->texts[b] : "") == 0;
}

/* Numbers each row's value in the order of first appearance, and returns how many there are. */
static size_t number_levels(size_t *levels, size_t *firsts, const table_column *column, size_t rows)
{
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        firsts[count] = row;
        for (levels[row] = 0; !same_cell(column, row, firsts[levels[row]]);)
            levels[row]++;
        count += levels[row] == count;
    }
    return count;
}

/* Each row's place along x and its line. */
typedef struct {
    const pial_table *table;
    const table_column *across;
    size_t *level_counts; /* of each column; 0 for one that is no condition */
    double *xs;
    size_t *lines, line_count;
    const char **names;
} layout;

/* Numbers make a better axis than words. */
static const table_column *choose_across(const pial_table *table, const size_t *level_counts)
{
    const table_column *best = table->columns;
    size_t most = 0;
    for (const table_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        size_t levels = level_counts[column - table->columns];
        for (size_t row = 0; column->numbers && row < table->rows; row++)
            levels = isfinite(column->numbers[row]) ? levels : 0;
        size_t merit = levels + (levels > 1 && column->numbers ? table->rows : 0);
        best = merit > most ? column : best;
        most = MAX(most, merit);
    }
    return best;
}

static pial_status name_line(const char **out, pool *memory, const layout *laid, size_t row)
{
    const pial_table *table = laid->table;
    string_builder name = {.memory = memory};
    TRY(string_append(&name, "%s", ""));
    for (const table_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        const char *label, *comma = name.length ? ", " : "";
        if (column == laid->across || laid->level_counts[column - table->columns] < 2)
            continue;
        TRY(key_label(&label, memory, column->name));
        if (column->numbers && !isnan(column->numbers[row]))
            TRY(string_append(&name, "%s%s %g", comma, label, column->numbers[row]));
        else if (column->texts && column->texts[row])
            TRY(string_append(&name, "%s%s", comma, column->texts[row]));
    }
    *out = name.text;
    return PIAL_OK;
}

static pial_status lay_out(layout *out, pool *memory, const pial_table *table)
{
    size_t *levels, *firsts;
    *out = (layout){.table = table};
    ALLOCATE(memory, levels, table->rows);
    ALLOCATE(memory, firsts, table->rows);
    ALLOCATE(memory, out->level_counts, table->column_count);
    for (size_t k = 0; k < table->column_count; k++)
        if (table->columns[k].is_key && strcmp(table->columns[k].name, "trials") != 0)
            out->level_counts[k] = number_levels(levels, firsts, &table->columns[k], table->rows);
    out->across = choose_across(table, out->level_counts);
    number_levels(levels, firsts, out->across, table->rows);
    ALLOCATE(memory, out->xs, table->rows);
    ALLOCATE(memory, out->lines, table->rows);
    ALLOCATE(memory, out->names, table->rows + 1);
    for (size_t row = 0; row < table->rows; row++) {
        out->xs[row] = out->across->numbers ? out->across->numbers[row] : (double)levels[row];
        TRY(name_line(&out->names[out->line_count], memory, out, row));
        while (strcmp(out->names[out->lines[row]], out->names[out->line_count]) != 0)
            out->lines[row]++;
        out->line_count += out->lines[row] == out->line_count;
    }
    return PIAL_OK;
}

/* Lines beyond the colours come round again, paler. */
static color line_color(size_t line)
{
    return color_mix(series_color(line), WHITE, line < MOST_SERIES / 2 ? 0 : 0.5);
}

static pial_status draw_panel(const canvas *page, area where, const layout *laid,
                              const table_column *column)
{
    SCRATCH(scratch);
    size_t rows = laid->table->rows, *order;
    const double *errors = errors_of(laid->table, column)->numbers;
    plot_axis x = {NO_RANGE, .bare = !laid->across->numbers}, y = {NO_RANGE};
    ALLOCATE(scratch, order, rows);
    TRY(order_falling(order, laid->xs, rows));
    TRY(key_label(&x.name, scratch, laid->across->name));
    TRY(key_label(&y.name, scratch, column->name));
    for (size_t row = 0; row < rows; row++) {
        axis_include(&x, laid->xs[row]);
        for (int side = -1; side <= 1; side++)
            axis_include(&y, column->numbers[row] + (side ? side * errors[row] : 0));
    }
    x.logarithmic = x.low > 0 && x.high > 30 * x.low;
    x = x.bare ? (plot_axis){-0.5, x.high + 0.5, .bare = true} : x;
    axis_loosen(&x);
    axis_loosen(&y);
    axes plot = draw_axes(page, area_inset(where, 0, 0, 0, x.bare ? 21 : 0), x, y);
    spot last[MOST_SERIES];
    bool started[MOST_SERIES] = {0};
    for (size_t i = 0; i < rows; i++) {
        size_t row = order[i], line = laid->lines[row];
        spot at = axes_spot(&plot, laid->xs[row], column->numbers[row]);
        if (x.bare && laid->across->texts[row] &&
            (i == 0 || laid->xs[order[i - 1]] != laid->xs[row]))
            draw_text(page, (spot){at.x, plot.where.y + plot.where.height + 9},
                      (text_style){.align = ALIGN_CENTER,
                                   .size = 7,
                                   .room = plot.where.width / (x.high - x.low)},
                      "%s", laid->across->texts[row]);
        if (line >= MOST_SERIES || !isfinite(at.y))
            continue;
        at.x += x.bare ? 4 * ((double)line - (double)(laid->line_count - 1) / 2) : 0;
        if (started[line] && !x.bare)
            draw_line(page, last[line], at, 1, line_color(line));
        double reach =
            isfinite(errors[row])
                ? axes_spot(&plot, laid->xs[row], column->numbers[row] + errors[row]).y - at.y
                : 0;
        draw_line(page, (spot){at.x, at.y - reach}, (spot){at.x, at.y + reach}, 0.8,
                  line_color(line));
        draw_dot(page, at, 1.8, line_color(line), line_color(line));
        last[line] = at;
        started[line] = true;
    }
    return PIAL_OK;
}

static pial_status draw(canvas *page, const figure_subject *subject, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_table *table = subject_as(subject, NOUN_TABLE);
    const table_column *shown[MOST_PANELS];
    size_t count = 0, letters = 0;
    layout laid;
    for (size_t k = 0; k < table->column_count && count < MOST_PANELS; k++)
        if (errors_of(table, &table->columns[k]))
            shown[count++] = &table->columns[k];
    TRY(lay_out(&laid, scratch, table));
    if (laid.line_count > MOST_SERIES)
        say_note(options, "the figure shows the first %d of the %zu lines.", MOST_SERIES,
                 laid.line_count);
    size_t lines = laid.line_count > 1 ? MIN(laid.line_count, (size_t)MOST_SERIES) : 0,
           columns = count > 1 ? 2 : 1, rows = (count + 1) / 2;
    for (size_t i = 0; i < lines; i++)
        letters += 5 + strlen(laid.names[i]);
    double legend_height = lines ? 11 * ceil((double)letters / 70) + 4 : 0;
    const char *name = json_string_value(json_object_get(subject->summary, "study"));
    area body;
    TRY(canvas_begin(&body, page, legend_height + 155.0 * (double)rows,
                     "%s: means and standard errors", name ? name : "study"));
    spot legend = {52, body.y + 5};
    for (size_t i = 0; i < lines; i++)
        draw_legend_entry(page, &legend, line_color(i), laid.names[i]);
    for (size_t i = 0; i < count; i++)
        TRY(draw_panel(page, area_cell(area_inset(body, 0, legend_height, 0, 0), columns, rows, i),
                       &laid, shown[i]));
    return PIAL_OK;
}

const figure figure_curves = {"curves", suits, draw};
