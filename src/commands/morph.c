#include "analysis/morph.h"

#include "analysis/atlas.h"
#include "commands/command.h"
#include "commands/load/anatomy.h"
#include "commands/morph/load_group.h"
#include "io/subject.h"
#include "model/source_layouts.h"

#include <string.h>

static const option option_from_subject = {
    .name = "from-subject",
    .type = OPTION_LIST,
    .value = "FOLDER",
    .help = "the FreeSurfer folder of their subject, or one for each estimate"};
static const option option_to_subject = {
    .name = "to-subject",
    .type = OPTION_INPUT,
    .value = "FOLDER",
    .help = "the subject to carry them to (default: their own, which only smooths)"};
static const option option_spacing = {
    .name = "spacing",
    .type = OPTION_TEXT,
    .fallback = "ico5",
    .value = "NAME",
    .help = "the sources on that subject: ico4, ico5, oct6, ... or all"};
static const option option_smooth = {.name = "smooth",
                                     .type = OPTION_INTEGER,
                                     .choices = "fill|nearest",
                                     .fallback = "fill",
                                     .value = "STEPS",
                                     .help = "how many edges the values spread along first"};
static const option option_absolute = {
    .name = "absolute",
    .type = OPTION_FLAG,
    .help = "drop the signs first, so that opposite banks and subjects do not cancel"};

enum { MOST_STEPS = 10000 };

static pial_status load_sphere(pial_surface **out, const char *folder, hemisphere side,
                               const pial_options *options)
{
    TRY(subject_surface(out, folder, side, "sphere.reg", options));
    if (!*out)
        return REFUSE("%s has no surf/%s.sphere.reg.\nGive the folder of a subject that FreeSurfer "
                      "has registered.",
                      folder, hemisphere_name(side));
    return check_sphere(*out);
}

/* The sources of one hemisphere of the target, and their places on its sphere. */
typedef struct {
    const pial_sources *sources;
    vec3 *on_sphere;
    bool placed; /* there is a cortex too */
} target_side;

static pial_status load_target(target_side *out, pool *memory, const char *folder, hemisphere side,
                               const pial_options *options)
{
    OWNED pial_surface *sphere = NULL;
    OWNED pial_surface *cortex = NULL;
    OWNED pial_sources *sources = NULL;
    const char *spacing = option_text(options, &option_spacing);
    mesh pattern = {.vertex_count = SIZE_MAX};
    if (!same_text(spacing, "all"))
        TRY(spacing_pattern(&pattern, memory, spacing));
    TRY(load_sphere(&sphere, folder, side, options));
    TRY(subject_surface(&cortex, folder, side, "white pial", options));
    if (cortex && cortex->mesh.vertex_count != sphere->mesh.vertex_count)
        return REFUSE("%s and %s have different numbers of vertices.\nBoth must come from one "
                      "reconstruction.",
                      name_of(cortex), name_of(sphere));
    if (pattern.vertex_count >= sphere->mesh.vertex_count)
        TRY(sources_of_surface(&sources, cortex ? cortex : sphere));
    else
        TRY(sources_on_cortex(&sources, cortex ? cortex : sphere, sphere, &pattern));
    TRY(pool_hold(memory, sources));
    sources->sets->hemisphere = side;
    *out = (target_side){.sources = sources, .placed = cortex != NULL};
    ALLOCATE(memory, out->on_sphere, sources->count);
    for (size_t i = 0; i < sources->count; i++)
        out->on_sphere[i] = sphere->mesh.vertices[sources->vertices[i]];
    return PIAL_OK;
}

static pial_status start_average(pial_estimate **out, const target_side sides[2],
                                 const char *folder, const pial_estimate *first,
                                 const pial_options *options)
{
    OWNED pial_sources *joined = NULL;
    OWNED pial_sources *sources = NULL;
    OWNED pial_options *of_target = NULL;
    bool placed = sides[0].placed && sides[1].placed;
    TRY(sources_join(&joined, (const pial_sources *[]){sides[0].sources, sides[1].sources}, 2));
    TRY(options_copy(&of_target, options));
    TRY(pial_options_set(of_target, option_subject.name, folder));
    if (placed)
        TRY(load_whereabouts(&sources, joined, of_target));
    else
        TRY(subject_name(&joined->subject, MEMORY(joined), folder));
    TRY(estimate_new(out, placed ? sources : joined, first->samples, first->start, first->rate));
    TRY(pool_hold(MEMORY(*out), first));
    (*out)->unplaced = !placed;
    (*out)->unit = first->unit;
    (*out)->map_unit = first->map_unit;
    (*out)->method = first->method;
    if (first->map)
        ALLOCATE(MEMORY(*out), (*out)->map, (*out)->sources->count);
    return PIAL_OK;
}

