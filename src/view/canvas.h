/* One drawing for PNG, SVG and PDF. Lengths are points, from the top left. */
#pragma once

#include "base/say.h"
#include "view/colors.h"
#include "view/graphics.h"

#include <stdio.h>

typedef struct {
    double x, y;
} spot;

typedef struct {
    double x, y, width, height;
} area;

/* As wide as two columns of a journal: 18 cm. */
#define PAGE_WIDTH 510.0
#define PIXELS_PER_POINT 3.0
#define TEXT_SIZE 8.0
#define TITLE_HEIGHT 24.0

typedef struct {
    pool *memory;
    const char *path; /* its ending picks the format */
    FILE *stream;
    cairo_t *pen;
} canvas;

/* Starts a white page with its title, and gives the area under that. */
pial_status canvas_begin(area *body, canvas *page, double body_height, const char *format, ...)
    PRINTF_LIKE(4, 5);
pial_status canvas_finish(canvas *page);

typedef enum { ALIGN_LEFT, ALIGN_CENTER, ALIGN_RIGHT } text_alignment;

typedef struct {
    text_alignment align;
    double size; /* 0 for TEXT_SIZE */
    double room; /* text that is wider is cut short; 0 for no limit */
    bool bold, upward, has_color;
    color color;
} text_style;

#define CENTERED ((text_style){.align = ALIGN_CENTER})

/* `at` is on the middle of the line. Returns the width. */
double draw_text(const canvas *page, spot at, text_style style, const char *format, ...)
    PRINTF_LIKE(4, 5);

void use_color(const canvas *page, color paint);
void draw_line(const canvas *page, spot from, spot to, double width, color paint);
void draw_box(const canvas *page, area where, color paint);
void draw_dot(const canvas *page, spot at, double radius, color fill, color edge);

/* A bar with its ticks and name to the right; it needs COLOR_BAR_WIDTH in all. */
#define COLOR_BAR_WIDTH 52.0
void draw_color_bar(const canvas *page, area where, const color_scale *scale, const char *name);

/* Pixels that will cover an area; transparent at first. */
typedef struct {
    area where;
    int width, height;
    uint32_t *pixels;
} picture;

pial_status picture_new(picture *out, pool *memory, area where, double pixels_per_point);
void draw_picture(const canvas *page, const picture *image);

static inline uint32_t pixel_of(color paint, double light)
{
    return 0xFF000000U | (uint32_t)(255 * light * paint.red) << 16 |
           (uint32_t)(255 * light * paint.green) << 8 | (uint32_t)(255 * light * paint.blue);
}

/* Cell `index` of a grid, by rows. */
area area_cell(area whole, size_t columns, size_t rows, size_t index);

static inline area area_inset(area whole, double left, double top, double right, double bottom)
{
    return (area){whole.x + left, whole.y + top, whole.width - left - right,
                  whole.height - top - bottom};
}

/* Round steps that cut a range into about `count` parts. */
double tick_step(double range, double count);
