/* The nasion and the ears of a head. */
#include "analysis/atlas.h"
#include "commands/load/anatomy.h"
#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"

const option option_fiducials = {.name = "fiducials",
                                 .type = OPTION_TEXT,
                                 .value = "FILE",
                                 .help = "the left ear, the nasion and the right ear in the head's "
                                         "frame: a file, or nine numbers in mm"};

/* Those of FreeSurfer's average head, in MNI305, as MNE-Python has them. */
static const fiducials average_head = {
    true, {-0.0806, -0.0291, -0.0413}, {0.0015, 0.0851, -0.0348}, {0.0844, -0.0285, -0.0413}};

static fiducials moved(fiducials marks, affine map)
{
    return (fiducials){true, affine_point(&map, marks.left), affine_point(&map, marks.nasion),
                       affine_point(&map, marks.right)};
}

static pial_status read_fiducials(fiducials *out, const char *text, frame wanted,
                                  const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *file = NULL;
    string_list words = {0};
    double n[9];
    TRY(split_text(&words, scratch, text, ','));
    if (words.count > 1 && !path_exists(text)) {
        for (size_t i = 0; i < 9; i++)
            if (words.count != 9 || !parse_number(&n[i], words.items[i]) || !isfinite(n[i]))
                return MISUSE("--fiducials needs a file, or nine numbers.\nGive x,y,z in mm of the "
                              "left ear, the nasion and the right ear.");
        *out = moved((fiducials){true, {n[0], n[1], n[2]}, {n[3], n[4], n[5]}, {n[6], n[7], n[8]}},
                     affine_scaling(1e-3));
        return PIAL_OK;
    }
    TRY(io_read(&file, NOUN_SENSORS, text, options));
    *out = sensors_fiducials(file);
    if (!out->known)
        return REFUSE("%s: it does not hold all three fiducials.\nName them LPA, Nasion and RPA.",
                      text);
    if (file->frame == FRAME_HEAD && wanted && wanted != FRAME_HEAD)
        return REFUSE("%s: these fiducials are the digitised ones, in the head frame.\nGive those "
                      "that were marked on the MRI.",
                      text);
    return PIAL_OK;
}

static pial_status subject_fiducials(fiducials *out, const char *folder, frame wanted,
                                     const pial_options *options)
{
    SCRATCH(scratch);
    const char *path;
    affine talairach;
    vec3 offset;
    bool found;
    TRY(subject_file(&path, scratch, folder, "bem/*-fiducials.fif"));
    if (path)
        return read_fiducials(out, path, wanted, options);
    TRY(subject_talairach(&found, &talairach, folder, options));
    TRY(subject_scanner_offset(&offset, folder));
    if (found && is_finite(offset)) {
        *out =
            moved(moved(average_head, affine_inverse(&talairach)), affine_shift(scale(offset, -1)));
        say_note(options,
                 "%s has no fiducials, so an average head's are carried over from MNI space.",
                 folder);
    }
    return PIAL_OK;
}

pial_status load_fiducials(fiducials *out, const pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    frame its_frame = head ? head->frame : FRAME_UNKNOWN;
    const char *folder;
    *out = head ? head->fiducials : (fiducials){0};
    if (option_given(options, &option_fiducials))
        return read_fiducials(out, option_text(options, &option_fiducials), its_frame, options);
    TRY(load_subject(&folder, scratch, options));
    if (!out->known && folder && (its_frame == FRAME_MRI || its_frame == FRAME_UNKNOWN))
        TRY(subject_fiducials(out, folder, its_frame, options));
    if (!out->known && its_frame == FRAME_MNI) {
        *out = moved(average_head, mni305_to_mni152);
        say_note(options, "the fiducials are those of an average head in MNI space.");
    }
    return PIAL_OK;
}
