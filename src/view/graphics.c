#include "view/graphics.h"

#include "base/late.h"

cairo_calls cairo;

/* cairo brings FreeType with it. */
static __typeof__(FT_Init_FreeType) *start_freetype;
static __typeof__(FT_New_Memory_Face) *read_face;

/* DejaVu Sans is built in (cmake/fonts.cmake), so a figure is the same on a machine without fonts.
 */
extern const FT_Byte font_regular[], font_bold[];
extern const int32_t font_regular_size, font_bold_size;

static pial_status load_fonts(void)
{
    FT_Library freetype;
    FT_Face regular, bold;
    if (start_freetype(&freetype) ||
        read_face(freetype, font_regular, font_regular_size, 0, &regular) ||
        read_face(freetype, font_bold, font_bold_size, 0, &bold))
        return FAIL(PIAL_ERROR_SYSTEM, "FreeType cannot read the font of the figures.");
    cairo.regular_font = cairo.ft_font_face_create_for_ft_face(regular, 0);
    cairo.bold_font = cairo.ft_font_face_create_for_ft_face(bold, 0);
    return PIAL_OK;
}

#define FUNCTION(name) {"cairo_" #name, &cairo.name},

static const late_function functions[] = {
    {"FT_Init_FreeType", &start_freetype},
    {"FT_New_Memory_Face", &read_face},
    CAIRO_CALLS(FUNCTION){0},
};

static late_library library = {.file = "libcairo.so.2",
                               .package = "libcairo2",
                               .job = "a figure",
                               .functions = functions,
                               .prepare = load_fonts};

pial_status graphics_open(void)
{
    return late_open(&library);
}
