/* Sources: the places where current may flow. */
#ifndef PIAL_SOURCES_H
#define PIAL_SOURCES_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Reads points, a surface or a source space. For a grid, give "sources" to
 * pial_leadfield_compute(). */
PIAL_API pial_status pial_sources_read(pial_sources **out, const char *path,
                                       const pial_options *options);

/* Copies x, y and z of each source, in m. `directions` may be NULL; a fixed source's gain is that
 * of a moment as long as its direction. */
PIAL_API pial_status pial_sources_new(pial_sources **out, size_t count, const double *positions,
                                      const double *directions);
PIAL_API void pial_sources_free(pial_sources *sources);

PIAL_API size_t pial_sources_count(const pial_sources *sources);

/* x, y and z of each source, in m; valid while the sources are. */
PIAL_API const double *pial_sources_positions(const pial_sources *sources);

#ifdef __cplusplus
}
#endif
#endif
