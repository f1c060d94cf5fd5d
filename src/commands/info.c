#include "commands/info/item.h"
#include "io/meshes/surface.h"

static const option option_formats = {
    .name = "formats", .type = OPTION_FLAG, .help = "list the formats that pial reads and writes"};

/* The extensions of a noun's readers or writers, without their variants. */
static pial_status add_extensions(json_t *target, noun which, bool written)
{
    SCRATCH(scratch);
    string_list each;
    string_builder all = {.memory = scratch};
    const char *key;
    TRY(io_extensions(&each, scratch, which, written, false));
    for (size_t i = 0; i < each.count; i++)
        if (each.items[i][0] == '.' && !ends_with(each.items[i], ".gz"))
            TRY(string_append(&all, "%s%s", all.length ? " " : "", each.items[i]));
    TRY(pool_print(&key, scratch, "%s_%s", written ? "writes" : "reads", noun_name(which)));
    summary_text(target, key, all.text);
    return PIAL_OK;
}

/* People see the extensions of each kind; --json has the whole table too. */
static pial_status list_formats(json_t *summary)
{
    json_t *rows = summary_list(summary, "formats");
    for (noun which = NOUN_HEAD; which < NOUN_INTERNAL; which++) {
        TRY(add_extensions(summary, which, false));
        TRY(add_extensions(summary, which, true));
    }
    for (const format *const *row = formats; *row; row++) {
        if ((*row)->noun == NOUN_ANY)
            continue;
        json_t *entry = summary_object(rows, NULL);
        summary_text(entry, "kind", noun_name((*row)->noun));
        summary_text(entry, "format", (*row)->name);
        summary_text(entry, "extensions", (*row)->extensions);
        summary_flag(entry, "read", (*row)->read != NULL);
        summary_flag(entry, "write", (*row)->write != NULL);
    }
    return PIAL_OK;
}

/* Over the first condition or all epochs: a check on the calibration. Of a recording that would
 * take long to read, over its start. */
static pial_status describe_first_channel(json_t *summary, const pial_recording *recording,
                                          const pial_options *options)
{
    enum { MOST_VALUES = 100000000 };
    SCRATCH(scratch);
    size_t channels = recording->sensors->count, taken = 0, most = MAX(MOST_VALUES / channels, 1U);
    size_t segments = recording->layout == LAYOUT_EPOCHS ? recording->segment_count : 1;
    size_t width = MIN(recording_tile(recording), recording->samples);
    double sum = 0, *buffer;
    ALLOCATE_2D(scratch, buffer, channels, width);
    for (size_t k = 0; k < segments; k++)
        for (size_t first = 0; first < recording->samples && taken < most; first += width) {
            matrix tile = matrix_view(buffer, channels, MIN(width, recording->samples - first));
            TRY(recording_read(tile, recording, k, first));
            sum += vector_dot(buffer, buffer, tile.columns);
            taken += tile.columns;
        }
    summary_number(summary, "first_channel_rms", sqrt(sum / (double)taken));
    if (taken < segments * recording->samples)
        say_note(options, "%s: the first channel's RMS is that of its first %zu samples.",
                 name_of(recording), taken);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED object *item = NULL;
    OWNED pial_options *lenient = NULL;
    const format *row;
    if (option_flag(options, &option_formats))
        return list_formats(result->summary);
    if (!option_given(options, &option_file))
        return MISUSE("info needs a FILE, or --formats.\nFor example: pial info electrodes.tsv");
    TRY(options_copy(&lenient, options));
    if (!option_given(options, &option_as) && ends_with(option_text(options, &option_file), ".gii"))
        TRY(pial_options_set(lenient, option_describe_only.name, "true"));
    TRY(load_item(&item, lenient));
    if (!option_handle(options, &option_file) &&
        io_identify(&row, item->noun, option_text(options, &option_file)) == PIAL_OK)
        summary_text(result->summary, "format", row->name);
    describe_item(result->summary, item);
    if (item->noun == NOUN_RECORDING)
        TRY(describe_first_channel(result->summary, (pial_recording *)item, options));
    return PIAL_OK;
}

const command command_info = {
    .name = "info",
    .summary = "describe any file that pial reads",
    .description = "Shows what a file holds and what pial makes of it: its channels, times, "
                   "events, sizes and frame, and each guess at a unit.",
    .example =
        "pial info sub-01_task-rest_ieeg.edf\npial info electrodes.tsv --json\npial info --formats",
    .arguments = OPTIONS(&option_file),
    .groups = (const option_group[]){{"Options", OPTIONS(&option_formats)}, ITEM_GROUPS, {0}},
    .json_only = "first_channel first_channel_rms formats",
    .run = run,
};
