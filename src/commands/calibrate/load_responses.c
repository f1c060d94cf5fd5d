#include "commands/calibrate/load_responses.h"

#include "commands/localize/steps.h"
#include "inverse/focal/focal.h"

#include <string.h>

enum { MOST_RESPONSES = 10000 };

const option option_known = {
    .name = "known",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "each response's source: a list of points, with directions or without, or the lead "
            "field's indices, as 12,408,77"};
const option option_responses = {
    .name = "responses",
    .type = OPTION_INTEGER,
    .range = POSITIVE,
    .value = "N",
    .help = "cut the window into N responses of equal length (default: one for each condition or, "
            "of a single condition, for each known source)"};

/* The problem of the first condition gives the channels and the noise for all. */
static pial_status load_first_problem(problem **out, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_options *first = NULL;
    TRY(load_recording(&recording, options, &option_recording));
    TRY(options_copy(&first, options));
    if (!option_given(options, &option_condition) && condition_count(recording) > 1) {
        const char *name = recording->segments[0].name;
        TRY(pial_options_set(first, option_condition.name, name ? name : "0"));
    }
    return load_problem(out, recording, NULL, first);
}

static pial_status load_known(pial_sources **out, bool *by_index, const problem *task,
                              const pial_options *options)
{
    SCRATCH(scratch);
    const pial_sources *all = task->sources;
    const char *text = option_text(options, &option_known);
    string_list words = {0};
    *by_index =
        text && !option_handle(options, &option_known) && !text[strspn(text, "0123456789, ")];
    if (!*by_index)
        return io_read_option(out, NOUN_SOURCES, options, &option_known);
    TRY(split_text(&words, scratch, text, ','));
    TRY(sources_new(out, words.count));
    if (all->directions && task->components == 1)
        ALLOCATE(MEMORY(*out), (*out)->directions, words.count);
    for (size_t i = 0; i < words.count; i++) {
        double index;
        if (!parse_number(&index, words.items[i]) || index >= (double)all->count)
            return REFUSE("--known: \"%s\" is not one of the lead field's sources, 0 to %zu.",
                          words.items[i], all->count - 1);
        (*out)->positions[i] = all->positions[(size_t)index];
        if ((*out)->directions)
            (*out)->directions[i] = all->directions[(size_t)index];
    }
    return PIAL_OK;
}

static pial_status cut_responses(calibration_inputs *inputs, pool *memory,
                                 const pial_options *options)
{
    const problem *task = inputs->task;
    size_t cuts = option_integer(options, &option_responses), samples = task->data.columns;
    size_t known = inputs->known ? inputs->known->count : 0;
    size_t conditions =
        option_given(options, &option_condition) ? 1 : condition_count(task->recording);
    if (conditions > 1 && cuts)
        return MISUSE(
            "--responses cuts up one condition, and there are %zu.\nName it with --condition.",
            conditions);
    size_t count = conditions > 1 ? conditions
                   : cuts         ? cuts
                   : known        ? known
                                  : MAX(samples / inputs->count, 1);
    if (known && known != count)
        return REFUSE(
            "there are %zu known source%s for %zu responses.\nGive one for each, in their order.",
            known, plural(known), count);
    if (conditions > 1)
        return responses_of_conditions(&inputs->list, memory, task, inputs->count);
    if (count > MOST_RESPONSES || ((known || cuts) && samples % count))
        return REFUSE("the window's %zu sample%s cannot be cut into %zu equal responses.\nChoose "
                      "--window and --responses to fit, with at most %d responses.",
                      samples, plural(samples), count, MOST_RESPONSES);
    say_note(options, "taking the window as %zu response%s of %zu sample%s.", count, plural(count),
             samples / count, plural(samples / count));
    return responses_of_stretches(&inputs->list, memory, task, count, inputs->count);
}

pial_status load_responses(calibration_inputs *out, pool *memory, const pial_options *options)
{
    OWNED problem *task = NULL;
    OWNED pial_sources *known = NULL;
    *out = (calibration_inputs){.count = MAX(option_integer(options, &option_count), 1)};
    TRY(load_first_problem(&task, options));
    TRY(check_count(task, out->count, task->components));
    TRY(load_known(&known, &out->by_index, task, options));
    TRY(pool_hold(memory, out->task = task));
    TRY(pool_hold(memory, out->known = known));
    return cut_responses(out, memory, options);
}
