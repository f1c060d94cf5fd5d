#include "commands/map/sides.h"

#include "base/order.h"
#include "forward/electrodes.h"
#include "model/bipolar.h"
#include "signal/derived.h"
#include "signal/reference.h"

#include <string.h>

/* Under the brain's surface: the median contact of a grid, and a contact that is plainly on it. */
#define DEEPEST_GRID 0.02
#define SHALLOW 0.01

enum { FEWEST_CHANNELS = 3 };

const option option_to = {.name = "to",
                          .type = OPTION_INPUT,
                          .value = "POSITIONS",
                          .help = "where to predict, on the other surface (default: the electrodes "
                                  "of --compare, else every vertex)"};
const option option_compare = {.name = "compare",
                               .type = OPTION_INPUT,
                               .value = "RECORDING",
                               .help = "what was measured on the other side at the same time"};

static size_t count_kind(const pial_sensors *sensors, channel_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < sensors->count; i++)
        count += sensors->channels[i].kind == kind && sensors->channels[i].placed &&
                 !sensors->channels[i].bad;
    return count;
}

/* Without a word on their kind, implanted contacts load as depth electrodes: their depth decides.
 */
static pial_status choose_side(channel_kind *out, const pial_sensors *sensors,
                               const pial_options *options)
{
    bool scalp = count_kind(sensors, KIND_EEG), grid = count_kind(sensors, KIND_ECOG);
    if (option_given(options, &option_kind)) {
        *out = kind_named(option_text(options, &option_kind));
        return PIAL_OK;
    }
    if ((scalp && grid) || (!scalp && !grid && count_kind(sensors, KIND_UNKNOWN)))
        return MISUSE(
            "%s: it is not clear which side to start from.\nGive --kind ecog or --kind eeg.",
            name_of(sensors));
    *out = scalp ? KIND_EEG : grid ? KIND_ECOG : KIND_SEEG;
    return PIAL_OK;
}

static pial_status check_depths(const pial_sensors *contacts, const head_domains *domains,
                                const pial_options *options)
{
    SCRATCH(scratch);
    double *depths;
    mention deep = {0};
    ALLOCATE(scratch, depths, contacts->count);
    for (size_t i = 0; i < contacts->count; i++) {
        depths[i] = part_depth(domains, PART_BRAIN, contacts->channels[i].position);
        if (depths[i] > SHALLOW)
            mention_add(&deep, "%s", contacts->channels[i].name);
    }
    if (quantile(depths, contacts->count, 0.5) > DEEPEST_GRID)
        return REFUSE("%s: the contacts are not on the brain surface: they lie up to %.0f mm under "
                      "it.\nmap takes grids and strips. For depth electrodes use `pial localize`; "
                      "for another frame give --trans.",
                      name_of(contacts), 1e3 * depths[contacts->count - 1]);
    if (deep.count)
        say_warning(options,
                    "%zu contact%s 10 to %.0f mm under the brain surface: %s.\nOnly a fit of "
                    "sources takes them where they are, and all else as on the surface.",
                    deep.count, deep.count == 1 ? " lies" : "s lie",
                    1e3 * depths[contacts->count - 1], deep.text);
    return PIAL_OK;
}

static pial_status place_on_surface(pial_sensors *sensors, channel_kind kind, const pial_head *head,
                                    const pial_options *options)
{
    SCRATCH(scratch);
    head_domains domains;
    electrode *placed;
    size_t count;
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        one->kind = kind == KIND_EEG ? KIND_EEG : KIND_ECOG;
        one->unit = UNIT_VOLT;
    }
    TRY(domains_build(&domains, scratch, head));
    TRY(electrodes_place(&placed, &count, scratch, sensors, &domains, options));
    return kind == KIND_EEG ? PIAL_OK : check_depths(sensors, &domains, options);
}

/* Keeps those of a survey's channels that are numbers throughout, and not flat. Where nothing
 * varies, the recording is one topography. */
static size_t keep_usable(size_t *kept, const pial_recording *recording, map_data data,
                          const bool *varies, const pial_options *options)
{
    const pial_sensors *sensors = recording->sensors;
    size_t count = 0;
    bool any_varies = false;
    mention dead = {0};
    for (size_t c = 0; c < sensors->count; c++)
        any_varies |= varies[c] && isfinite(AT(data.scatter, c, c));
    for (size_t c = 0; c < sensors->count; c++)
        if (isfinite(AT(data.scatter, c, c)) && (varies[c] || !any_varies))
            kept[count++] = c;
        else
            mention_add(&dead, "%s", sensors->channels[c].name);
    if (dead.count)
        say_warning(options, "%s: leaving out %zu flat or NaN channel%s: %s.", name_of(recording),
                    dead.count, plural(dead.count), dead.text);
    return count;
}

/* From the `rows` of a recording that stand for the sensors at `indices`. Both lists shrink to the
 * usable ones. Without any, `out->recording` is NULL. */
