/* A lead field: what each sensor measures of a unit current dipole at each source. */
#pragma once

#include "model/bipolar.h"
#include "model/sources.h"

struct pial_leadfield {
    object base;
    const pial_sensors *sensors; /* one for each row, in the sources' frame */
    const pial_sources *sources; /* NULL for a bare matrix until --sources joins it */
    /* Channels × (sources × components), in V, T or T/m per A m. Free components are x, y and z of
     * the sources' frame. A channel that could not be modelled is bad, and its row is zero. */
    matrix gain;
    size_t components; /* 1 or 3 */
    double loose; /* of 3 components: the prior variance across a source's direction, 1 if free */
    bool *unused; /* of each source; its columns are zero */
    const pial_leadfield *free; /* that this fixed one was made from, for depth weights; or NULL */
    /* What computed it, so that gains can be found between the sources too; or NULL. */
    const char *model;
    const pial_head *head;
    const pial_sensors *references; /* MEG reference coils that compensate the rows; or NULL */
    /* The correction that calibration applied to the model's gains, channels × channels; or empty.
     */
    matrix calibration;
};

/* A lead field of zeros, with every source used. */
pial_status leadfield_new(pial_leadfield **out, const pial_sensors *sensors,
                          const pial_sources *sources, size_t components);

static inline size_t leadfield_source_count(const pial_leadfield *leadfield)
{
    return leadfield->gain.columns / leadfield->components;
}

/* The lead field of `pairs`, from that of their contacts. */
pial_status leadfield_of_pairs(pial_leadfield **out, const pial_leadfield *contacts,
                               const pairing *pairs);

extern const option option_orientation;

/* What --orientation asks for: 0 if fixed, 1 if free, a share between if loose; `fallback` if it
 * is not given. */
pial_status orientation_wanted(double *loose, double fallback, const pial_options *options);

/* The lead field as --orientation asks: itself if it already is so. A fixed one cannot be freed. */
pial_status leadfield_orient(pial_leadfield **out, const pial_leadfield *leadfield,
                             const pial_options *options);
