/* The folder and its .meg4 files: 32-bit integers by trial, then channel, then sample. */
#include "io/bytes.h"
#include "io/channels.h"
#include "io/ctf/ctf.h"
#include "io/folder.h"
#include "io/paths.h"

#include <string.h>

enum { SIGNATURE_SIZE = 8, PIECE = 1 << 13 };

typedef struct {
    byte_file file;
    size_t first_trial, trials;
} data_part;

typedef struct {
    ctf_header header;
    data_part *parts;
    size_t part_count, trials;
} data_set;

/* The file that is named like the folder or, since a renamed folder keeps its old inner names, the
 * only one with this ending; else NULL. */
static pial_status find_in_folder(const char **out, pool *memory, const char *folder,
                                  const char *ending)
{
    string_list found;
    const char *name = path_name(folder);
    int stem = (int)(strlen(name) - (ends_with(name, ".ds") ? strlen(".ds") : 0));
    TRY(pool_print(out, memory, "%s/%.*s%s", folder, stem, name, ending));
    if (path_exists(*out))
        return PIAL_OK;
    TRY(files_beside(&found, memory, *out, ending));
    *out = found.count == 1 ? found.items[0] : NULL;
    return PIAL_OK;
}

static pial_status find_beside(const char **out, pool *memory, const ctf_header *header,
                               const char *ending)
{
    const char *folder;
    TRY(path_with_ending(out, memory, header->header_path, ending));
    TRY(path_beside(&folder, memory, header->header_path, "."));
    return path_exists(*out) ? PIAL_OK : find_in_folder(out, memory, folder, ending);
}

pial_status ctf_open_text(line_reader *out, pool *memory, const ctf_header *header,
                          const char *name)
{
    const char *path;
    bytes start = {0};
    TRY(name[0] == '.' ? find_beside(&path, memory, header, name)
                       : path_beside(&path, memory, header->header_path, name));
    if (path)
        TRY(file_in_any_case(&path, memory, path));
    if (path)
        TRY(bytes_load_start(&start, memory, path, 1));
    *out = (line_reader){0};
    ALLOCATE(memory, out->rest, 1);
    if (start.size)
        TRY_AT(path, text_load(&out->rest, memory, path, header->options));
    return PIAL_OK;
}

/* Within one trial. */
static pial_status read_channel(double *out, const pial_recording *recording, size_t index,
                                size_t trial, span samples)
{
    const data_set *set = recording->state;
    const data_part *part = set->parts;
    while (trial >= part->first_trial + part->trials)
        part++;
    size_t row = (trial - part->first_trial) * recording->sensors->count + index;
    unsigned char piece[PIECE * sizeof(int32_t)];
    for (size_t done = 0; done < samples.count; done += PIECE) {
        size_t count = MIN((size_t)PIECE, samples.count - done);
        uint64_t place = (uint64_t)row * set->header.samples + samples.first + done;
        TRY(byte_file_read(piece, &part->file, SIGNATURE_SIZE + place * sizeof(int32_t),
                           count * sizeof(int32_t)));
        decode_numbers(out + done, piece, count, I32, BIG_FIRST);
    }
    vector_scale(out, 1 / set->header.gains[index], samples.count);
    return PIAL_OK;
}

static pial_status read_samples(matrix out, const pial_recording *recording, size_t index,
                                size_t first)
{
    size_t length = ((const data_set *)recording->state)->header.samples;
    span samples;
    for (size_t done = 0; done < out.columns; done += samples.count) {
        size_t at = index * length + first + done;
        samples = (span){at % length, MIN(length - at % length, out.columns - done)};
        for (size_t c = 0; c < out.rows; c++)
            TRY(read_channel(row_of(out, c) + done, recording, c, at / length, samples));
    }
    return PIAL_OK;
}