static pial_status add_estimate(matrix values, double *map, const pial_estimate *estimate,
                                const char *folder, const target_side sides[2], morph_plan plan,
                                const pial_options *options)
{
    SCRATCH(scratch);
    const pial_sources *sources = estimate->sources;
    const char *name;
    TRY(subject_name(&name, scratch, folder));
    if (sources->subject && strcmp(sources->subject, name) != 0)
        say_warning(options, "%s was made for the subject %s, but --from-subject gives %s.",
                    name_of(estimate), sources->subject, name);
    for (const source_set *set = sources->sets; set < sources->sets + sources->set_count; set++) {
        OWNED pial_surface *sphere = NULL;
        const target_side *side = &sides[set->hemisphere == HEMISPHERE_RIGHT];
        size_t first = side == sides ? 0 : sides[0].sources->count;
        if (!set->count)
            continue;
        TRY(load_sphere(&sphere, folder, set->hemisphere, options));
        plan.sphere = sphere;
        plan.targets = side->on_sphere;
        TRY(morph_add(matrix_rows(values, first, side->sources->count), map ? map + first : NULL,
                      estimate, set, &plan, options));
    }
    return PIAL_OK;
}

static void describe(json_t *summary, const pial_estimate *average, matrix values, size_t count)
{
    const pial_sources *sources = average->sources;
    size_t greatest = 0;
    for (size_t i = 0; i < values.rows * values.columns; i++)
        if (fabs(values.data[i]) > fabs(values.data[greatest]))
            greatest = i;
    size_t source = greatest / values.columns;
    vec3 position = sources->positions[source];
    summary_count(summary, "estimates", count);
    summary_text(summary, "subject", sources->subject);
    summary_count(summary, "sources", sources->count);
    summary_count(summary, "samples", average->samples);
    json_t *row = summary_object(summary_list(summary, "peaks"), NULL);
    summary_count(row, "source", source);
    summary_text(row, "hemisphere", source < sources->sets[0].count ? "left" : "right");
    summary_count(row, "vertex", sources->vertices[source]);
    summary_number(row, "time_ms", 1e3 * estimate_time(average, greatest % values.columns));
    summary_number(row, "value", values.data[greatest]);
    if (average->unplaced)
        return;
    summary_numbers(row, "position_mm", (double[]){position.x, position.y, position.z}, 3, 1e3);
    atlas_describe(row, sources, position, source);
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_estimate *first = NULL, *average = NULL;
    string_list *group;
    size_t count;
    string_list folders;
    target_side sides[2];
    matrix values;
    TRY(list_group(&group, &count, scratch, options));
    TRY(load_member(&first, group->items[0], NULL, options));
    TRY(option_values(&folders, scratch, options, &option_from_subject));
    if (folders.count != 1 && folders.count != count)
        return MISUSE(
            "--from-subject needs one subject's folder, or one for each of the estimates (%zu).",
            count);
    if (folders.count > 1 && !option_given(options, &option_to_subject))
        return MISUSE("several subjects need a brain in common.\nGive it with --to-subject.");
    if (option_integer(options, &option_smooth) > MOST_STEPS)
        return MISUSE("--smooth can be at most %d.", MOST_STEPS);
    const char *target = option_given(options, &option_to_subject)
                             ? option_text(options, &option_to_subject)
                             : folders.items[0];
    morph_plan plan = {.steps = option_is(options, &option_smooth, "fill") ? SMOOTH_TO_FILL
                                : option_is(options, &option_smooth, "nearest")
                                    ? SMOOTH_NEAREST
                                    : option_integer(options, &option_smooth),
                       .absolute = option_flag(options, &option_absolute),
                       .weight = 1 / (double)count};

    TRY(load_target(&sides[0], scratch, target, HEMISPHERE_LEFT, options));
    TRY(load_target(&sides[1], scratch, target, HEMISPHERE_RIGHT, options));
    TRY(start_average(&average, sides, target, first, options));
    TRY(estimate_allocate(&values, average));
    /* One at a time, so that a large group needs no more memory than one subject. */
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < group[i].count; k++) {
            OWNED pial_estimate *estimate = i || k ? NULL : retain(first);
            if (!estimate)
                TRY(load_member(&estimate, group[i].items[k], first, options));
            if (group[i].count == 1 && estimate->sources->set_count == 1)
                say_warning(options, "%s has only one hemisphere, so the other counts as zero.",
                            name_of(estimate));
            average->map = estimate->map ? average->map : NULL;
            TRY(add_estimate(values, average->map, estimate, folders.items[i % folders.count],
                             sides, plan, options));
        }
    describe(result->summary, average, values, count);
    SHARE(result, item, average);
    return PIAL_OK;
}

const command command_morph = {
    .name = "morph",
    .summary = "carry estimates to another brain, smooth them and average them",
    .description = "Spreads each estimate over its subject's cortex, and reads it off at the "
                   "sources of another subject, through the spheres that FreeSurfer has "
                   "registered. Of several estimates, -o writes the mean.",
    .example = "pial morph tone-lh.stc --from-subject sub-01 --to-subject fsaverage -o "
               "tone-fsaverage.stc\n"
               "pial morph 01.h5 02.h5 03.h5 --from-subject sub-01,sub-02,sub-03 --to-subject "
               "fsaverage --absolute "
               "-o group.h5",
    .arguments = OPTIONS(&option_estimates),
    .required = 1,
    .groups = (const option_group[]){{"Morphing",
                                      OPTIONS(&option_from_subject, &option_to_subject,
                                              &option_spacing, &option_smooth, &option_absolute)},
                                     {0}},
    .has_output = true,
    .output = NOUN_ESTIMATE,
    .run = run,
};
