/* Sources on a cortex. */
#include "commands/load/source_request.h"
#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"
#include "io/vertex_values.h"
#include "model/source_layouts.h"

#include <string.h>

static pial_status load_hemisphere(pial_sources **out, hemisphere side, const char *surface,
                                   const mesh *pattern, const source_request *request)
{
    OWNED pial_surface *cortex = NULL;
    OWNED pial_surface *sphere = NULL;
    if (!request->subject)
        return MISUSE("these sources lie on a subject's cortex.\nGive a FreeSurfer folder as "
                      "--head or --subject, or name a surface: oct6:cortex.gii.");
    TRY(subject_surface(&cortex, request->subject, side, surface ? surface : "white pial",
                        request->options));
    if (!cortex)
        return REFUSE(
            "%s has no surf/%s.%s to put sources on.\nUse --sources grid:5, or a file of sources.",
            request->subject, hemisphere_name(side), surface ? surface : "white");
    if (!surface && !strstr(path_name(name_of(cortex)), "white"))
        say_note(request->options, "there is no white surface, so the sources lie on %s.",
                 name_of(cortex));
    if (pattern)
        TRY(subject_surface(&sphere, request->subject, side, "sphere sphere.reg",
                            request->options));
    if (pattern && (!sphere || strstr(path_name(name_of(sphere)), ".reg")))
        say_note(request->options, "there is no surf/%s.sphere, so the sources are spread %s.",
                 hemisphere_name(side),
                 sphere ? "by the registered sphere" : "evenly along the cortex");
    TRY(pattern ? sources_on_cortex(out, cortex, sphere, pattern)
                : sources_of_surface(out, cortex));
    (*out)->sets->hemisphere = side;
    return PIAL_OK;
}

pial_status load_cortex(pial_sources **out, const char *surface, const mesh *pattern,
                        const source_request *request)
{
    OWNED pial_sources *left = NULL;
    OWNED pial_sources *right = NULL;
    TRY(load_hemisphere(&left, HEMISPHERE_LEFT, surface, pattern, request));
    TRY(load_hemisphere(&right, HEMISPHERE_RIGHT, surface, pattern, request));
    return sources_join(out, (const pial_sources *[]){left, right}, 2);
}

bool names_cortex(const char *text)
{
    return strcmp(text, "white") == 0 || strcmp(text, "pial") == 0;
}

pial_status load_spacing(pial_sources **out, const char *text, const source_request *request)
{
    SCRATCH(scratch);
    OWNED pial_surface *cortex = NULL;
    const char *surface = strchr(text, ':') ? strchr(text, ':') + 1 : NULL, *name;
    mesh pattern;
    TRY(pool_print(&name, scratch, "%.*s", (int)strcspn(text, ":"), text));
    TRY(spacing_pattern(&pattern, scratch, name));
    if (!surface || names_cortex(surface) ||
        (request->subject && !path_exists(surface) && !strchr(surface, '/')))
        return load_cortex(out, surface, &pattern, request);
    TRY(io_read(&cortex, NOUN_SURFACE, surface, request->options));
    TRY(sources_on_cortex(out, cortex, NULL, &pattern));
    (*out)->sets->hemisphere = hemisphere_of_path(surface);
    return PIAL_OK;
}

pial_status load_label(pial_sources **out, const char *path, const source_request *request)
{
    OWNED pial_label *label = NULL;
    OWNED pial_sources *cortex = NULL;
    TRY(io_read(&label, NOUN_LABEL, path, request->options));
    if (!label->positions ||
        (request->subject && label->hemisphere && label->count && label->vertices[0] >= 0)) {
        TRY(load_hemisphere(&cortex, label->hemisphere, NULL, NULL, request));
        return keep_region(out, cortex, path, request->options);
    }
    TRY(sources_new(out, label->count));
    memcpy((*out)->positions, label->positions, label->count * sizeof(vec3));
    (*out)->frame = FRAME_MRI;
    return PIAL_OK;
}
