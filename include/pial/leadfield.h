/* A lead field: what each sensor measures of a unit current dipole at each source. */
#ifndef PIAL_LEADFIELD_H
#define PIAL_LEADFIELD_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Gain of every source at every sensor, in V/(A m) or T/(A m), with the options of `pial forward`.
 * `head` may be NULL for spheres, and `sources` where the options name them. Free the result with
 * pial_leadfield_free(). */
PIAL_API pial_status pial_leadfield_compute(pial_leadfield **out, const pial_head *head,
                                            const pial_sources *sources,
                                            const pial_sensors *sensors,
                                            const pial_options *options);
PIAL_API pial_status pial_leadfield_read(pial_leadfield **out, const char *path,
                                         const pial_options *options);

/* The extension picks the format. */
PIAL_API pial_status pial_leadfield_write(const pial_leadfield *leadfield, const char *path,
                                          const pial_options *options);
PIAL_API void pial_leadfield_free(pial_leadfield *leadfield);

/* The gains by rows: channels × sources, or × 3·sources unless the orientation is fixed. Like the
 * sensors and the sources below, they belong to the lead field. */
PIAL_API const double *pial_leadfield_matrix(size_t *rows, size_t *columns,
                                             const pial_leadfield *leadfield);
PIAL_API const pial_sensors *pial_leadfield_sensors(const pial_leadfield *leadfield);

/* NULL for a bare matrix. */
PIAL_API const pial_sources *pial_leadfield_sources(const pial_leadfield *leadfield);

#ifdef __cplusplus
}
#endif
#endif
