/* A head model or a lead field from the options: stored, or computed from the geometry. */
#include "commands/load/source_request.h"
#include "io/cache.h"
#include "io/format.h"
#include "io/openmeeg/cond.h"

const option option_leadfield = {
    .name = "leadfield",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "a stored lead field in place of the geometry; a bare matrix also needs --sources"};

const option *const model_options[] = {&option_sensors,      &option_kind,
                                       &option_pick,         &option_bad,
                                       &option_trans,        &option_model,
                                       &option_conductivity, &option_origin,
                                       &option_radii,        &option_orientation,
                                       &option_min_distance, &option_contact_radius,
                                       &option_cache,        NULL};

/* A .cond file goes into the head here; numbers are left in `rest` for the model. */
static pial_status take_conductivity_file(pial_head **out, pial_options **rest,
                                          const pial_head *head, const pial_options *options)
{
    const char *text = option_text(options, &option_conductivity), *end = text;
    TRY(cache_attach(rest, options));
    if (text)
        scan_number(text, &end);
    if (!text || (end != text && !ends_with(text, ".cond"))) {
        *out = retain(head);
        return PIAL_OK;
    }
    if (!head)
        return MISUSE("--conductivity %s: a file of conductivities needs --head.\nGive them as "
                      "numbers, from the inside out.",
                      text);
    options_remove(*rest, option_conductivity.name);
    TRY(head_clone(out, head));
    TRY_AT(text, read_conductivities(*out, text, options));
    return PIAL_OK;
}

pial_status load_conductivities(pial_head **out, const pial_head *head, const pial_options *options)
{
    OWNED pial_head *filled = NULL;
    OWNED pial_options *rest = NULL;
    TRY(take_conductivity_file(&filled, &rest, head, options));
    return head_with_conductivities(out, filled, rest);
}

static pial_status prepare_model(gain_model **out, const pial_head *head,
                                 const pial_sensors *sensors, const pial_options *options)
{
    OWNED pial_head *filled = NULL;
    OWNED pial_options *rest = NULL;
    TRY(take_conductivity_file(&filled, &rest, head, options));
    bool has_spheres =
        head ? head->spherical
             : option_given(options, &option_origin) || option_given(options, &option_radii);
    return gain_model_prepare(
        out, has_spheres && !option_given(options, &option_model) ? "sphere" : NULL, filled,
        sensors, rest);
}

/* Names that do not match should not wait for the model. */
static pial_status check_names(const pial_sensors *sensors, const pial_sensors *recorded)
{
    SCRATCH(scratch);
    OWNED pairing *pairs = NULL;
    size_t *found;
    ALLOCATE(scratch, found, sensors->count);
    TRY(pairing_find(&pairs, recorded, sensors, NULL));
    return pairs ? PIAL_OK : sensors_match(found, sensors, recorded, NULL);
}

pial_status load_model(gain_model **out, const pial_recording *recording,
                       const pial_options *options)
{
    OWNED pial_head *head = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED gain_model *model = NULL;
    OWNED pairing *pairs = NULL;
    TRY(load_head(&head, options));
    TRY(load_sensors(&sensors, head, recording, options, &option_sensors));
    if (recording && option_given(options, &option_sensors))
        TRY(check_names(sensors, recording->sensors));
    TRY(prepare_model(&model, head, sensors, options));
    if (recording)
        TRY(pairing_find(&pairs, recording->sensors, gain_model_sensors(model), options));
    if (pairs)
        return gain_model_of_pairs(out, model, pairs);
    *out = retain(model);
    return PIAL_OK;
}

static bool describes_model(const pial_options *options)
{
    return option_given(options, &option_head) || option_given(options, &option_model) ||
           option_given(options, &option_origin) || option_given(options, &option_radii);
}

static pial_status compute(pial_leadfield **out, gain_model **wanted_model,
                           const pial_recording *recording, const pial_options *options)
{
    if (!describes_model(options))
        return MISUSE(
            "a head is needed.\nGive --head, or --model sphere, or a stored --leadfield.");
    if (!wanted_model && !option_given(options, &option_sources))
        return MISUSE("sources are needed.\nGive --sources: a cortex, a list of points, or a grid "
                      "such as grid:5.");
    double loose;
    TRY(orientation_wanted(&loose, 0, options));
    OWNED gain_model *model = NULL;
    OWNED pial_sources *sources = NULL;
    TRY(load_model(&model, recording, options));
    TRY(load_sources(&sources, model, options));
    if (!sources)
        TRY(load_start_sources(&sources, model, options));
    TRY(check_same_frame(gain_model_sensors(model), sources->frame, options));
    TRY(leadfield_of_model(out, model, sources, options));
    if (wanted_model)
        *wanted_model = retain(model);
    return PIAL_OK;
}

