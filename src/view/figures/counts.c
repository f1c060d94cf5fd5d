/* The probability of each number of dipoles over time, stacked (Campi et al. 2011). */
#include "view/estimate_parts.h"

/* Samples × counts; empty if the estimate has none. */
static matrix model_order(const figure_subject *subject)
{
    const pial_estimate *estimate = subject_as(subject, NOUN_ESTIMATE);
    for (size_t i = 0; estimate && i < estimate->extra_count; i++)
        if (same_text(estimate->extras[i].name, "model_order") &&
            estimate->extras[i].values.rows == estimate->samples)
            return estimate->extras[i].values;
    return (matrix){0};
}

static int suits(const figure_subject *subject)
{
    return model_order(subject).rows > 1;
}

static pial_status draw(canvas *page, const figure_subject *subject, const pial_options *options)
{
    (void)options;
    const pial_estimate *estimate = subject_as(subject, NOUN_ESTIMATE);
    matrix order = model_order(subject);
    size_t counts = 1;
    for (size_t k = 1; k < order.columns; k++)
        counts = matrix_sum_of_squares(matrix_columns(order, k, 1)) > 1e-4 ? k + 1 : counts;
    area body;
    color_scale scale;
    TRY(canvas_begin(&body, page, 190, "How many dipoles are active"));
    color_scale_set(&scale, SEQUENTIAL, 0.7, fmax((double)counts - 0.7, 2), 0.5);
    axes plot = draw_axes(page, area_inset(body, 0, 14, 0, 0),
                          time_axis_of(estimate->start, estimate->rate, estimate->samples),
                          (plot_axis){0, 1, .name = "probability"});
    /* Each band is drawn from the floor, and the lower ones then cover it. */
    for (size_t k = counts; k-- > 0;) {
        cairo.move_to(page->pen, plot.where.x + plot.where.width, plot.where.y + plot.where.height);
        cairo.line_to(page->pen, plot.where.x, plot.where.y + plot.where.height);
        for (size_t t = 0; t < order.rows; t++) {
            double sum = 0;
            for (size_t below = 0; below <= k; below++)
                sum += AT(order, t, below);
            spot at = axes_spot(&plot, 1e3 * estimate_time(estimate, t), fmin(sum, 1));
            cairo.line_to(page->pen, at.x, at.y);
        }
        use_color(page, color_of(&scale, (double)k, GREY(0.88)));
        cairo.fill(page->pen);
    }
    spot legend = {plot.where.x, body.y + 6};
    for (size_t k = 0; k < counts; k++) {
        char name[32];
        snprintf(name, sizeof name, "%zu dipole%s", k, plural(k));
        draw_legend_entry(page, &legend, color_of(&scale, (double)k, GREY(0.88)), name);
    }
    return PIAL_OK;
}

const figure figure_counts = {"counts", suits, draw};
