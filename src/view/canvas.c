#include "view/canvas.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

static cairo_status_t write_bytes(void *stream, const unsigned char *data, unsigned size)
{
    fwrite(data, 1, size, stream); /* output_commit() finds a failure, and names its cause */
    return CAIRO_STATUS_SUCCESS;
}

static void drop_pen(void *pen)
{
    cairo.destroy(pen);
}

static cairo_surface_t *surface_for(const canvas *page, double height)
{
    if (ends_with(page->path, ".svg"))
        return cairo.svg_surface_create_for_stream(write_bytes, page->stream, PAGE_WIDTH, height);
    if (ends_with(page->path, ".pdf"))
        return cairo.pdf_surface_create_for_stream(write_bytes, page->stream, PAGE_WIDTH, height);
    cairo_surface_t *image = cairo.image_surface_create(
        CAIRO_FORMAT_RGB24, (int)(PIXELS_PER_POINT * PAGE_WIDTH), (int)(PIXELS_PER_POINT * height));
    cairo.surface_set_device_scale(image, PIXELS_PER_POINT, PIXELS_PER_POINT);
    return image;
}

pial_status canvas_begin(area *body, canvas *page, double body_height, const char *format, ...)
{
    const double margin = 8;
    double height = ceil(TITLE_HEIGHT + body_height + margin);
    TRY(graphics_open());
    cairo_surface_t *surface = surface_for(page, height);
    page->pen = cairo.create(surface);
    cairo.surface_destroy(surface);
    TRY(pool_defer(page->memory, drop_pen, page->pen));
    cairo_font_options_t *fonts = cairo.font_options_create();
    cairo.font_options_set_antialias(fonts, CAIRO_ANTIALIAS_GRAY);
    cairo.font_options_set_hint_metrics(fonts, CAIRO_HINT_METRICS_OFF);
    cairo.font_options_set_hint_style(fonts, CAIRO_HINT_STYLE_NONE);
    cairo.set_font_options(page->pen, fonts);
    cairo.font_options_destroy(fonts);
    cairo.set_line_join(page->pen, CAIRO_LINE_JOIN_ROUND);
    draw_box(page, (area){0, 0, PAGE_WIDTH, height}, WHITE);

    char title[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(title, sizeof title, format, arguments);
    va_end(arguments);
    *body = (area){margin, TITLE_HEIGHT, PAGE_WIDTH - 2 * margin, body_height};
    draw_text(page, (spot){margin, TITLE_HEIGHT / 2},
              (text_style){.size = 9.5, .bold = true, .room = body->width}, "%s", title);
    return PIAL_OK;
}

pial_status canvas_finish(canvas *page)
{
    cairo_surface_t *surface = cairo.get_target(page->pen);
    cairo_status_t status = cairo.status(page->pen);
    if (status == CAIRO_STATUS_SUCCESS &&
        cairo.surface_get_type(surface) == CAIRO_SURFACE_TYPE_IMAGE)
        status = cairo.surface_write_to_png_stream(surface, write_bytes, page->stream);
    cairo.surface_finish(surface);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo.surface_status(surface);
    return status == CAIRO_STATUS_SUCCESS
               ? PIAL_OK
               : FAIL(PIAL_ERROR_SYSTEM, "the figure could not be drawn: %s.",
                      cairo.status_to_string(status));
}

void use_color(const canvas *page, color paint)
{
    cairo.set_source_rgb(page->pen, paint.red, paint.green, paint.blue);
}

static size_t without_last_letter(const char *text, size_t length)
{
    while (length && (text[--length] & 0xC0) == 0x80)
        continue;
    return length;
}

static double width_of(const canvas *page, const char *text)
{
    cairo_text_extents_t extents;
    cairo.text_extents(page->pen, text, &extents);
    return extents.x_advance;
}

double draw_text(const canvas *page, spot at, text_style style, const char *format, ...)
{
    enum { LONGEST = 250 };
    char text[LONGEST + sizeof "…"];
    va_list arguments;
    va_start(arguments, format);
    bool too_long = vsnprintf(text, LONGEST, format, arguments) >= LONGEST;
    va_end(arguments);
    size_t length = too_long ? without_last_letter(text, LONGEST - 1) : strlen(text);
    text[length] = 0;
    double size = style.size > 0 ? style.size : TEXT_SIZE;
    cairo.set_font_face(page->pen, style.bold ? cairo.bold_font : cairo.regular_font);
    cairo.set_font_size(page->pen, size);
    while (style.room > 0 && length && width_of(page, text) > style.room) {
        length = without_last_letter(text, length);
        memcpy(text + length, "…", sizeof "…");
    }
    double width = width_of(page, text);
    cairo.save(page->pen);
    cairo.translate(page->pen, at.x, at.y);
    cairo.rotate(page->pen, style.upward ? -M_PI / 2 : 0);
    cairo.move_to(page->pen, -width * (double)style.align / 2, 0.36 * size);
    use_color(page, style.has_color ? style.color : INK);
    cairo.show_text(page->pen, text);
    cairo.restore(page->pen);
    cairo.new_path(page->pen);
    return width;
}

void draw_line(const canvas *page, spot from, spot to, double width, color paint)
{
    cairo.move_to(page->pen, from.x, from.y);
    cairo.line_to(page->pen, to.x, to.y);
    cairo.set_line_width(page->pen, width);
    use_color(page, paint);
    cairo.stroke(page->pen);
}

void draw_box(const canvas *page, area where, color paint)
{
    cairo.rectangle(page->pen, where.x, where.y, where.width, where.height);
    use_color(page, paint);
    cairo.fill(page->pen);
}

void draw_dot(const canvas *page, spot at, double radius, color fill, color edge)
{
    cairo.arc(page->pen, at.x, at.y, radius, 0, 2 * M_PI);
    use_color(page, fill);
    cairo.fill_preserve(page->pen);
    cairo.set_line_width(page->pen, fmin(0.6, radius / 3));
    use_color(page, edge);
    cairo.stroke(page->pen);
}

double tick_step(double range, double count)
{
    double rough = range / fmax(count, 1), power = pow(10, floor(log10(rough)));
    return power * (rough > 7 * power ? 10 : rough > 3.2 * power ? 5 : rough > 1.4 * power ? 2 : 1);
}

void draw_color_bar(const canvas *page, area where, const color_scale *scale, const char *name)
{
    const double thickness = 7, height = fmin(where.height - 16, 120),
                 top = where.y + (where.height - height) / 2, x = where.x + 3;
    double range = scale->high - scale->low, step = tick_step(range, height / 26);
    for (int i = 0; i < RAMP_STEPS; i++) {
        double share = (double)i / RAMP_STEPS;
        /* Each band covers all below it, so that no seam shows. */
        draw_box(page, (area){x, top + share * height, thickness, (1 - share) * height},
                 color_of(scale, scale->high - share * range, GREY(0.8)));
    }
    for (int i = 0; i < 20; i++) {
        double value = (ceil(scale->low / step - 1e-9) + i) * step + 0.0,
               y = top + height * (scale->high - value) / range;
        if (!(value <= scale->high + 1e-9 * range))
            break;
        draw_line(page, (spot){x + thickness, y}, (spot){x + thickness + 2, y}, 0.5, INK);
        draw_text(page, (spot){x + thickness + 3, y}, (text_style){.size = 7}, "%.4g", value);
    }
    draw_text(page, (spot){where.x + COLOR_BAR_WIDTH - 4, top + height / 2},
              (text_style){.align = ALIGN_CENTER, .upward = true, .room = where.height}, "%s",
              name);
}

pial_status picture_new(picture *out, pool *memory, area where, double pixels_per_point)
{
    *out = (picture){where, (int)ceil(where.width * pixels_per_point),
                     (int)ceil(where.height * pixels_per_point), NULL};
    ALLOCATE_2D(memory, out->pixels, (size_t)out->width, (size_t)out->height);
    return PIAL_OK;
}

void draw_picture(const canvas *page, const picture *image)
{
    cairo_surface_t *surface =
        cairo.image_surface_create_for_data((unsigned char *)image->pixels, CAIRO_FORMAT_ARGB32,
                                            image->width, image->height, 4 * image->width);
    cairo.save(page->pen);
    cairo.translate(page->pen, image->where.x, image->where.y);
    cairo.scale(page->pen, image->where.width / image->width, image->where.height / image->height);
    cairo.set_source_surface(page->pen, surface, 0, 0);
    cairo.pattern_set_filter(cairo.get_source(page->pen), CAIRO_FILTER_BILINEAR);
    cairo.paint(page->pen);
    cairo.restore(page->pen);
    cairo.surface_finish(surface); /* an SVG or a PDF now takes its own copy of the pixels */
    cairo.surface_destroy(surface);
}

area area_cell(area whole, size_t columns, size_t rows, size_t index)
{
    size_t row = index / columns, column = index % columns;
    double width = whole.width / (double)columns, height = whole.height / (double)rows;
    return (area){whole.x + width * (double)column, whole.y + height * (double)row, width, height};
}
