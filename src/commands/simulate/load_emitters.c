/* From --source, --patch and --path to the dipoles of a simulation. */
#include "analysis/atlas.h"
#include "commands/load/place.h"
#include "commands/simulate/load_scene.h"
#include "io/paths.h"

#include <string.h>

static const option option_patch = {
    .name = "patch",
    .type = OPTION_NUMBER,
    .unit = IN_MM,
    .range = POSITIVE,
    .value = "X",
    .help = "spread each --source over the --sources within this distance of it"};
static const option option_path = {
    .name = "path",
    .type = OPTION_INPUT,
    .value = "POINTS",
    .repeatable = true,
    .help = "a dipole that passes these at an even speed: a file, or points as for --source with "
            "colons between; repeatable"};

const option *const emitter_options[] = {&option_source, &option_patch, &option_path, NULL};

/* Away from the middle of the brain. */
static vec3 outward_direction(const scene *all, vec3 point, const pial_options *options)
{

    say_note(options, "dipoles without a direction point away from the middle of the brain.");
    vec3 outward = subtract(point, all->middle);
    return norm(outward) > 1e-6 ? normalize(outward) : unit_axis(2);
}

/* One without a direction takes that of its source or the nearest, or else points outward. */
static emitter emitter_at(const scene *all, place where, const pial_options *options)
{
    const pial_sources *sources = all->sources;
    vec3 direction = where.direction;
    if (norm(direction) == 0 && sources && sources->directions)
        direction = sources->directions[where.source != NO_INDEX
                                            ? where.source
                                            : nearest_source(sources, NULL, where.position)];
    return (emitter){.source = where.source,
                     .position = where.position,
                     .direction = norm(direction) > 0
                                      ? normalize(direction)
                                      : outward_direction(all, where.position, options)};
}

static pial_status add_source(scene *all, pool *memory, const char *text,
                              const pial_options *options)
{
    place where;
    TRY(parse_place(&where, text, all->sources));
    emitter one = emitter_at(all, where, options);
    if (option_given(options, &option_patch)) {
        if (!all->sources)
            return MISUSE("a patch is made of sources.\nGive --sources, such as a cortex.");
        size_t center =
            one.source == NO_INDEX ? nearest_source(all->sources, NULL, one.position) : one.source;
        double miss = distance(one.position, all->sources->positions[center]);
        if (miss > fmax(option_number(options, &option_patch), 0.01))
            return REFUSE("--source %s is %.0f mm from the nearest of the sources.\nPut a patch's "
                          "centre among them.",
                          text, 1e3 * miss);
        TRY(patch_around(&one.members, memory, all->with, all->sources, center,
                         option_number(options, &option_patch), one.direction));
        one.spread = SPREAD_PATCH;
        one.source = center;
        one.position = all->sources->positions[center];
    }
    APPEND(memory, all->emitters, all->count, one);
    return PIAL_OK;
}

static pial_status load_stations(dipole_set *out, pool *memory, const char *text, const scene *all,
                                 const pial_options *options)
{
    OWNED pial_sources *listed = NULL;
    string_list words = {0};
    if (strchr(text, ':') && !path_exists(text))
        TRY(split_text(&words, memory, text, ':'));
    else if (strchr(text, ',') && !path_exists(text))
        return MISUSE("--path %s is no file, and not two points.\nWrite X,Y,Z:X,Y,Z.", text);
    else
        TRY(load_sources_named(&listed, text, all->with.model, options));
    *out = (dipole_set){.count = listed ? listed->count : words.count};
    ALLOCATE(memory, out->points, out->count);
    ALLOCATE(memory, out->directions, out->count);
    for (size_t i = 0; i < out->count; i++) {
        place where = {.source = NO_INDEX};
        if (listed) {
            where.position = listed->positions[i];
            where.direction = listed->directions ? listed->directions[i] : (vec3){0};
        } else {
            TRY(parse_place(&where, words.items[i], all->sources));
        }
        emitter one = emitter_at(all, where, options);
        out->points[i] = one.position;
        out->directions[i] = one.direction;
    }
    return PIAL_OK;
}

