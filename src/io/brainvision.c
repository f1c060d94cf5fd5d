/* A BrainVision recording: its channels from the header, and its file of samples. */
#include "io/brainvision.h"

#include "io/channels.h"
#include "io/lengths.h"
#include "io/paths.h"
#include "io/stored_samples.h"

#include <stdlib.h>
#include <string.h>

/* The fields are a radius and two angles. */
static pial_status place_channel(channel *one, const char *const *fields)
{
    vec3 position = point_of_angles(number_or(NAN, fields[1]), number_or(NAN, fields[2]),
                                    number_or(NAN, fields[0]));
    if (*fields[3])
        return REFUSE("the coordinates of %.40s are more than three numbers.\nWrite them with "
                      "decimal points.",
                      one->name);
    one->placed = number_or(0, fields[0]) > 0 && is_finite(position);
    if (one->placed)
        one->position = position;
    return PIAL_OK;
}

static pial_status describe_channels(double *factors, pial_sensors *sensors, const settings *header)
{
    for (const setting *line = header->items; line < header->items + header->count; line++) {
        size_t index =
            starts_with(line->key, "Ch") ? strtoul(line->key + 2, NULL, 10) - 1 : NO_INDEX;
        const char *fields[SETTING_FIELDS];
        if (index >= sensors->count)
            continue;
        setting_fields(fields, line->value);
        if (same_text(line->section, "[Coordinates]"))
            TRY(place_channel(&sensors->channels[index], fields));
        if (!same_text(line->section, "[Channel Infos]"))
            continue;
        if (!isnan(number_or(NAN, fields[3])))
            return REFUSE("%.40s has a number where its unit should be.\nWrite its resolution with "
                          "a decimal point.",
                          line->key);
        TRY(channel_describe(&factors[index], sensors, index, fields[0],
                             *fields[3] ? fields[3] : "uV"));
        factors[index] *= *fields[2] ? number_or(NAN, fields[2]) : 1;
    }
    for (size_t i = 0; i < sensors->count; i++)
        if (factors[i] == 0 || !isfinite(factors[i]))
            return REFUSE("the header is cut off or damaged: it gives no resolution for channel "
                          "%zu of %zu.\nCopy or export it again.",
                          i + 1, sensors->count);
    return PIAL_OK;
}

static pial_status choose_type(stored_samples *stored, const settings *header)
{
    static const struct {
        const char *name;
        number_type type;
    } types[] = {{"INT_16", I16},        {"", I16},
                 {"UINT_16", U16},       {"INT_32", I32},
                 {"IEEE_FLOAT_32", F32}, {"IEEE_FLOAT_64", F64}};
    const char *name = setting_text(header, "BinaryFormat");
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (same_text(name, types[i].name)) {
            stored->type = types[i].type;
            bool swapped = same_text(setting_text(header, "UseBigEndianOrder"), "YES") &&
                           !starts_with(name, "IEEE");
            stored->order = swapped ? BIG_FIRST : LITTLE_FIRST;
            return PIAL_OK;
        }
    return REFUSE("BinaryFormat=%.40s is not known.\nExport the data as IEEE_FLOAT_32.", name);
}

static pial_status open_binary(stored_samples *stored, pool *memory, const char *path,
                               const settings *header)
{
    TRY(choose_type(stored, header));
    TRY(byte_file_open(&stored->file, memory, path));
    stored->offset = setting_count(header, "DataOffset");
    TRY_AT(path,
           check_fits(stored->file.size, stored->offset, setting_count(header, "TrailerSize"), 1));
    stored->file.size -= setting_count(header, "TrailerSize");
    return PIAL_OK;
}

/* Without a DecimalSymbol, the commas of "1,5 2,5" are decimal ones and those of "1,5,2,5" are not.
 */
static bool commas_separate(const char *line, const settings *header)
{
    const char *symbol = setting_text(header, "DecimalSymbol"), *comma = strchr(line, ',');
    if (*symbol || !comma)
        return *symbol != ',';
    size_t decimals = strspn(comma + 1, "0123456789eE+-");
    return !decimals || !comma[1 + decimals] || !strchr(" \t;", comma[1 + decimals]);
}

/* Turns the text into the same numbers in memory. A line is a sample, or else a channel. */
static pial_status open_text(stored_samples *stored, pool *memory, const char *path,
                             const settings *header)
{
    SCRATCH(scratch);
    line_reader lines = {0};
    double *values = NULL, value;
    size_t count = 0, rows = 0, skipped = setting_count(header, "SkipColumns");
    size_t channels = setting_count(header, "NumberOfChannels"),
           width = stored->by_channel ? 0 : channels;
    TRY(text_load(&lines.rest, scratch, path, NULL));
    for (size_t above = setting_count(header, "SkipLines"); above && next_line(&lines);)
        above--;
    const char *separators = commas_separate(lines.rest, header) ? ",;" : ";";
    for (char *line; (line = next_filled_line(&lines, "")); rows++) {
        for (char *mark = line; (mark = strpbrk(mark, separators));)
            *mark = ' ';
        size_t column = 0;
        for (char *word; (word = next_word(&line));) {
            if (column++ < skipped)
                continue;
            if (!word_number(&value, word, DECIMAL_EITHER))
                return REFUSE("line %zu of %s: \"%.40s\" is not a number.\nExport the data again.",
                              lines.number, path_name(path), word);
            APPEND(memory, values, count, value);
        }
        width = width ? width : count;
        bool cut_off = !*lines.rest && count < (rows + 1) * width; /* which the caller finds */
        if (count != (rows + 1) * width && !cut_off)
            return REFUSE(
                "line %zu of %s has %zu values, where %zu are needed.\nExport the data again.",
                lines.number, path_name(path), count - rows * width, width);
    }
    if (stored->by_channel && (rows != channels || count != rows * width))
        return REFUSE(
            "%s is cut off, or has no line for each of the %zu channels.\nCopy or export it again.",
            path_name(path), channels);
    stored->type = F64;
    stored->file = (byte_file){.size = count * sizeof value, .unpacked = (unsigned char *)values};
    return PIAL_OK;
}