static pial_status join_sources(pial_leadfield *leadfield, const pial_sources *sources)
{
    size_t columns = leadfield->gain.columns;
    bool free = columns == 3 * sources->count;
    if (leadfield->sources ? leadfield->sources->count != sources->count
                           : !free && columns != sources->count)
        return REFUSE("%s: its %zu columns do not fit the %zu sources of %s.\nA lead field is "
                      "channels × sources, or channels × 3·sources.",
                      name_of(leadfield), columns, sources->count, name_of(sources));
    if (!leadfield->sources) {
        leadfield->components = free ? 3 : 1;
        leadfield->loose = free;
        ALLOCATE(MEMORY(leadfield), leadfield->unused, sources->count);
        for (size_t s = 0; s < sources->count; s++)
            leadfield->unused[s] =
                matrix_sum_of_squares(matrix_columns(leadfield->gain, s * leadfield->components,
                                                     leadfield->components)) == 0;
    }
    SHARE(leadfield, sources, sources);
    return PIAL_OK;
}

/* A bare matrix learns its channels from --sensors, row by row. */
static pial_status join_sensors(pial_leadfield *leadfield, const pial_options *options)
{
    OWNED pial_sensors *sensors = NULL;
    TRY(load_sensors(&sensors, NULL, NULL, options, &option_sensors));
    if (sensors->count != leadfield->gain.rows)
        return REFUSE("%s: its %zu rows do not fit the %zu channels of %s.", name_of(leadfield),
                      leadfield->gain.rows, sensors->count, name_of(sensors));
    for (size_t i = 0; i < sensors->count; i++)
        sensors->channels[i].bad |= leadfield->sensors->channels[i].bad;
    SHARE(leadfield, sensors, sensors);
    return PIAL_OK;
}

static void warn_of_ignored_geometry(const pial_leadfield *leadfield, bool builds_model,
                                     const pial_options *options)
{
    mention ignored = {0};
    const option *const *of_model = OPTIONS(&option_model, &option_conductivity, &option_origin,
                                            &option_radii, &option_contact_radius);
    for (; !builds_model && *of_model; of_model++)
        if (option_given(options, *of_model))
            mention_add(&ignored, "--%s", (*of_model)->name);
    if (option_given(options, &option_min_distance))
        mention_add(&ignored, "--%s", option_min_distance.name);
    if (ignored.count)
        say_warning(options, "%s is computed already, so these change nothing: %s.",
                    name_of(leadfield), ignored.text);
}

static pial_status model_of_stored(gain_model **out, const pial_leadfield *leadfield,
                                   const pial_options *options)
{
    if (leadfield->model || !describes_model(options)) {
        OWNED pial_options *cached = NULL;
        TRY(cache_attach(&cached, options));
        return gain_model_of_leadfield(out, leadfield, cached);
    }
    OWNED pial_head *head = NULL;
    TRY(load_head(&head, options));
    TRY(prepare_model(out, head, leadfield->sensors, options));
    if (gain_model_sensors(*out)->count != leadfield->sensors->count)
        return REFUSE("%s: not all of its channels have a position, so no model can be made for "
                      "it.\nLeave out --leadfield, and give the geometry.",
                      name_of(leadfield));
    return PIAL_OK;
}

/* The lead field and its model, for the recording's bipolar channels if it has any. */
static pial_status fit_to_recording(pial_leadfield **out, gain_model **model,
                                    const pial_leadfield *leadfield,
                                    const pial_recording *recording, const pial_options *options)
{
    OWNED gain_model *plain = NULL;
    OWNED pairing *pairs = NULL;
    OWNED pial_leadfield *paired = NULL;
    if (model)
        TRY(model_of_stored(&plain, leadfield, options));
    if (recording)
        TRY(pairing_find(&pairs, recording->sensors, leadfield->sensors, options));
    if (pairs)
        TRY(leadfield_of_pairs(&paired, leadfield, pairs));
    if (pairs && plain)
        TRY(gain_model_of_pairs(model, plain, pairs));
    else if (model)
        *model = retain(plain);
    return leadfield_orient(out, paired ? paired : leadfield, options);
}

pial_status load_leadfield(pial_leadfield **out, gain_model **model,
                           const pial_recording *recording, const pial_options *options)
{
    if (!option_given(options, &option_leadfield))
        return compute(out, model, recording, options);
    OWNED pial_leadfield *stored = NULL, *leadfield = NULL;
    OWNED pial_sources *sources = NULL;
    TRY(io_read_option(&stored, NOUN_LEADFIELD, options, &option_leadfield));
    TRY(object_shallow_copy(&leadfield, stored, sizeof *stored));
    if (!option_handle(options, &option_leadfield))
        TRY(object_set_path((void *)stored->sensors, stored->base.path));
    TRY(load_sources(&sources, NULL, options));
    if (!sources && stored->sources)
        TRY(load_whereabouts(&sources, stored->sources, options));
    if (sources)
        TRY(join_sources(leadfield, sources));
    if (leadfield->sensors->unnamed && option_given(options, &option_sensors))
        TRY(join_sensors(leadfield, options));
    warn_of_ignored_geometry(leadfield, model && !leadfield->model, options);
    return fit_to_recording(out, model, leadfield, recording, options);
}
