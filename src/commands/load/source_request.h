/* What the loaders of sources share, and those that need a subject's cortex. */
#pragma once

#include "commands/load/anatomy.h"

typedef struct {
    const gain_model *model; /* or NULL */
    const char *subject;     /* or NULL */
    const pial_options *options;
} source_request;

/* Where a fit starts from without --sources: a coarse grid, and a fine one around depth contacts.
 */
pial_status load_start_sources(pial_sources **out, const gain_model *model,
                               const pial_options *options);

/* "white" and "pial" win over a file of the same name, such as this program. */
bool names_cortex(const char *text);

/* Both hemispheres of a surface (NULL for the usual one): every vertex, or those of a pattern. */
pial_status load_cortex(pial_sources **out, const char *surface, const mesh *pattern,
                        const source_request *request);

/* "oct6", "oct6:pial" or "oct6:FILE". */
pial_status load_spacing(pial_sources **out, const char *text, const source_request *request);

/* On a subject's cortex a label's vertices have normals and neighbours; else they are its points.
 */
pial_status load_label(pial_sources **out, const char *path, const source_request *request);

pial_status keep_region(pial_sources **out, const pial_sources *sources, const char *region,
                        const pial_options *options);
