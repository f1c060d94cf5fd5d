/* The two halves of `convert`, for a caller that keeps the item in between. */
#include "api/calls.h"
#include "commands/info/item.h"
#include "commands/load/anatomy.h"
#include "model/estimate.h"

static const option option_earlier = {.name = "result",
                                      .type = OPTION_INPUT,
                                      .value = "RESULT",
                                      .help = "the handle of an earlier call's result"};

static pial_status run_read(pial_result *result, const pial_options *options)
{
    OWNED object *item = NULL;
    TRY(load_item(&item, options));
    describe_item(result->summary, item);
    if (item->noun == NOUN_ESTIMATE && !((const pial_estimate *)item)->unplaced) {
        json_t *own;
        TRY(summary_new(&own, MEMORY(result)));
        describe_estimate(own, (const pial_estimate *)item);
        summary_merge(own, result->summary); /* where both have a key, the item's stands */
        summary_merge(result->summary, own);
    }
    SHARE(result, item, item);
    return PIAL_OK;
}

static pial_status run_write(pial_result *result, const pial_options *options)
{
    const pial_result *earlier = (const pial_result *)option_handle(options, &option_earlier);
    if (!earlier || earlier->base.noun != NOUN_INTERNAL)
        return MISUSE("write needs the handle of a result.");
    summary_merge(result->summary, earlier->summary);
    SHARE(result, item, earlier->item);
    SHARE(result, shown, earlier->shown);
    return PIAL_OK;
}

static const command reading = {
    .name = "read",
    .summary = "read a file once, to look at it or to use it in many calls",
    .example = "read electrodes.tsv",
    .arguments = OPTIONS(&option_file),
    .required = 1,
    .groups = (const option_group[]){ITEM_GROUPS, {0}},
    .run = run_read,
};

static const command writing = {
    .name = "write",
    .summary = "write an earlier result, or a figure of it",
    .example = "write RESULT -o map.png",
    .arguments = OPTIONS(&option_earlier),
    .required = 1,
    .groups =
        (const option_group[]){
            {"Writing", OPTIONS(&option_condition, &option_subject, &option_head)}, {0}},
    .has_output = true,
    .output = NOUN_ANY,
    .run = run_write,
};

const command *const handle_commands[] = {&reading, &writing, NULL};