static pial_status take_usable(map_side *out, size_t *indices, size_t *rows, size_t count,
                               pool *memory, const pial_recording *whole,
                               const pial_sensors *sensors, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *levelled = NULL, *offered = NULL, *usable = NULL;
    OWNED pial_sensors *some = NULL, *good = NULL;
    span window, baseline;
    map_data data;
    bool *varies;
    size_t *kept;
    *out = (map_side){0};
    if (!count)
        return PIAL_OK;
    ALLOCATE(scratch, varies, count);
    ALLOCATE(scratch, kept, count);
    TRY(recording_span(&window, whole, options, &option_window));
    TRY(recording_span(&baseline, whole, options, &option_baseline));
    if (option_given(options, &option_baseline))
        TRY(recording_subtract_baseline(&levelled, whole, baseline));
    whole = levelled ? levelled : whole;
    TRY(sensors_select(&some, sensors, indices, count));
    TRY(recording_excerpt(&offered, whole, some, rows, window));
    TRY(survey_recording(&data, varies, scratch, offered, options));
    count = keep_usable(kept, offered, data, varies, options);
    for (size_t i = 0; i < count; i++) {
        indices[i] = indices[kept[i]];
        rows[i] = rows[kept[i]];
    }
    if (!count)
        return PIAL_OK;
    TRY(sensors_select(&good, sensors, indices, count));
    TRY(recording_excerpt(&usable, whole, good, rows, window));
    TRY(map_data_select(&out->data, memory, data, kept, count));
    out->recording = usable;
    return pool_hold(memory, usable);
}

/* Refuses a recording whose potentials are mostly pairs. */
static pial_status find_bipolar(bool **out, pool *memory, const pial_recording *recording)
{
    const pial_sensors *sensors = recording->sensors;
    mention pairs = {0};
    size_t single = 0;
    ALLOCATE(memory, *out, sensors->count);
    TRY(sensors_find_bipolar(*out, sensors));
    for (size_t i = 0; i < sensors->count; i++)
        if ((*out)[i])
            mention_add(&pairs, "%s", sensors->channels[i].name);
        else
            single += is_potential(&sensors->channels[i]);
    if (pairs.count > single)
        return REFUSE("%s: its channels are bipolar (%s), and a map needs the potential of each "
                      "contact.\nGive the recording as it was before the pairs were made.",
                      name_of(recording), pairs.text);
    return PIAL_OK;
}

/* Lists the good sensors that the recording has as good potentials, and their rows in it. */
static pial_status pair_channels(size_t **indices, size_t **rows, size_t *count, pool *memory,
                                 const pial_sensors *sensors, channel_kind kind,
                                 const pial_recording *recording, const pial_options *options)
{
    bool *bipolar;
    ALLOCATE(memory, *indices, sensors->count);
    ALLOCATE(memory, *rows, sensors->count);
    TRY(find_bipolar(&bipolar, memory, recording));
    TRY(sensors_match(*rows, sensors, recording->sensors, options));
    *count = 0;
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *one = &sensors->channels[i];
        const channel *recorded =
            (*rows)[i] == NO_INDEX ? NULL : &recording->sensors->channels[(*rows)[i]];
        if (one->kind != kind || !one->placed || !is_finite(one->position) || one->bad ||
            !recorded || recorded->bad || !is_potential(recorded) || bipolar[(*rows)[i]])
            continue;
        (*indices)[*count] = i;
        (*rows)[(*count)++] = (*rows)[i];
    }
    return PIAL_OK;
}

/* Those that --pick leaves out stay, as bad ones, since a bare matrix is matched by order. */
static pial_status load_picked(pial_sensors **out, const pial_head *head,
                               const pial_recording *recording, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_options *unpicked = NULL;
    bool *picked;
    TRY(options_copy(&unpicked, options));
    options_remove(unpicked, option_pick.name);
    TRY(load_sensors(out, head, recording, unpicked, &option_sensors));
    ALLOCATE(scratch, picked, (*out)->count);
    TRY(sensors_pick(picked, *out, options));
    for (size_t i = 0; i < (*out)->count; i++)
        (*out)->channels[i].bad |= !picked[i];
    return PIAL_OK;
}

