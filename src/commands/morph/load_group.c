#include "commands/morph/load_group.h"

#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"

#include <string.h>

const option option_estimates = {.name = "estimate",
                                 .type = OPTION_INPUT,
                                 .value = "ESTIMATE...",
                                 .repeatable = true,
                                 .help =
                                     "estimates on a cortex, as .h5 or .stc; several are averaged"};

static pial_status check_estimate(const pial_estimate *estimate, const pial_estimate *first)
{
    const pial_sources *sources = estimate->sources;
    unsigned seen = 0;
    for (const source_set *set = sources->sets; set < sources->sets + sources->set_count; set++) {
        if (set->count &&
            (set->shape != SET_SURFACE || !set->hemisphere || seen >> set->hemisphere & 1))
            return REFUSE("%s: its sources are not one set on each hemisphere of a cortex.\nOnly "
                          "those can be morphed: localise with --sources oct6, or the like.",
                          name_of(estimate));
        seen |= 1U << set->hemisphere;
    }
    if (estimate->epochs != 1)
        return REFUSE("%s: it holds %zu epochs.\nMorph the estimate of their average.",
                      name_of(estimate), estimate->epochs);
    size_t last = first->samples - 1;
    if (estimate->samples != first->samples ||
        fabs(estimate->start - first->start) * first->rate > 0.5 ||
        fabs(estimate_time(estimate, last) - estimate_time(first, last)) * first->rate > 0.5)
        return REFUSE("%s and %s cover different times, so they cannot be averaged.\nLocalise each "
                      "with the same --window, at the same rate.",
                      name_of(first), name_of(estimate));
    if (strcmp(estimate->unit, first->unit) != 0 ||
        (estimate->method && first->method && strcmp(estimate->method, first->method) != 0))
        return REFUSE("%s and %s come from different methods or have different units, so they "
                      "cannot be averaged.",
                      name_of(first), name_of(estimate));
    return PIAL_OK;
}

/* NAME-lh.stc and NAME-rh.stc, as far as they exist, for either of them, NAME.stc or NAME. */
static pial_status find_pair(string_list *out, pool *memory, const char *path)
{
    const char *ending = ends_with(path, ".w") ? ".w" : ".stc", *stem, *part;
    TRY(pool_print(&stem, memory, "%.*s",
                   (int)(strlen(path) - (ends_with(path, ending) ? strlen(ending) : 0)), path));
    bool sided = ends_with(stem, "-lh") || ends_with(stem, "-rh");
    for (hemisphere side = HEMISPHERE_LEFT; side <= HEMISPHERE_RIGHT && sided == path_exists(path);
         side++) {
        TRY(pool_print(&part, memory, "%.*s-%s%s", (int)strlen(stem) - (sided ? 3 : 0), stem,
                       hemisphere_name(side), ending));
        if (path_exists(part))
            APPEND(memory, out->items, out->count, part);
    }
    if (!out->count)
        APPEND(memory, out->items, out->count, path);
    return PIAL_OK;
}

pial_status list_group(string_list **out, size_t *count, pool *memory, const pial_options *options)
{
    string_list paths;
    TRY(option_values(&paths, memory, options, &option_estimates));
    ALLOCATE(memory, *out, paths.count);
    *count = 0;
    for (size_t i = 0; i < paths.count; i++) {
        string_list files = {0};
        bool listed = false;
        TRY(find_pair(&files, memory, paths.items[i]));
        for (size_t k = 0; k < *count; k++)
            listed |= files.count == 2 && path_same_file((*out)[k].items[0], files.items[0]);
        if (!listed)
            (*out)[(*count)++] = files;
    }
    return PIAL_OK;
}

pial_status load_member(pial_estimate **out, const char *path, const pial_estimate *first,
                        const pial_options *options)
{
    TRY(io_read(out, NOUN_ESTIMATE, path, options));
    return check_estimate(*out, first ? first : *out);
}
