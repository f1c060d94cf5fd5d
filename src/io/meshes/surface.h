/* What the readers and writers of surfaces share. */
#pragma once

#include "io/bytes.h"
#include "io/lengths.h"
#include "io/text.h"
#include "model/anatomy.h"

/* Not a user's option: `info` sets it, so as to describe a surface whose triangles name vertices
 * that it lacks. Such a surface must not be used. */
extern const option option_describe_only;

pial_status surface_new(pial_surface **out, size_t vertex_count, size_t triangle_count);

/* Checks a surface that has been read, turns it into metres (see stated_to_metres) and hands it
 * over. */
pial_status surface_finish(void **out, pial_surface *surface, double stated_unit, const probe *file,
                           const pial_options *options);

/* Splits a polygon into triangles as its corners come. Start it zeroed. */
typedef struct {
    size_t corners;
    uint32_t first, last;
} polygon;
pial_status polygon_add(polygon *face, pial_surface *surface, double vertex);

/* A count of corners and then the corners, from a text. */
pial_status take_polygon(pial_surface *surface, char **rest);

/* Three corners that count from `base`, from a text. */
pial_status take_triangle(triangle *out, char **rest, size_t base);

/* Refuses numbers after the last triangle that a text has announced. */
pial_status check_ended(char *rest);

/* A line of text for each vertex, or for each triangle with corners from `base`. */
void print_vertices(FILE *stream, const mesh *shape, const char *prefix);
void print_triangles(FILE *stream, const mesh *shape, const char *prefix, uint32_t base);

/* Three binary numbers. */
vec3 decode_point(const void *from, number_type type, byte_order order);
void write_point(FILE *stream, vec3 point, byte_order order);

/* OpenMEEG's .tri, which its heads are written with too. */
pial_status print_tri(FILE *stream, const mesh *shape);
