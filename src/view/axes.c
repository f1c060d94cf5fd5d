#include "view/axes.h"

#include <string.h>

void axis_include(plot_axis *range, double value)
{
    if (isfinite(value) && (!range->logarithmic || value > 0)) {
        range->low = fmin(range->low, value);
        range->high = fmax(range->high, value);
    }
}

void axis_include_curve(plot_axis *y, const curve *line)
{
    for (size_t i = 0; i < line->count; i++)
        axis_include(y, line->factor * line->ys[i]);
}

static void give_some_range(plot_axis *range)
{
    if (!(range->low <= range->high))
        range->low = range->high = range->logarithmic;
    if (range->high - range->low > 1e-9 * fabs(range->high))
        return;
    double room = range->high != 0 ? 0.1 * fabs(range->high) : 1;
    range->low -= range->low != 0 ? room : 0;
    range->high += room;
}

void axis_loosen(plot_axis *range)
{
    give_some_range(range);
    double room = 0.06 * (range->high - range->low),
           factor = range->logarithmic ? pow(range->high / range->low, 0.05) : 1;
    range->high = range->logarithmic ? range->high * factor : range->high + room;
    range->low = range->logarithmic ? range->low / factor : range->low == 0 ? 0 : range->low - room;
}

static double share_along(const plot_axis *range, double value)
{
    if (range->logarithmic)
        return log(value / range->low) / log(range->high / range->low);
    return (value - range->low) / (range->high - range->low);
}

spot axes_spot(const axes *plot, double x, double y)
{
    return (spot){plot->where.x + plot->where.width * share_along(&plot->x, x),
                  plot->where.y + plot->where.height * (1 - share_along(&plot->y, y))};
}

enum { MOST_TICKS = 40 };

static size_t ticks_of(double *ticks, const plot_axis *range, double wanted)
{
    size_t count = 0;
    double decades = range->logarithmic ? log10(range->high / range->low) : 0;
    if (decades > 0.9) {
        static const double within[] = {1, 2, 5};
        int stride = (int)ceil(decades / wanted);
        for (int power = (int)floor(log10(range->low)); pow(10, power) <= range->high; power++)
            for (size_t k = 0; k < (3 * decades <= wanted + 1 ? 3U : 1U) && power % stride == 0;
                 k++) {
                double value = within[k] * pow(10, power);
                if (value >= range->low && value <= range->high && count < MOST_TICKS)
                    ticks[count++] = value;
            }
        return count;
    }
    double step = tick_step(range->high - range->low, wanted),
           first = ceil(range->low / step - 1e-9);
    for (; count < MOST_TICKS && (first + (double)count) * step <= range->high + 1e-9 * step;
         count++)
        ticks[count] = (first + (double)count) * step + 0.0;
    return count;
}

axes draw_axes(const canvas *page, area whole, plot_axis x, plot_axis y)
{
    give_some_range(&x);
    give_some_range(&y);
    axes plot = {page, area_inset(whole, 44, 5, 10, x.bare ? 6 : 27), x, y};
    double left = plot.where.x, bottom = plot.where.y + plot.where.height, ticks[MOST_TICKS];
    for (size_t i = 0, count = ticks_of(ticks, &x, plot.where.width / 48); i < count; i++) {
        double at = axes_spot(&plot, ticks[i], y.low).x;
        draw_line(page, (spot){at, bottom}, (spot){at, bottom + 2.5}, 0.5, INK);
        if (!x.bare)
            draw_text(page, (spot){at, bottom + 8}, (text_style){.align = ALIGN_CENTER, .size = 7},
                      "%.7g", ticks[i]);
    }
    for (size_t i = 0, count = ticks_of(ticks, &y, fmax(plot.where.height / 24, 2.5)); i < count;
         i++) {
        double at = axes_spot(&plot, x.low, ticks[i]).y;
        draw_line(page, (spot){left, at}, (spot){left + plot.where.width, at}, 0.4,
                  GREY(ticks[i] == 0 ? 0.7 : 0.92));
        draw_line(page, (spot){left - 2.5, at}, (spot){left, at}, 0.5, INK);
        draw_text(page, (spot){left - 4, at}, (text_style){.align = ALIGN_RIGHT, .size = 7}, "%.5g",
                  ticks[i]);
    }
    draw_line(page, (spot){left, plot.where.y}, (spot){left, bottom}, 0.6, INK);
    draw_line(page, (spot){left, bottom}, (spot){left + plot.where.width, bottom}, 0.6, INK);
    if (x.name && !x.bare)
        draw_text(page, (spot){left + plot.where.width / 2, bottom + 20},
                  (text_style){.align = ALIGN_CENTER, .room = whole.width - 20}, "%s", x.name);
    if (y.name)
        draw_text(page, (spot){whole.x + 6, plot.where.y + plot.where.height / 2},
                  (text_style){.align = ALIGN_CENTER, .upward = true, .room = whole.height}, "%s",
                  y.name);
    return plot;
}

static void line_through(const axes *plot, const curve *line, size_t i)
{
    spot at = axes_spot(plot, line->xs ? line->xs[i] : line->first + (double)i * line->step,
                        line->factor * line->ys[i]);
    if (isfinite(at.x) && isfinite(at.y))
        cairo.line_to(plot->page->pen, at.x, fmin(fmax(at.y, -1e4), 1e4));
    else
        cairo.new_sub_path(plot->page->pen);
}

/* Where samples are denser than pixels, the least and the greatest of each run look the same. */
void draw_curve(const axes *plot, const curve *line, double width, color paint)
{
    cairo_t *pen = plot->page->pen;
    size_t run = 1 + line->count / (size_t)(2 * plot->where.width);
    cairo.save(pen);
    cairo.rectangle(pen, plot->where.x, plot->where.y, plot->where.width, plot->where.height);
    cairo.clip(pen);
    for (size_t first = 0; first < line->count; first += run) {
        size_t least = first, greatest = first;
        for (size_t i = first; i < MIN(first + run, line->count); i++) {
            least = line->ys[i] < line->ys[least] ? i : least;
            greatest = line->ys[i] > line->ys[greatest] ? i : greatest;
        }
        line_through(plot, line, MIN(least, greatest));
        if (least != greatest)
            line_through(plot, line, MAX(least, greatest));
    }
    /* Thin curves come in hundreds, and noise is slow to draw finely. */
    if (width < 0.5) {
        cairo.set_antialias(pen, CAIRO_ANTIALIAS_FAST);
        cairo.set_line_join(pen, CAIRO_LINE_JOIN_BEVEL);
    }
    cairo.set_line_width(pen, width);
    use_color(plot->page, paint);
    cairo.stroke(pen);
    cairo.restore(pen);
    if (line->count == 1 && isfinite(line->ys[0]))
        draw_dot(plot->page,
                 axes_spot(plot, line->xs ? line->xs[0] : line->first, line->factor * line->ys[0]),
                 1.8, paint, paint);
}

void draw_legend_entry(const canvas *page, spot *at, color paint, const char *name)
{
    const double indent = 52, widest = 200;
    if (at->x > indent && at->x + fmin(12 + 5.5 * (double)strlen(name), widest) > PAGE_WIDTH - 8)
        *at = (spot){indent, at->y + 11};
    draw_box(page, (area){at->x, at->y - 2, 9, 4}, paint);
    at->x += 22 + draw_text(page, (spot){at->x + 12, at->y}, (text_style){.room = widest - 12},
                            "%s", name);
}
