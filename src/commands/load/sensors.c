/* Sensors from the options: their kinds and their places. */
#include "commands/load/align_sensors.h"
#include "commands/load/anatomy.h"
#include "io/format.h"
#include "model/montage.h"
#include "model/sensors_spacing.h"

#include <string.h>

const option option_sensors = {
    .name = "sensors",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "positions, or a recording that holds them (default: the recording)"};

static void take_kind(pial_sensors *sensors, size_t index, channel_kind kind)
{
    if (index != NO_INDEX && sensors->channels[index].kind == KIND_UNKNOWN &&
        kind_is_electrode(kind))
        sensors->channels[index].kind = kind;
}

/* Kinds, where the positions have none, and bad channels. */
static pial_status learn_from_recording(pial_sensors *sensors, const pial_sensors *recorded)
{
    SCRATCH(scratch);
    size_t *found;
    contact_pair *pairs;
    ALLOCATE(scratch, found, recorded->count);
    TRY(sensors_find_contacts(&pairs, scratch, recorded, sensors));
    pial_status status = sensors_match(found, recorded, sensors, NULL);
    if (status != PIAL_OK && status != PIAL_ERROR_INPUT)
        return status;
    for (size_t i = 0; i < recorded->count; i++) {
        channel_kind kind = recorded->channels[i].kind;
        if (status == PIAL_OK && found[i] != NO_INDEX) {
            take_kind(sensors, found[i], kind);
            sensors->channels[found[i]].bad |= recorded->channels[i].bad;
        }
        take_kind(sensors, pairs[i].first, kind);
        take_kind(sensors, pairs[i].second, kind);
    }
    return PIAL_OK;
}

static pial_status keep_picked(pial_sensors **out, const pial_sensors *sensors,
                               const pial_options *options)
{
    SCRATCH(scratch);
    bool *picked;
    size_t *kept, count = 0;
    ALLOCATE(scratch, picked, sensors->count);
    ALLOCATE(scratch, kept, sensors->count);
    TRY(sensors_pick(picked, sensors, options));
    for (size_t i = 0; i < sensors->count; i++)
        if (picked[i] || sensors->channels[i].kind == KIND_MEG_REFERENCE)
            kept[count++] = i;
    return sensors_select(out, sensors, kept, count);
}

static void guess_kinds(pial_sensors *sensors, const head_domains *domains,
                        const pial_options *options)
{
    size_t count = 0, on_scalp = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        if (one->kind != KIND_UNKNOWN || !one->placed)
            continue;
        count++;
        on_scalp += part_depth(domains, PART_WHOLE, one->position) <
                    -part_depth(domains, PART_INTRACRANIAL, one->position);
    }
    /* Guess only where it is plain. */
    if (!count || domains->head->boundary_count < 2 ||
        (5 * on_scalp > count && 5 * on_scalp < 4 * count))
        return;
    channel_kind kind = 2 * on_scalp > count ? KIND_EEG : KIND_SEEG;
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->kind == KIND_UNKNOWN && one->placed)
            one->kind = kind;
    say_note(options, "%s: taken as %s, from where they lie; --kind says otherwise.",
             name_of(sensors), kind == KIND_EEG ? "scalp electrodes" : "implanted contacts");
}

/* Strips are named F1, T3 and the like too, so channels of unknown kind count as EEG only if most
 * have such names and one is on the midline. */
static bool has_only_names(const pial_sensors *sensors)
{
    size_t named = 0, unknown = 0;
    bool certain = false;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        if (one->kind != KIND_EEG && one->kind != KIND_UNKNOWN)
            continue;
        if (one->placed && !sensors->idealized)
            return false;
        bool known = montage_has(one->name);
        named += known;
        unknown += !known;
        certain |= known && (one->kind == KIND_EEG || strpbrk(one->name, "zZ"));
    }
    return certain && named > (sensors->idealized ? 9 * unknown : unknown);
}

static pial_status build_from_names(pial_sensors *sensors, const pial_head *head,
                                    const pial_options *options)
{
    bool has_scalp = head && !head->spherical;
    fiducials marks = {0};
    if (has_scalp)
        TRY(load_fiducials(&marks, head, options));
    if (has_scalp && !marks.known)
        return REFUSE(
            "%s: these electrodes have no measured positions, and %s has no fiducials to build "
            "them from.\nGive --sensors, or --fiducials, or --frame mni if the head is a template.",
            name_of(sensors), name_of(head));
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        if (one->kind == KIND_UNKNOWN && montage_has(one->name))
            one->kind = KIND_EEG;
        one->placed &= one->kind != KIND_EEG;
    }
    if (has_scalp)
        TRY(montage_on_scalp(sensors, &head->boundaries[head->boundary_count - 1].mesh, marks));
    else
        TRY(montage_on_sphere(sensors, (vec3){0}, 0.09));
    sensors->idealized = !has_scalp;
    sensors->frame = head ? head->frame : FRAME_HEAD;
    sensors->unit = (length_unit){0};
    say_warning(options,
                "%s: the electrodes' positions are built from their 10-20 names, and can be 10 mm "
                "off.\nGive measured ones with --sensors if there are any.",
                name_of(sensors));
    return PIAL_OK;
}

static bool has_meg(const pial_sensors *sensors)
{
    for (size_t i = 0; i < sensors->count; i++)
        if (kind_is_meg(sensors->channels[i].kind))
            return true;
    return false;
}

static pial_status place(pial_sensors *sensors, const pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    head_domains domains;
    bool has_surfaces = head && head->boundary_count, has_scalp = has_surfaces && !head->spherical;
    if (!has_meg(sensors) && (has_scalp || !sensors->idealized) && has_only_names(sensors))
        return build_from_names(sensors, head, options);
    if (sensors->idealized && has_scalp)
        return REFUSE(
            "%s: these are a template's directions, not positions on this head.\nFit them to its "
            "scalp with `pial coregister`, or take --model sphere without --head.",
            name_of(sensors));
    if (has_surfaces)
        TRY(domains_build(&domains, scratch, head));
    TRY(align_sensors(sensors, has_surfaces ? &domains : NULL, options));
    if (has_surfaces)
        guess_kinds(sensors, &domains, options);
    return PIAL_OK;
}

pial_status load_sensors(pial_sensors **out, const pial_head *head, const pial_recording *recording,
                         const pial_options *options, const option *which)
{
    OWNED pial_sensors *stored = NULL, *sensors = NULL, *picked = NULL;
    OWNED pial_options *own = NULL;
    TRY(io_read_option(&stored, NOUN_SENSORS, options, which));
    if (!stored && !recording)
        return MISUSE("the sensors' positions are needed.\nGive --%s.", which->name);
    const pial_sensors *given = stored ? stored : recording->sensors;
    TRY(sensors_contacts(&sensors, given));
    TRY(options_copy(&own, options));
    /* --bad may name channels that only the recording has, and the recording has it applied. */
    if (recording)
        options_remove(own, option_bad.name);
    TRY(sensors_apply_options(sensors, own));
    if (recording && (stored || given->contacts))
        TRY(learn_from_recording(sensors, recording->sensors));
    TRY(place(sensors, head, options));
    TRY(keep_picked(&picked, sensors, options));
    TRY(sensors_check_spacing(picked, options));
    *out = retain(picked);
    return PIAL_OK;
}
