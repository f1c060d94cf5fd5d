#include "commands/command.h"
#include "commands/load/inputs.h"

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED pial_leadfield *leadfield = NULL;
    TRY(load_leadfield(&leadfield, NULL, NULL, options));
    size_t count = leadfield->sources->count, unused = 0;
    for (size_t s = 0; s < count; s++)
        unused += leadfield->unused[s];
    json_t *summary = result->summary;
    summary_text(summary, "model", leadfield->model);
    summary_count(summary, "channels", leadfield->gain.rows);
    summary_count(summary, "sources", count);
    summary_count(summary, "unused_sources", unused);
    summary_text(summary, "orientation",
                 leadfield->loose == 0   ? "fixed"
                 : leadfield->loose == 1 ? "free"
                                         : "loose");
    summary_text(summary, "frame", frame_name(leadfield->sources->frame));
    json_t *indices = summary_list(summary, "unused_indices");
    for (size_t s = 0; s < count; s++)
        if (leadfield->unused[s])
            summary_count(indices, NULL, s);
    SHARE(result, item, leadfield);
    return PIAL_OK;
}

const command command_forward = {
    .name = "forward",
    .summary = "compute a lead field from a head, sources and sensors",
    .description = "The lead field is channels × sources, or channels × 3·sources when the "
                   "orientation is not fixed, in V, T or T/m per A m. "
                   "A source outside the brain keeps its index and has zero columns.",
    .example = "pial forward --head head.geom --sources cortex.gii --sensors electrodes.tsv --kind "
               "ecog -o grid.h5\n"
               "pial forward --head sub-01 --sources oct6 --sensors task-ave.fif --trans "
               "sub-01-trans.fif -o task-fwd.fif",
    .groups = (const option_group[]){GEOMETRY_GROUPS, {0}},
    .has_output = true,
    .output = NOUN_LEADFIELD,
    .json_only = "unused_indices",
    .run = run,
};
