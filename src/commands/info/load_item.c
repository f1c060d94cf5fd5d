#include "commands/info/item.h"

#include "io/subject.h"

const option option_file = {
    .name = "file", .type = OPTION_INPUT, .value = "FILE", .help = "any file that pial reads"};
const option option_as = {.name = "as",
                          .type = OPTION_TEXT,
                          .value = "WHAT",
                          .choices = "recording|sensors|events|sources|leadfield|covariance|head|"
                                     "surface|transform|estimate|dipoles|matrix|table",
                          .help = "what to take the file as, or which part of it"};

static noun noun_asked(const pial_options *options)
{
    for (noun which = NOUN_HEAD; which < NOUN_INTERNAL; which++)
        if (option_is(options, &option_as, noun_name(which)))
            return which;
    return NOUN_ANY;
}

/* The file as it is stored, or the head of a FreeSurfer subject's folder. */
static pial_status read_stored(object **out, noun asked, const pial_options *options)
{
    const char *path = option_text(options, &option_file);
    const format *row;
    if (option_handle(options, &option_file))
        return io_read_option(out, NOUN_ANY, options, &option_file);
    if (is_subject_folder(path))
        return subject_head((pial_head **)out, path, options);
    TRY(io_identify(&row, asked, path));
    return io_read(out, row->noun == NOUN_RECORDING ? NOUN_RECORDING : asked, path, options);
}

pial_status load_item(object **out, const pial_options *options)
{
    OWNED object *stored = NULL;
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_options *loaded = NULL;
    noun asked = noun_asked(options);
    TRY(read_stored(&stored, asked, options));
    if (!stored)
        return REFUSE("%s: this subject has no head in bem/.\nMake one with `pial head`.",
                      option_text(options, &option_file));
    TRY(options_copy(&loaded, options));
    TRY(pial_options_set_handle(loaded, option_file.name, stored));
    if (stored->noun == NOUN_RECORDING) {
        TRY(load_recording(&recording, loaded, &option_file));
        TRY(pial_options_set_handle(loaded, option_file.name, recording));
    } else if (stored->noun == NOUN_SENSORS) {
        TRY(sensors_select(&sensors, (pial_sensors *)stored, NULL, 0));
        TRY(sensors_apply_options(sensors, options));
        TRY(pial_options_set_handle(loaded, option_file.name, sensors));
    }
    return io_read_option(out, asked, loaded, &option_file);
}