/* DataPoints can be stale, so the size is trusted where it is one of whole samples. */
static pial_status count_samples(pial_recording *recording, const stored_samples *stored,
                                 size_t stated, const char *path, const pial_options *options)
{
    uint64_t size = stored->file.size - stored->offset,
             each = recording->sensors->count * number_size(stored->type);
    size_t found = recording->samples = size / each;
    if (!found || (stored->by_channel && (size % each || found < stated)))
        return REFUSE(
            "its data file is cut off, or does not fit the header.\nCopy or export it again.");
    if (size % each && found != stated)
        return accept_cut_off((double)found, (double)MAX(stated, found + 1),
                              stated ? "samples" : "or more samples", path, options);
    if (stated && stated != found)
        say_warning(
            options,
            "%s: the header states %zu samples and the data file holds %zu, which were taken.",
            path, stated, found);
    return PIAL_OK;
}

static pial_status check_word(const settings *header, const char *key, const char *usual,
                              const char *other)
{
    const char *word = setting_text(header, key);
    return !*word || same_text(word, usual) || same_text(word, other)
               ? PIAL_OK
               : REFUSE("%s=%.40s is not known.\nIt is %s or %s.", key, word, usual, other);
}

static pial_status check_header(const settings *header)
{
    size_t channels = setting_count(header, "NumberOfChannels");
    if (!channels || channels > header->count ||
        !(number_or(0, setting_text(header, "SamplingInterval")) > 0))
        return REFUSE("the header is cut off or damaged: its channels or its SamplingInterval are "
                      "missing.\nCopy or export it again.");
    TRY(check_word(header, "DataFormat", "BINARY", "ASCII"));
    TRY(check_word(header, "DataOrientation", "MULTIPLEXED", "VECTORIZED"));
    const char *domain = setting_text(header, "DataType");
    if (*domain && !same_text(domain, "TIMEDOMAIN"))
        return REFUSE("its DataType is %.40s.\nExport the signals over time.", domain);
    if (setting_count(header, "SegmentHeaderSize") || setting_count(header, "ChannelOffset"))
        return REFUSE(
            "its data file has headers among the samples.\nExport it in the standard binary form.");
    return PIAL_OK;
}

static pial_status read_recording(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_recording *recording = NULL;
    settings header;
    const char *path = file->path, *data_path;
    double *factors;
    if (ends_with(path, ".eeg") || ends_with(path, ".vmrk"))
        TRY(path_with_ending(&path, scratch, file->path, ".vhdr"));
    TRY(settings_load(&header, scratch, path, options));
    TRY(check_header(&header));
    TRY(sensors_new(&sensors, setting_count(&header, "NumberOfChannels")));
    TRY(recording_new(&recording, sensors, 1, 0,
                      1e6 / number_or(0, setting_text(&header, "SamplingInterval"))));
    ALLOCATE(MEMORY(recording), factors, sensors->count);
    TRY(describe_channels(factors, sensors, &header));
    TRY(channels_number_repeats(sensors, path, options));
    TRY(channels_scale_to_head(sensors, path, options));
    stored_samples stored = {.factors = factors,
                             .by_channel =
                                 same_text(setting_text(&header, "DataOrientation"), "VECTORIZED")};
    bool is_text = same_text(setting_text(&header, "DataFormat"), "ASCII");
    TRY(find_companion(&data_path, scratch, path, setting_text(&header, "DataFile"), options));
    TRY((is_text ? open_text : open_binary)(&stored, MEMORY(recording), data_path, &header));
    TRY(count_samples(recording, &stored, setting_count(&header, "DataPoints"), path, options));
    TRY(recording_use_stored(recording, &stored));
    TRY(brainvision_add_markers(recording, &header, path, options));
    *out = retain(recording);
    return PIAL_OK;
}

static sniff_score sniff(const probe *file)
{
    SCRATCH(scratch);
    const char *header;
    if (ends_with(file->path, ".eeg") || ends_with(file->path, ".vmrk"))
        return path_with_ending(&header, scratch, file->path, ".vhdr") == PIAL_OK &&
                       path_exists(header)
                   ? SNIFF_CERTAIN
                   : SNIFF_NO;
    if (text_opens_with(file, "Brain Vision") || text_opens_with(file, "BrainVision"))
        return SNIFF_CERTAIN;
    return ends_with(file->name, ".vhdr") ? SNIFF_LIKELY : SNIFF_NO;
}

const format format_brainvision = {.name = "BrainVision",
                                   .noun = NOUN_RECORDING,
                                   .extensions = ".vhdr",
                                   .sniff = sniff,
                                   .read = read_recording};
