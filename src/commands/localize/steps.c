#include "commands/localize/steps.h"

#include "analysis/atlas.h"
#include "analysis/trust.h"
#include "commands/load/anatomy.h"
#include "io/paths.h"

const option option_regions = {
    .name = "regions",
    .type = OPTION_TEXT,
    .value = "A,B",
    .help = "labels, named regions or balls to report on (default: those of the sources' atlas)"};

const option *const localizing_options[] = {&option_method, &option_leadfield, &option_region,
                                            NULL};

pial_status load_problem(problem **out, const pial_recording *recording, const method *how,
                         const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_covariance *noise = NULL;
    OWNED pial_leadfield *leadfield = NULL;
    OWNED gain_model *model = NULL;
    OWNED pial_covariance *covariance = NULL;
    bool *region = NULL;
    double *prior = NULL;
    if (recording) {
        /* A slip in these should not wait for a lead field. */
        span stretch;
        size_t condition;
        TRY(recording_span(&stretch, recording, options, &option_window));
        TRY(recording_span(&stretch, recording, options, &option_baseline));
        TRY(recording_condition(&condition, recording, options));
    }
    TRY(io_read_option(&noise, NOUN_COVARIANCE, options, &option_noise));
    TRY(io_read_option(&covariance, NOUN_COVARIANCE, options, &option_data_covariance));
    TRY(load_leadfield(&leadfield, how && how->off_grid ? &model : NULL, recording, options));
    if (leadfield->sources) {
        TRY(load_region(&region, scratch, leadfield->sources, options));
        TRY(load_prior(&prior, scratch, leadfield->sources, options));
    }
    problem_inputs inputs = {.leadfield = leadfield,
                             .recording = recording,
                             .noise = noise,
                             .model = model,
                             .region = region,
                             .data_covariance = covariance,
                             .prior = prior,
                             .streamed = !how || how->filter,
                             .spends_leadfield =
                                 how && how->filter && !option_handle(options, &option_leadfield)};
    return problem_build(out, &inputs, options);
}

void note_assumed_noise(const problem *task, const pial_options *options)
{
    if (!task->noise_known)
        say_note(options, "the least moments are for white noise of 2 µV (intracranial), 0.2 µV "
                          "(EEG), 20 fT and 5 fT/cm; "
                          "--noise, --baseline or --electrode-noise gives the true level.");
}

pial_status finish_estimate(pial_estimate *estimate, const problem *task,
                            const pial_options *options)
{
    SHARE(estimate, sensors, task->sensors);
    summary_count(estimate->details, "channels", task->sensors->count);
    summary_count(estimate->details, "rank", task->rank);
    TRY(annotate_peaks(estimate));
    return assess_trust(estimate, task, options);
}

pial_status localize_problem(pial_estimate **out, const method *how, const problem *task,
                             const pial_options *options)
{
    OWNED pial_estimate *estimate = NULL;
    TRY(how->solve(&estimate, task, options));
    estimate->method = how->name;
    TRY(finish_estimate(estimate, task, options));
    *out = retain(estimate);
    return PIAL_OK;
}

pial_status load_regions(region_list *out, pool *memory, const pial_sources *sources,
                         const pial_options *options)
{
    string_list given, places;
    *out = (region_list){0};
    TRY(option_values(&given, memory, options, &option_regions));
    if (!given.count)
        return regions_of_sources(out, memory, sources);
    for (size_t i = 0; i < given.count; i++) {
        places = (string_list){0};
        TRY(split_places(&places, memory, given.items[i]));
        for (size_t k = 0; k < places.count; k++) {
            bool *marks;
            ALLOCATE(memory, marks, sources->count);
            TRY(mark_region(marks, sources, places.items[k], options));
            TRY(regions_add(out, memory, path_name(places.items[k]), marks, sources->count));
        }
    }
    return PIAL_OK;
}

static const char *nearest_channel(const pial_sensors *sensors, vec3 position)
{
    const channel *nearest = NULL;
    for (size_t c = 0; sensors && c < sensors->count; c++) {
        const channel *one = &sensors->channels[c];
        if (one->placed &&
            (!nearest || distance(one->position, position) < distance(nearest->position, position)))
            nearest = one;
    }
    return nearest ? nearest->name : NULL;
}

pial_status annotate_peaks(pial_estimate *estimate)
{
    for (size_t i = 0; i < estimate->peak_count; i++) {
        peak *one = &estimate->peaks[i];
        if (!one->details)
            TRY(summary_new(&one->details, MEMORY(estimate)));
        summary_text(one->details, "nearest_channel",
                     nearest_channel(estimate->sensors, one->dipole.position));
        /* A method's own limits know only the noise. */
        if (estimate->sensors)
            one->dipole.spread = hypot(one->dipole.spread,
                                       model_error_spread(estimate->sensors, one->dipole.position));
        atlas_describe(one->details, estimate->sources, one->dipole.position, one->dipole.source);
    }
    return PIAL_OK;
}
