/* FIFF recordings: the measurement information, and the choice among raw data, epochs and averages.
 */
#include "io/fiff/recording.h"

#include <string.h>

pial_status fiff_start_recording(pial_recording **out, fiff_file *file, const fiff_node *local,
                                 const pial_options *options)
{
    const fiff_node *info = fiff_block(file->root, BLOCK_INFO);
    const fiff_node *channels = fiff_tag(local, TAG_CHANNEL) ? local : info;
    if (!fiff_tag(channels, TAG_CHANNEL))
        return FIFF_DAMAGED("it describes no channels");
    double rate = fiff_number(info, TAG_RATE, 0);
    OWNED pial_sensors *sensors = NULL;
    TRY(fiff_read_sensors(&sensors, file, info, channels, options));
    TRY(recording_new(out, sensors, 1, 0, fiff_number(local, TAG_RATE, rate)));
    (*out)->highpass = fmax(0, fiff_number(info, TAG_HIGHPASS, 0));
    (*out)->lowpass = fmax(0, fiff_number(info, TAG_LOWPASS, 0));
    (*out)->mains = fmax(0, fiff_number(info, TAG_MAINS, 0));
    return PIAL_OK;
}

pial_status fiff_part_scales(fiff_scale **out, fiff_file *part, const pial_recording *recording)
{
    const fiff_node *info = fiff_block(part->root, BLOCK_INFO);
    if (fiff_tag_count(info, TAG_CHANNEL) != recording->sensors->count ||
        fiff_number(info, TAG_RATE, 0) != recording->rate)
        return REFUSE("its part %s has other channels or another rate.\nIt belongs to another "
                      "recording.",
                      part->base.path);
    return fiff_read_scales(out, part, info);
}

void fiff_warn_of_shielding(const fiff_file *file, const pial_options *options)
{
    say_warning(options,
                "%s: it was recorded with active shielding, which distorts the fields until "
                "MaxFilter has been run on it.",
                file->base.path);
}

static pial_status read_recording(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_recording *recording = NULL;
    TRY(fiff_open(&file, found->path, options));
    if (fiff_block(file->root, BLOCK_AVERAGE))
        TRY(fiff_read_averages(&recording, file, options));
    else if (fiff_epochs_block(file))
        TRY(fiff_read_epochs(&recording, file, options));
    else if (fiff_raw_block(file))
        TRY(fiff_read_raw(&recording, file, options));
    else
        return REFUSE("this FIFF file holds nothing that pial reads.\n`pial info --formats` lists "
                      "the formats.");
    *out = retain(recording);
    return PIAL_OK;
}

pial_status fiff_start_measurement(FILE *stream, const pial_recording *recording,
                                   const pial_options *options)
{
    fiff_start(stream, BLOCK_MEASUREMENT);
    fiff_put_id(stream, TAG_BLOCK_ID);
    fiff_start(stream, BLOCK_INFO);
    fiff_put_float(stream, TAG_RATE, recording->rate);
    fiff_put_float(stream, TAG_HIGHPASS, recording->highpass);
    fiff_put_float(stream, TAG_LOWPASS,
                   recording->lowpass > 0 ? recording->lowpass : recording->rate / 2);
    if (recording->mains > 0)
        fiff_put_float(stream, TAG_MAINS, recording->mains);
    TRY(fiff_put_sensors(stream, recording->sensors, options));
    fiff_end(stream, BLOCK_INFO);
    return PIAL_OK;
}

pial_status fiff_put_segment(FILE *stream, const pial_recording *recording, size_t index)
{
    SCRATCH(scratch);
    matrix values;
    TRY(matrix_new(&values, scratch, recording->sensors->count, recording->samples));
    TRY(recording_read(values, recording, index, 0));
    write_numbers(stream, values.data, values.rows * values.columns, F32, BIG_FIRST);
    return PIAL_OK;
}

static bool name_ends(const char *path, const char *word)
{
    char plain[16], packed[16];
    snprintf(plain, sizeof plain, "%s.fif", word);
    snprintf(packed, sizeof packed, "%s.fif.gz", word);
    return ends_with(path, plain) || ends_with(path, packed);
}

/* The name decides, as it does for MNE; failing that, the recording's own layout. */
static pial_status write_recording(const void *item, const char *path, output_files *files,
                                   const pial_options *options)
{
    const pial_recording *recording = item;
    recording_layout layout = name_ends(path, "-ave") || name_ends(path, "_ave")   ? LAYOUT_AVERAGES
                              : name_ends(path, "-epo") || name_ends(path, "_epo") ? LAYOUT_EPOCHS
                              : name_ends(path, "raw") ? LAYOUT_CONTINUOUS
                                                       : recording->layout;
    if (!recording->samples || !recording->segment_count || !recording->sensors->count)
        return REFUSE("there are no samples to write.");
    if (layout == LAYOUT_AVERAGES && recording->layout == LAYOUT_EPOCHS &&
        recording->segment_count > 1)
        return REFUSE("these are single trials, not averages.\nEnd the name in -epo.fif, or "
                      "average them with `pial prepare`.");
    double first = layout == LAYOUT_CONTINUOUS ? (double)recording->first_sample
                                               : recording->start * recording->rate;
    if (!(fabs(first) + (double)recording->samples * (double)recording->segment_count <
          INT32_MAX) ||
        !isnormal((float)recording->rate))
        return REFUSE(
            "FIFF cannot state these times: it counts up to %d samples.\nWrite a .h5 file instead.",
            INT32_MAX);
    if (layout == LAYOUT_CONTINUOUS)
        return fiff_write_raw(recording, path, files, options);
    return fiff_write_file(path, files, NOUN_RECORDING,
                           layout == LAYOUT_EPOCHS ? fiff_put_epochs : fiff_put_averages, item,
                           options);
}

static sniff_score sniff(const probe *file)
{
    return fiff_sniff(file, NOUN_RECORDING);
}

const format format_fiff_recording = {.name = "FIFF recording",
                                      .noun = NOUN_RECORDING,
                                      .extensions = FIFF_ENDINGS("ave") " " FIFF_ENDINGS("epo")
                                          FIFF_ANY_ENDING,
                                      .sniff = sniff,
                                      .read = read_recording,
                                      .write = write_recording};
