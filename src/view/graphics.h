/* cairo, opened at the first figure: `cairo.arc(...)` calls cairo_arc(). */
#pragma once

#include "base/status.h"

#include <cairo-ft.h>
#include <cairo-pdf.h>
#include <cairo-svg.h>

#define CAIRO_CALLS(CALL)                                                                          \
    CALL(arc)                                                                                      \
    CALL(clip)                                                                                     \
    CALL(create)                                                                                   \
    CALL(destroy)                                                                                  \
    CALL(fill)                                                                                     \
    CALL(fill_preserve)                                                                            \
    CALL(font_options_create)                                                                      \
    CALL(font_options_destroy)                                                                     \
    CALL(font_options_set_antialias)                                                               \
    CALL(font_options_set_hint_metrics)                                                            \
    CALL(font_options_set_hint_style)                                                              \
    CALL(ft_font_face_create_for_ft_face)                                                          \
    CALL(get_source)                                                                               \
    CALL(get_target)                                                                               \
    CALL(image_surface_create)                                                                     \
    CALL(image_surface_create_for_data)                                                            \
    CALL(line_to)                                                                                  \
    CALL(move_to)                                                                                  \
    CALL(new_path)                                                                                 \
    CALL(new_sub_path)                                                                             \
    CALL(paint)                                                                                    \
    CALL(pattern_set_filter)                                                                       \
    CALL(pdf_surface_create_for_stream)                                                            \
    CALL(rectangle)                                                                                \
    CALL(restore)                                                                                  \
    CALL(rotate)                                                                                   \
    CALL(save)                                                                                     \
    CALL(scale)                                                                                    \
    CALL(set_antialias)                                                                            \
    CALL(set_dash)                                                                                 \
    CALL(set_font_face)                                                                            \
    CALL(set_font_options)                                                                         \
    CALL(set_font_size)                                                                            \
    CALL(set_line_join)                                                                            \
    CALL(set_line_width)                                                                           \
    CALL(set_source_rgb)                                                                           \
    CALL(set_source_surface)                                                                       \
    CALL(show_text)                                                                                \
    CALL(status)                                                                                   \
    CALL(status_to_string)                                                                         \
    CALL(stroke)                                                                                   \
    CALL(surface_destroy)                                                                          \
    CALL(surface_finish)                                                                           \
    CALL(surface_get_type)                                                                         \
    CALL(surface_set_device_scale)                                                                 \
    CALL(surface_status)                                                                           \
    CALL(surface_write_to_png_stream)                                                              \
    CALL(svg_surface_create_for_stream)                                                            \
    CALL(text_extents)                                                                             \
    CALL(translate)

#define CAIRO_POINTER(name) __typeof__(cairo_##name) *name;
typedef struct {
    CAIRO_CALLS(CAIRO_POINTER)
    cairo_font_face_t *regular_font, *bold_font;
} cairo_calls;

/* Filled once, by graphics_open(). */
extern cairo_calls cairo;

pial_status graphics_open(void);
