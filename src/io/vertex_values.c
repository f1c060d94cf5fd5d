#include "io/vertex_values.h"

#include "io/paths.h"

#include <stdlib.h>
#include <string.h>

hemisphere hemisphere_of_path(const char *path)
{
    static const char *const words[][2] = {{"lh", "rh"}, {"left", "right"}, {"l", "r"}};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        hemisphere found = HEMISPHERE_NONE;
        for (const char *at = path_name(path); *at; at += strspn(at, ".-_")) {
            size_t length = strcspn(at, ".-_");
            for (int side = 0; side < 2; side++)
                if (length == strlen(words[w][side]) && starts_with(at, words[w][side]))
                    found = side ? HEMISPHERE_RIGHT : HEMISPHERE_LEFT;
            at += length;
        }
        if (found != HEMISPHERE_NONE)
            return found;
    }
    return HEMISPHERE_NONE;
}

pial_status vertex_values_new(pial_estimate **out, matrix *values, uint32_t **vertices,
                              size_t count, size_t samples, const char *path)
{
    OWNED pial_sources *sources = NULL;
    OWNED pial_estimate *estimate = NULL;
    TRY(sources_new(&sources, count));
    sources->sets[0].shape = SET_SURFACE;
    sources->sets[0].hemisphere = hemisphere_of_path(path);
    if (vertices)
        *vertices = sources->vertices;
    TRY(estimate_new(&estimate, sources, samples, 0, 1000));
    estimate->unplaced = true;
    estimate->unit = "";
    TRY(estimate_allocate(values, estimate));
    *out = retain(estimate);
    return PIAL_OK;
}

pial_status label_new(pial_label **out, size_t count, const char *path)
{
    OWNED pial_label *label = NULL;
    CREATE(label, NOUN_LABEL);
    label->hemisphere = hemisphere_of_path(path);
    label->count = count;
    ALLOCATE(MEMORY(label), label->vertices, count);
    ALLOCATE(MEMORY(label), label->regions, count);
    for (size_t i = 0; i < count; i++) {
        label->vertices[i] = (int32_t)i;
        label->regions[i] = -1;
    }
    *out = retain(label);
    return PIAL_OK;
}

typedef struct {
    double code;
    int32_t region;
} coded_region;

static int compare_codes(const void *first, const void *second)
{
    const coded_region *a = first, *b = second;
    return (a->code > b->code) - (a->code < b->code);
}

pial_status label_assign_regions(pial_label *label, const double *codes, const double *region_codes)
{
    SCRATCH(scratch);
    coded_region *sorted;
    size_t count = 0, distinct = 0;
    ALLOCATE(scratch, sorted, label->name_count);
    for (size_t r = 0; r < label->name_count; r++)
        if (!isnan(region_codes[r]))
            sorted[count++] = (coded_region){region_codes[r], (int32_t)r};
    qsort(sorted, count, sizeof *sorted, compare_codes);
    for (size_t i = 0; i < count; i++)
        if (distinct && sorted[distinct - 1].code == sorted[i].code)
            sorted[distinct - 1].region = MIN(sorted[distinct - 1].region, sorted[i].region);
        else
            sorted[distinct++] = sorted[i];
    for (size_t i = 0; i < label->count; i++) {
        const coded_region *found = bsearch(&(coded_region){.code = codes[i]}, sorted, distinct,
                                            sizeof *sorted, compare_codes);
        label->regions[i] = found && found->code == codes[i] ? found->region : -1;
    }
    return PIAL_OK;
}
