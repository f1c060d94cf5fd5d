# Builds the figures' font into the library, and names its objects in PIAL_FONTS. Each font file
# holds its own licence.
configure_file(cmake/fonts.c.in fonts.c @ONLY)
add_library(pial_fonts OBJECT ${PROJECT_BINARY_DIR}/fonts.c)
set(PIAL_FONTS $<TARGET_OBJECTS:pial_fonts>)