/* A large set goes on in .1_meg4, .2_meg4, ... */
static pial_status open_parts(data_set *set, pool *memory, size_t channels,
                              const pial_options *options)
{
    uint64_t trial_size = (uint64_t)channels * set->header.samples * sizeof(int32_t);
    const char *path, *ending = ".meg4";
    TRY(find_beside(&path, memory, &set->header, ending));
    if (!path)
        return REFUSE("its samples, the .meg4 file, are missing.\nCopy the whole folder.");
    for (bool whole = true; path && whole;) {
        data_part part = {.first_trial = set->trials};
        char signature[SIGNATURE_SIZE];
        TRY(byte_file_open(&part.file, memory, path));
        TRY_AT(path, byte_file_read(signature, &part.file, 0, sizeof signature));
        if (memcmp(signature, "MEG4", 4) != 0)
            return REFUSE("%s does not start as CTF samples do.\nCopy the data set again.",
                          path_name(path));
        part.trials = (part.file.size - SIGNATURE_SIZE) / trial_size;
        whole = (part.file.size - SIGNATURE_SIZE) % trial_size == 0;
        set->trials += part.trials;
        APPEND(memory, set->parts, set->part_count, part);
        if (!whole && set->trials)
            TRY(accept_cut_off((double)set->trials,
                               (double)MAX(set->header.trials, set->trials + 1), "trials", path,
                               options));
        TRY(pool_print(&ending, memory, ".%zu_meg4", set->part_count));
        TRY(find_beside(&path, memory, &set->header, ending));
    }
    if (!set->trials)
        return REFUSE(
            "the .meg4 file is cut off: it holds no whole trial.\nCopy the data set again.");
    if (set->trials < set->header.trials)
        say_warning(
            options,
            "%s: %zu of its %zu trials are there. It was stopped early, or a part is missing.",
            set->header.header_path, set->trials, set->header.trials);
    return PIAL_OK;
}

/* A recording that was stopped early is filled up with zeros, its clock too. */
static pial_status drop_filling(pial_recording *recording, const pial_options *options)
{
    const data_set *set = recording->state;
    size_t clock = 0, length = set->header.samples, end = recording->samples;
    while (clock < recording->sensors->count &&
           !starts_with(recording->sensors->channels[clock].name, "SCLK01"))
        clock++;
    if (clock == recording->sensors->count)
        return PIAL_OK;
    double times[PIECE];
    for (size_t left = 0; end && !left;) {
        size_t trial = (end - 1) / length, within = end - trial * length;
        left = MIN(within, (size_t)PIECE);
        TRY(read_channel(times, recording, clock, trial, (span){within - left, left}));
        for (; left && times[left - 1] == 0; left--)
            end--;
    }
    if (end && end < recording->samples) {
        say_note(options,
                 "%s: the recording was stopped early, so its last %zu samples are left out.",
                 set->header.header_path, recording->samples - end);
        recording->samples = end;
    }
    return PIAL_OK;
}

static pial_status find_header(const char **out, pool *memory, const probe *file)
{
    if (file->is_folder)
        return find_in_folder(out, memory, file->name, ".res4");
    return path_with_ending(out, memory, file->path, ".res4");
}

static pial_status read_ctf(void **out, const probe *file, const pial_options *options)
{
    OWNED object *keeper = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_recording *recording = NULL;
    data_set *set;
    CREATE(keeper, NOUN_INTERNAL);
    ALLOCATE(&keeper->memory, set, 1);
    ctf_header *header = &set->header;
    header->options = options;
    TRY(find_header(&header->header_path, &keeper->memory, file));
    if (!header->header_path)
        return REFUSE("a CTF data set needs one .res4 file, and this has none or several.\nCopy "
                      "the whole folder.");
    TRY_AT(header->header_path, ctf_read_header(header, &sensors, &keeper->memory));
    TRY(ctf_place_sensors(sensors, header, options));
    TRY(ctf_mark_bad_channels(sensors, header, options));
    TRY(open_parts(set, &keeper->memory, sensors->count, options));
    /* The trials of an average are its mean and measures of its noise, not later times. */
    bool average = header->averaged > 1;
    TRY(recording_new(&recording, sensors, average ? set->trials : 1,
                      header->samples * (average ? 1 : set->trials), header->rate));
    TRY(pool_hold(MEMORY(recording), keeper));
    recording->layout = average ? LAYOUT_AVERAGES : LAYOUT_CONTINUOUS;
    recording->highpass = header->highpass;
    recording->lowpass = header->lowpass;
    recording->state = set;
    recording->read = read_samples;
    if (average) {
        recording->start = -header->lead / header->rate;
        for (size_t i = 0; i < set->trials; i++)
            recording->segments[i].trials = header->averaged;
    } else {
        TRY(drop_filling(recording, options));
    }
    TRY(ctf_add_events(recording, header));
    *out = retain(recording);
    return PIAL_OK;
}

static sniff_score sniff(const probe *file)
{
    SCRATCH(scratch);
    const char *header = NULL;
    if (!file->is_folder) {
        bool named = ends_with(file->name, ".res4") || ends_with(file->name, ".meg4");
        return named && starts_with((const char *)file->start, "MEG4") ? SNIFF_CERTAIN : SNIFF_NO;
    }
    if (find_header(&header, scratch, file) == PIAL_OK && header)
        return SNIFF_CERTAIN;
    return ends_with(file->name, ".ds") ? SNIFF_LIKELY : SNIFF_NO;
}

const format format_ctf = {
    .name = "CTF", .noun = NOUN_RECORDING, .extensions = ".ds", .sniff = sniff, .read = read_ctf};
