/* Where the head was (.hc), and what was digitised on it (.eeg, .pos); all in cm. */
#include "io/ctf/ctf.h"

#include <string.h>

/* The three coils lie on the fiducials. */
typedef struct {
    vec3 points[3]; /* left, nasion, right */
    unsigned seen;
} head_coils;

static int fiducial_in(const char *text)
{
    return strcasestr(text, "left") || strcasestr(text, "lpa")    ? 0
           : strcasestr(text, "nasion")                           ? 1
           : strcasestr(text, "right") || strcasestr(text, "rpa") ? 2
                                                                  : -1;
}

static bool read_coordinates(vec3 *out, line_reader *lines)
{
    double values[3];
    for (int k = 0; k < 3; k++) {
        char *line = next_filled_line(lines, "#"), *sign = line ? strchr(line, '=') : NULL;
        if (!sign || !word_number(&values[k], trim(sign + 1), DECIMAL_EITHER))
            return false;
    }
    *out = scale((vec3){values[0], values[1], values[2]}, 0.01);
    return is_finite(*out);
}

static pial_status read_head_coils(head_coils *in_dewar, head_coils *in_head,
                                   const ctf_header *header)
{
    SCRATCH(scratch);
    line_reader lines;
    TRY(ctf_open_text(&lines, scratch, header, ".hc"));
    for (char *title; (title = next_filled_line(&lines, "#"));) {
        int which = fiducial_in(title);
        head_coils *coils = strcasestr(title, "relative to dewar")  ? in_dewar
                            : strcasestr(title, "relative to head") ? in_head
                                                                    : NULL;
        if (!coils || which < 0 || !strcasestr(title, "measured"))
            continue;
        if (!read_coordinates(&coils->points[which], &lines))
            return REFUSE("line %zu of its .hc file is no coordinate.\nCopy the data set again.",
                          lines.number);
        coils->seen |= 1U << which;
    }
    return PIAL_OK;
}

static bool find_map(affine *out, const head_coils *coils)
{
    fiducials marks = {true, coils->points[0], coils->points[1], coils->points[2]};
    return coils->seen == 7 && fiducials_to_head(out, marks) == PIAL_OK;
}

/* Rows of a number, perhaps a label, and a position. A label may name an electrode. */
static pial_status read_digitized(pial_sensors *sensors, const ctf_header *header,
                                  const char *ending, const pial_options *options)
{
    SCRATCH(scratch);
    line_reader lines;
    mention skipped = {0};
    TRY(ctf_open_text(&lines, scratch, header, ending));
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        char *words[6];
        size_t count = 0;
        while (count < COUNT_OF(words) && (words[count] = next_word(&line)))
            count++;
        double p[3];
        bool whole = count == 4 || count == 5;
        for (size_t k = 0; k < 3 && whole; k++)
            whole = word_number(&p[k], words[count - 3 + k], DECIMAL_EITHER) && isfinite(p[k]);
        if (!whole && count > 1)
            mention_add(&skipped, "%zu", lines.number);
        if (!whole)
            continue;
        digitized_point point = {POINT_HEAD_SHAPE, (int)sensors->point_count + 1,
                                 scale((vec3){p[0], p[1], p[2]}, 0.01)};
        if (norm(point.position) < 0.01)
            continue;
        for (size_t i = 0; i < sensors->count && count == 5; i++) {
            channel *one = &sensors->channels[i];
            if (one->kind == KIND_EEG && same_text(one->name, words[1])) {
                one->placed = true;
                one->position = point.position;
                point.role = POINT_ELECTRODE;
            }
        }
        APPEND(MEMORY(sensors), sensors->points, sensors->point_count, point);
    }
    if (skipped.count)
        say_warning(options, "%s: lines of its %s file that are no points are left out: %s.",
                    header->header_path, ending, skipped.text);
    return PIAL_OK;
}

static void move_coil(channel *one, const affine *map)
{
    one->position = affine_point(map, one->position);
    one->ex = affine_direction(map, one->ex);
    one->ey = affine_direction(map, one->ey);
    one->ez = affine_direction(map, one->ez);
}

pial_status ctf_place_sensors(pial_sensors *sensors, const ctf_header *header,
                              const pial_options *options)
{
    /* MNE's device frame is the dewar's, turned by 45° and shifted. */
    const affine dewar_to_device = {
        {{M_SQRT1_2, -M_SQRT1_2, 0, 0}, {M_SQRT1_2, M_SQRT1_2, 0, 0}, {0, 0, 1, 0.19}}};
    head_coils in_dewar = {0}, in_head = {0};
    affine from_dewar, from_ctf_head = AFFINE_IDENTITY;
    TRY(read_head_coils(&in_dewar, &in_head, header));
    sensors->has_device = find_map(&from_dewar, &in_dewar) && find_map(&from_ctf_head, &in_head);
    sensors->frame = sensors->has_device ? FRAME_HEAD : FRAME_DEVICE;
    if (sensors->has_device) {
        affine to_dewar = affine_inverse(&dewar_to_device);
        sensors->from_device = affine_compose(&from_dewar, &to_dewar);
        for (int k = 0; k < 3; k++)
            APPEND(MEMORY(sensors), sensors->points, sensors->point_count,
                   (digitized_point){POINT_FIDUCIAL, k + 1, in_head.points[k]});
        TRY(read_digitized(sensors, header, ".pos", options));
        TRY(read_digitized(sensors, header, ".eeg", options));
    } else {
        from_dewar = dewar_to_device;
        say_warning(options,
                    "%s: no .hc file says where the head was, so the MEG sensors stay in the "
                    "device's frame.",
                    header->header_path);
    }
    for (size_t i = 0; i < sensors->point_count; i++)
        sensors->points[i].position = affine_point(&from_ctf_head, sensors->points[i].position);
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        one->placed &= one->kind != KIND_EEG || sensors->has_device;
        if (one->placed)
            move_coil(one, one->kind == KIND_EEG ? &from_ctf_head : &from_dewar);
    }
    return PIAL_OK;
}