static pial_status add_path(scene *all, pool *memory, const char *text, const pial_options *options)
{
    SCRATCH(scratch);
    dipole_set stations;
    emitter one = {.spread = SPREAD_TRACK, .source = NO_INDEX};
    TRY(load_stations(&stations, scratch, text, all, options));
    TRY(track_along(&one.members, memory, stations, all->times.samples));
    one.position = one.members.points[0];
    one.direction = one.members.directions[0];
    APPEND(memory, all->emitters, all->count, one);
    return PIAL_OK;
}

/* One that cannot be simulated keeps its place, and so its row of a file of waveforms. */
static pial_status add_every_source(scene *all, pool *memory, const pial_options *options)
{
    mention outside = {0};
    for (size_t s = 0; s < all->sources->count; s++) {
        emitter one = emitter_at(all, (place){s, .position = all->sources->positions[s]}, options);
        if (!can_simulate(all->with, all->sources, s)) {
            mention_add(&outside, "%zu", s);
            one.spread = SPREAD_PATCH;
        }
        APPEND(memory, all->emitters, all->count, one);
    }
    if (2 * outside.count > all->count)
        return REFUSE("%s: %zu of the %zu sources lie outside the brain.\nThey may be in another "
                      "coordinate frame or unit than the head.",
                      name_of(all->sources), outside.count, all->count);
    if (outside.count)
        say_warning(options, "sources outside the brain stay silent: %s.", outside.text);
    return PIAL_OK;
}

static pial_status load_simulator(scene *out, pool *memory, bool off_grid,
                                  const pial_options *options)
{
    OWNED gain_model *model = NULL;
    OWNED pial_leadfield *leadfield = NULL;
    OWNED pial_sources *sources = NULL;
    if (option_given(options, &option_leadfield)) {
        TRY(load_leadfield(&leadfield, off_grid ? &model : NULL, NULL, options));
        if (!leadfield->sources)
            return MISUSE("%s is a bare matrix.\nGive its --sources.", name_of(leadfield));
    } else {
        TRY(load_model(&model, NULL, options));
        TRY(load_sources(&sources, model, options));
    }
    if (sources)
        TRY(check_same_frame(gain_model_sensors(model), sources->frame, options));
    TRY(pool_hold(memory, model));
    TRY(pool_hold(memory, leadfield));
    TRY(pool_hold(memory, sources));
    out->with = (simulator){model, leadfield};
    out->sensors = leadfield ? leadfield->sensors : gain_model_sensors(model);
    out->sources = leadfield ? leadfield->sources : sources;
    box brain = out->sources ? box_around(out->sources->positions, out->sources->count) : NO_BOX;
    if (model)
        gain_model_bounds(&brain.low, &brain.high, model);
    out->middle = box_center(brain);
    return PIAL_OK;
}

pial_status load_emitters(scene *out, pool *memory, const pial_options *options)
{
    string_list places, paths;
    TRY(option_values(&places, memory, options, &option_source));
    TRY(option_values(&paths, memory, options, &option_path));
    bool off_grid = paths.count, patched = option_given(options, &option_patch);
    for (size_t i = 0; i < places.count; i++)
        off_grid |= strchr(places.items[i], ',') && !patched;
    if (patched && !places.count)
        return MISUSE("--patch needs a centre.\nGive --source.");
    if (!places.count && !paths.count && !option_given(options, &option_sources))
        return MISUSE("there is nothing to simulate.\nGive --source X,Y,Z, a --path, or --sources "
                      "that are all active.");
    TRY(load_simulator(out, memory, off_grid, options));
    for (size_t i = 0; i < places.count; i++)
        TRY(add_source(out, memory, places.items[i], options));
    for (size_t i = 0; i < paths.count; i++)
        TRY(add_path(out, memory, paths.items[i], options));
    return out->count || !out->sources ? PIAL_OK : add_every_source(out, memory, options);
}