pial_status load_map_origin(map_side *out, pool *memory, const pial_head *head,
                            const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *whole = NULL, *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    size_t *indices, *rows, count;
    channel_kind kind;
    TRY(load_recording(&whole, options, &option_recording));
    TRY(recording_of_condition(&recording, whole, options));
    bool *bipolar;
    TRY(find_bipolar(&bipolar, scratch, recording));
    TRY(load_picked(&sensors, head, recording, options));
    TRY(choose_side(&kind, sensors, options));
    if (!count_kind(sensors, kind))
        return REFUSE("%s: no %s channel has a position.\nGive a file of positions with --sensors, "
                      "and check --kind.",
                      name_of(sensors), kind == KIND_SEEG ? "ECoG or EEG" : kind_name(kind));
    TRY(pair_channels(&indices, &rows, &count, scratch, sensors, kind, recording, options));
    TRY(take_usable(out, indices, rows, count, memory, recording, sensors, options));
    count = out->recording ? out->recording->sensors->count : 0;
    if (count < FEWEST_CHANNELS)
        return REFUSE("%s: %zu channel%s usable, and a map needs at least three.\nCheck --pick and "
                      "--bad, and that the channels have positions.",
                      name_of(recording), count, count == 1 ? " is" : "s are");
    if (count < recording->sensors->count)
        say_note(options, "%s: the map starts from %zu of its %zu channels.", name_of(recording),
                 count, recording->sensors->count);
    /* take_usable() made these sensors, and nothing else holds them. */
    return place_on_surface((pial_sensors *)out->recording->sensors, kind, head, options);
}

/* The options without those that speak of the recording's channels. */
static pial_status other_side(pial_options **out, const pial_options *options)
{
    TRY(options_copy(out, options));
    options_remove(*out, option_kind.name);
    options_remove(*out, option_pick.name);
    options_remove(*out, option_bad.name);
    return PIAL_OK;
}

pial_status load_map_targets(pial_sensors **out, channel_kind kind, const pial_head *head,
                             const pial_recording *compared, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_options *own = NULL;
    OWNED pial_sensors *all = NULL, *targets = NULL;
    size_t *kept = NULL, count = 0;
    bool given = option_given(options, &option_to);
    *out = NULL;
    if (!given && !(compared && count_kind(compared->sensors, kind)))
        return PIAL_OK;
    TRY(other_side(&own, options));
    TRY(pial_options_set(own, option_kind.name, kind_name(kind)));
    TRY(load_sensors(&all, head, given ? NULL : compared, own, &option_to));
    for (size_t i = 0; i < all->count; i++)
        if (all->channels[i].kind == kind && all->channels[i].placed &&
            is_finite(all->channels[i].position))
            APPEND(scratch, kept, count, i);
    if (!count)
        return REFUSE("%s: it has no positions of %s.\n--to takes places on the other surface.",
                      name_of(all), kind == KIND_EEG ? "scalp electrodes" : "ECoG contacts");
    if (count < all->count)
        say_note(options, "%s: the map leads to %zu of its %zu channels.", name_of(all), count,
                 all->count);
    TRY(sensors_select(&targets, all, kept, count));
    targets->projector_count = 0;
    for (size_t i = 0; i < count; i++)
        targets->channels[i].bad = false;
    if (place_on_surface(targets, kind, head, options) != PIAL_OK) {
        const char *cause = pial_last_error();
        return REFUSE(
            "%.*s\n--to takes places on the %s here, in the frame of the other electrodes.",
            (int)strcspn(cause, "\n"), cause, kind == KIND_EEG ? "scalp" : "brain surface");
    }
    *out = retain(targets);
    return PIAL_OK;
}

pial_status load_compared(pial_recording **out, const pial_recording *like,
                          const pial_options *options)
{
    OWNED pial_options *own = NULL;
    OWNED pial_recording *whole = NULL, *compared = NULL;
    span window;
    *out = NULL;
    TRY(other_side(&own, options));
    TRY(load_recording(&whole, own, &option_compare));
    if (!whole)
        return PIAL_OK;
    TRY(recording_of_condition(&compared, whole, options));
    TRY(recording_span(&window, compared, options, &option_window));
    if (window.count != like->samples || compared->segment_count != like->segment_count ||
        fabs(compared->rate / like->rate - 1) > 1e-6)
        return REFUSE("%s: it has %zu × %zu samples at %g Hz, and the prediction %zu × %zu at %g "
                      "Hz.\nGive a --window that both have, or match them with `pial prepare`.",
                      name_of(compared), compared->segment_count, window.count, compared->rate,
                      like->segment_count, like->samples, like->rate);
    double start = recording_time(compared, window.first);
    if (fabs(start - like->start) * like->rate > 0.5)
        say_warning(options,
                    "%s starts at %g ms and the prediction at %g ms; they are compared sample by "
                    "sample.",
                    name_of(compared), 1e3 * start, 1e3 * like->start);
    *out = retain(compared);
    return PIAL_OK;
}

pial_status match_compared(pial_recording **out, size_t **indices, pool *memory,
                           const pial_recording *compared, const pial_sensors *targets,
                           const pial_options *options)
{
    SCRATCH(scratch);
    map_side side;
    size_t *rows, count;
    TRY_AT(name_of(compared), pair_channels(indices, &rows, &count, memory, targets,
                                            targets->channels[0].kind, compared, options));
    TRY(take_usable(&side, *indices, rows, count, scratch, compared, targets, options));
    if (!side.recording)
        return REFUSE("%s: none of its usable channels is among the predicted ones.\nCheck --to.",
                      name_of(compared));
    *out = retain(side.recording);
    return PIAL_OK;
}
