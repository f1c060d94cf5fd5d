/* Numbers of each source that are no activity: resolution, coverage, and their differences. */
#include "base/order.h"
#include "view/cortex.h"
#include "view/estimate_parts.h"
#include "view/sections.h"

#include <string.h>

enum { MOST_ROWS = 12 };
#define ROW_HEIGHT 138.0

static int suits(const figure_subject *subject)
{
    const pial_estimate *estimate = placed_estimate(subject);
    return estimate && json_array_size(json_object_get(estimate->details, "columns")) ==
                           estimate->samples
               ? 3
               : 0;
}

/* Columns are in SI units, and their names say which. */
static pial_status shown_name(const char **out, double *factor, pool *memory, const char *column)
{
    static const struct {
        const char *ending, *shown;
        double factor;
    } units[] = {{"_m", "_mm", 1e3}, {"_Am", "_nAm", 1e9}, {"", "", 1}};
    size_t i = 0;
    while (!ends_with(column, units[i].ending))
        i++;
    const char *key;
    *factor = units[i].factor;
    TRY(pool_print(&key, memory, "%.*s%s", (int)(strlen(column) - strlen(units[i].ending)), column,
                   units[i].shown));
    return key_label(out, memory, key);
}

/* A metric's scale passes over its few extremes; a point spread's does not, since they are it. */
static pial_status scale_for(color_scale *out, const double *values, size_t count, bool whole_range,
                             bool is_difference)
{
    SCRATCH(scratch);
    double *known;
    size_t kept = 0;
    ALLOCATE(scratch, known, count);
    for (size_t s = 0; s < count; s++)
        if (isfinite(values[s]))
            known[kept++] = values[s];
    double low = kept ? quantile(known, kept, whole_range ? 0 : 0.02) : 0,
           high = kept ? quantile(known, kept, whole_range ? 1 : 0.98) : 1, most = fmax(-low, high);
    if (low < 0 || is_difference)
        color_scale_set(out, DIVERGING, -most, most, whole_range ? 0.1 * most : 0);
    else
        color_scale_set(out, SEQUENTIAL, 0, high, whole_range ? 0.1 * most : 0);
    return PIAL_OK;
}

static pial_status draw_row(const canvas *page, area where, const figure_subject *subject,
                            const cortex *brain, size_t column, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_estimate *estimate = placed_estimate(subject);
    const char *key = json_string_value(
                   json_array_get(json_object_get(estimate->details, "columns"), column)),
               *name;
    matrix values;
    double factor, source, *spread;
    color_scale scale;
    TRY(shown_name(&name, &factor, scratch, key ? key : ""));
    TRY(matrix_new(&values, scratch, estimate->sources->count, 1));
    TRY(estimate_read(values, estimate, 0, 0, column));
    matrix_scale(values, factor);
    bool of_one = key && starts_with(key, "source_") &&
                  parse_number(&source, key + strlen("source_")) && source >= 0 &&
                  source < (double)values.rows;
    peak origin = {.dipole = NO_DIPOLE};
    if (of_one)
        origin.dipole.position = estimate->sources->positions[(size_t)source];
    TRY(scale_for(&scale, values.data, values.rows, of_one,
                  json_is_true(json_object_get(estimate->details, "is_difference"))));
    area views_area = area_inset(where, 0, 0, COLOR_BAR_WIDTH, 4);
    draw_color_bar(page, area_inset(where, views_area.width, 0, 0, 12), &scale, name);
    section through = section_of(estimate);
    through.values = values.data;
    through.scale = &scale;
    /* A slice could miss the peak of one source's function. */
    through.slices_values = !of_one;
    for (size_t i = 0; !brain && i < SECTION_VIEWS; i++) {
        camera eye;
        TRY(draw_section(&eye, page, area_cell(views_area, SECTION_VIEWS, 1, i), &through, i,
                         NULL));
        if (of_one)
            draw_dipoles(page, &eye, &through,
                         &(pial_estimate){.sensors = estimate->sensors, .peaks = &origin}, 1);
    }
    if (!brain)
        return PIAL_OK;
    view_list views;
    TRY(cortex_views(&views, brain, of_one ? &origin.dipole.position : NULL, of_one ? 3 : 4,
                     options));
    TRY(cortex_values(&spread, scratch, brain, values.data, &scale));
    for (size_t i = 0; i < views.count; i++)
        TRY(draw_cortex(page, area_cell(views_area, views.count, 1, i), brain, views.views[i],
                        &(cortex_paint){spread, &scale, estimate->sensors, &origin, of_one, NULL}));
    return PIAL_OK;
}

static pial_status draw(canvas *page, const figure_subject *subject, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_estimate *estimate = placed_estimate(subject);
    const char *title = json_string_value(json_object_get(estimate->details, "title"));
    size_t rows = MIN(estimate->samples, (size_t)MOST_ROWS);
    if (rows < estimate->samples)
        say_note(options, "the figure shows the first %zu of the %zu maps.", rows,
                 estimate->samples);
    cortex brain;
    area body;
    if (has_cortex(estimate->sources))
        TRY(cortex_build(&brain, scratch, estimate->sources, subject, options));
    TRY(canvas_begin(&body, page, ROW_HEIGHT * (double)rows, "%s", title ? title : "Maps"));
    draw_doubt(page, estimate);
    for (size_t i = 0; i < rows; i++)
        TRY(draw_row(page, area_cell(body, 1, rows, i), subject,
                     has_cortex(estimate->sources) ? &brain : NULL, i, options));
    return PIAL_OK;
}

const figure figure_metrics = {"metrics", suits, draw};
