/* What the loaders of heads, sources and regions share. */
#pragma once

#include "commands/load/inputs.h"

extern const option option_subject, option_frame, option_atlas, option_fiducials, option_cortex,
    option_scalp, option_skull_thickness;

/* The FreeSurfer folder that --subject names, or that --head is or lies in; NULL without one. */
pial_status load_subject(const char **out, pool *memory, const pial_options *options);

/* Gives --frame to a frame that is not known, and refuses it where a file says otherwise. */
pial_status apply_frame(frame *known, const char *name, const pial_options *options);

/* The head that an option names, tidied but not checked; NULL without it. */
pial_status read_head(pial_head **out, const pial_options *options, const option *which);

/* --vertices; SIZE_MAX for all. */
pial_status load_vertex_count(size_t *out, const pial_options *options);

/* Checks a tidied head, and makes it as coarse and as fine as the options ask. */
pial_status finish_head(pial_head *head, const pial_options *options);

/* Pseudo layers around --cortex, or else around the brain in a subject's folder. */
pial_status load_layers(pial_head **out, const char *folder, const pial_options *options);

/* The vertices of --cortex, or else of the pial surfaces in a subject's folder (which may be NULL);
 * NULL if there are none. */
pial_status load_cortex_points(pial_surface **out, const char *folder, const pial_options *options);

/* The fiducials in the frame of a head (which may be NULL): --fiducials, the head's own, the
 * subject's, or a template's carried over from MNI space. They may stay unknown. */
pial_status load_fiducials(fiducials *out, const pial_head *head, const pial_options *options);

/* The sources with --frame, and with MNI coordinates and regions where they had none and a
 * subject's folder or --atlas gives them: for those of a stored lead field too. */
pial_status load_whereabouts(pial_sources **out, const pial_sources *sources,
                             const pial_options *options);

/* The pieces of a text between commas; the numbers of a ball stay together. */
pial_status split_places(string_list *out, pool *memory, const char *text);

typedef struct {
    vec3 center;
    double radius;
} ball;

/* "ball:X,Y,Z,R" in mm. */
pial_status parse_ball(ball *out, const char *text);

/* Marks the sources in a label file, a named region or a ball. It refuses one that holds none. */
pial_status mark_region(bool *marks, const pial_sources *sources, const char *text,
                        const pial_options *options);
