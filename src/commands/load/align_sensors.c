/* The sensors' way into the anatomy's frame. */
#include "commands/load/align_sensors.h"

#include "commands/load/anatomy.h"
#include "forward/electrodes.h"
#include "io/format.h"
#include "io/subject.h"

const option option_trans = {
    .name = "trans",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "the transform between the sensors' frame and the anatomy's, in either direction"};

/* The sensors' map into the anatomy, and the frame that it leads to. */
typedef struct {
    affine map;
    frame to;
} alignment;

static pial_status choose_direction(alignment *out, const pial_transform *trans,
                                    const pial_sensors *sensors, const head_domains *domains,
                                    const pial_options *options)
{
    affine inverse = affine_inverse(&trans->map);
    bool backward =
        trans->to == FRAME_HEAD || (trans->to == sensors->frame && trans->to != FRAME_UNKNOWN);
    if (!(fabs(affine_determinant(&trans->map)) > 1e-6))
        return REFUSE("%s: this transform flattens space, and cannot be an alignment.",
                      name_of(trans));
    if (trans->from == FRAME_UNKNOWN && trans->to == FRAME_UNKNOWN && domains) {
        double forward_miss, backward_miss;
        TRY(sensors_misfit(&forward_miss, sensors, &trans->map, domains));
        TRY(sensors_misfit(&backward_miss, sensors, &inverse, domains));
        backward = backward_miss + 1e-3 < forward_miss;
        say_note(options, "%s: it names no frames, and is applied %s.", name_of(trans),
                 backward ? "in reverse, which fits the head better" : "as it stands");
    }
    *out = backward ? (alignment){inverse, trans->from} : (alignment){trans->map, trans->to};
    frame start = backward ? trans->to : trans->from;
    if (sensors->frame == FRAME_UNKNOWN || start == FRAME_UNKNOWN || start == sensors->frame)
        return PIAL_OK;
    if (sensors->frame != out->to)
        return REFUSE("%s: it leads between the %s and %s frames, but the sensors are in the %s "
                      "frame.\nGive a transform from that frame, or run `pial coregister`.",
                      name_of(trans), frame_name(trans->from), frame_name(trans->to),
                      frame_name(sensors->frame));
    say_note(options, "%s: the sensors are in the %s frame already, so --trans is not applied.",
             name_of(sensors), frame_name(out->to));
    out->map = AFFINE_IDENTITY;
    return PIAL_OK;
}

/* A unit that was guessed from the sensors' size alone gives way to one that fits the head. */
static pial_status refit_unit(pial_sensors *sensors, const affine *map, const head_domains *domains,
                              const pial_options *options)
{
    static const double units[] = {1, 0.01, 0.001};
    double miss;
    TRY(sensors_misfit(&miss, sensors, map, domains));
    for (size_t i = 0; miss > TOLERATED_MISFIT && i < COUNT_OF(units); i++) {
        double factor = units[i] / sensors->unit.metres, tried;
        affine scaling = affine_from_axes((vec3){factor, 0, 0}, (vec3){0, factor, 0},
                                          (vec3){0, 0, factor}, (vec3){0});
        affine both = affine_compose(map, &scaling);
        TRY(sensors_misfit(&tried, sensors, &both, domains));
        /* Anything that is shrunk enough fits inside a brain, so only the head's own unit may
         * shrink. */
        if (tried > TOLERATED_MISFIT / 4 ||
            (factor < 1 && units[i] != domains->head->unit.metres) || factor < 0.05)
            continue;
        sensors_move(sensors, &scaling, sensors->frame);
        sensors->from_original = sensors->from_device = AFFINE_IDENTITY;
        sensors->unit.metres = units[i];
        say_note(options, "%s: they fit the head only in %s, and are taken so instead.",
                 name_of(sensors), length_unit_name(units[i]));
        break;
    }
    return PIAL_OK;
}

pial_status check_same_frame(const pial_sensors *sensors, frame anatomy,
                             const pial_options *options)
{
    if (sensors->frame == FRAME_UNKNOWN || anatomy == FRAME_UNKNOWN || sensors->frame == anatomy)
        return PIAL_OK;
    if (sensors->frame == FRAME_HEAD || sensors->frame == FRAME_DEVICE || anatomy == FRAME_HEAD)
        return REFUSE(
            "%s: the sensors are in the %s frame and the anatomy in the %s frame.\nGive the "
            "transform between them with --trans, or make one with `pial coregister`.",
            name_of(sensors), frame_name(sensors->frame), frame_name(anatomy));
    say_warning(options,
                "%s: the sensors are in the %s frame and the anatomy in the %s frame, and the two "
                "are taken as one.\nIf they differ, give --trans.",
                name_of(sensors), frame_name(sensors->frame), frame_name(anatomy));
    return PIAL_OK;
}

/* FreeSurfer's surfaces are in scanner coordinates but for a shift, which the subject's folder
 * tells. */
static pial_status shift_from_scanner(alignment *way, const pial_options *options)
{
    SCRATCH(scratch);
    const char *subject;
    vec3 offset = {NAN, NAN, NAN};
    TRY(load_subject(&subject, scratch, options));
    if (subject)
        TRY(subject_scanner_offset(&offset, subject));
    if (!is_finite(offset))
        return PIAL_OK;
    affine shift = affine_from_axes(unit_axis(0), unit_axis(1), unit_axis(2), scale(offset, -1));
    *way = (alignment){affine_compose(&shift, &way->map), FRAME_MRI};
    say_note(options,
             "the sensors were moved by %.1f mm from the scanner's frame to that of the subject's "
             "surfaces.",
             1e3 * norm(offset));
    return PIAL_OK;
}

pial_status align_sensors(pial_sensors *sensors, const head_domains *domains,
                          const pial_options *options)
{
    OWNED pial_transform *trans = NULL;
    alignment way = {AFFINE_IDENTITY, sensors->frame};
    TRY(io_read_option(&trans, NOUN_TRANSFORM, options, &option_trans));
    if (trans)
        TRY(choose_direction(&way, trans, sensors, domains, options));
    if (domains && way.to == FRAME_SCANNER && domains->head->frame == FRAME_MRI)
        TRY(shift_from_scanner(&way, options));
    if (domains && sensors->unit.guessed)
        TRY(refit_unit(sensors, &way.map, domains, options));
    if (trans || way.to != sensors->frame)
        sensors_move(sensors, &way.map, way.to);
    return domains ? check_same_frame(sensors, domains->head->frame, options) : PIAL_OK;
}
