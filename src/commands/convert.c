#include "commands/info/item.h"

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED object *item = NULL;
    if (!option_given(options, &option_output))
        return MISUSE("convert needs -o FILE, whose extension picks the format.\nFor example: pial "
                      "convert rest.edf -o rest.npy");
    TRY(load_item(&item, options));
    describe_item(result->summary, item);
    SHARE(result, item, item);
    return PIAL_OK;
}

const command command_convert = {
    .name = "convert",
    .summary = "write a file in another format",
    .description =
        "Values are calibrated to SI units and otherwise untouched. As .npy, a recording is "
        "channels × samples (one condition), or epochs × channels × samples; sensors are n × 3, in "
        "metres. "
        "`pial info --formats` lists what can be written.",
    .example = "pial convert rest.edf -o rest.npy\npial convert task-ave.fif --as sensors -o "
               "electrodes.tsv\npial convert lh.pial -o lh.pial.gii",
    .arguments = OPTIONS(&option_file),
    .required = 1,
    .groups = (const option_group[]){{"Writing", OPTIONS(&option_condition)}, ITEM_GROUPS, {0}},
    .has_output = true,
    .output = NOUN_ANY,
    .json_only = "first_channel channel_names channel_kinds bad_channels event_counts conditions "
                 "domains boundaries column_names",
    .run = run,
};
