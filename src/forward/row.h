/* What a head model gives, and what it is given. To add one, define a `head_model` and list it in
 * models.c. */
#pragma once

#include "forward/coils.h"
#include "forward/domains.h"
#include "forward/electrodes.h"
#include "forward/model.h"

/* Dipoles whose gains are wanted: along their directions or, without, along x, y and z. */
typedef struct {
    const vec3 *points, *directions;
    size_t count;
} dipole_batch;

static inline size_t batch_components(dipole_batch batch)
{
    return batch.directions ? 1 : 3;
}

static inline dipole_batch batch_part(dipole_batch batch, size_t first, size_t count)
{
    return (dipole_batch){batch.points + first, batch.directions ? batch.directions + first : NULL,
                          count};
}

/* Rows of gains in a tile: enough for an efficient product, and few enough for the cache. */
enum { TILE_ROWS = 192 };

typedef struct {
    const char *name;
    /* The head that it works on, from the user's (which may be NULL); conductivities included. */
    pial_status (*shape)(pial_head **out, const pial_head *given, const pial_sensors *sensors,
                         const pial_options *options);
    pial_status (*prepare)(gain_model *model, const pial_options *options);
    /* Adds to `out`: a row for each component of each dipole, and `model->columns` columns. */
    pial_status (*gain)(matrix out, const gain_model *model, dipole_batch batch);
    bool unbounded; /* electrodes stay where they are */
} head_model;

struct gain_model {
    object base;
    const head_model *row;
    const pial_head *head;
    head_domains domains;
    /* A column of gains for each of `sensors`, and then for each of the MEG `references`. */
    const pial_sensors *sensors, *references;
    size_t columns;
    electrode *electrodes;
    size_t electrode_count;
    coil *coils;
    size_t coil_count;
    matrix compensation; /* sensors × references, to subtract; or empty */
    matrix calibration;  /* sensors × sensors; or empty */
    /* Of bipolar `sensors`: the model of their contacts, which computes, and the contacts of each.
     */
    const gain_model *of_contacts;
    const contact_pair *pairs;
    /* Without a boundary, sources lie within `free_radius` of the head's centre. */
    double free_radius;
    double clearance; /* the model is inexact for sources nearer than this to the boundary */
    void *state;      /* the row's own, in this object's pool */
};

/* Ends with NULL. */
extern const head_model *const head_models[];

/* A `shape` for models that need surfaces. */
pial_status shape_from_surfaces(pial_head **out, const pial_head *given,
                                const pial_sensors *sensors, const pial_options *options);
