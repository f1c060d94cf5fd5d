#include "analysis/resolution.h"
#include "base/order.h"
#include "commands/core/source_maps.h"
#include "commands/localize/steps.h"

static const option option_weakest = {
    .name = "moment",
    .type = OPTION_NUMBER,
    .unit = IN_NAM,
    .range = POSITIVE,
    .fallback = "10",
    .value = "X",
    .help = "a place is seen if a source this strong stands out there"};

static pial_status describe_region(json_t *row, const source_region *region, const double *least,
                                   const double *sizes, double moment)
{
    SCRATCH(scratch);
    double *own, seen = 0, total = 0;
    size_t count = 0;
    ALLOCATE(scratch, own, region->count);
    for (size_t i = 0; i < region->count; i++) {
        size_t s = region->sources[i];
        if (isnan(least[s]))
            continue;
        own[count++] = least[s];
        total += sizes[s];
        seen += least[s] <= moment ? sizes[s] : 0;
    }
    summary_count(row, "sources", count);
    summary_number(row, "seen_percent", 100 * seen / total);
    summary_number(row, "median_nAm", 1e9 * quantile(own, count, 0.5));
    summary_number(row, "best_nAm", count ? 1e9 * own[0] : NAN);
    return PIAL_OK;
}

/* The best-seen regions come first. */
static pial_status describe_regions(json_t *summary, region_list regions, const double *least,
                                    const double *sizes, double moment)
{
    SCRATCH(scratch);
    json_t **rows;
    double *shares;
    size_t *order;
    ALLOCATE(scratch, rows, regions.count);
    ALLOCATE(scratch, shares, regions.count);
    ALLOCATE(scratch, order, regions.count);
    for (size_t r = 0; r < regions.count; r++) {
        TRY(summary_new(&rows[r], scratch));
        summary_text(rows[r], "region", regions.items[r].name);
        TRY(describe_region(rows[r], &regions.items[r], least, sizes, moment));
        shares[r] = json_number_value(json_object_get(rows[r], "seen_percent"));
    }
    TRY(order_falling(order, shares, regions.count));
    json_t *list = summary_list(summary, "regions");
    for (size_t r = 0; r < regions.count; r++)
        summary_share(list, NULL, rows[order[r]]);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *recording = NULL;
    OWNED problem *task = NULL;
    double *least, *sizes, moment = option_number(options, &option_weakest);
    region_list regions;
    TRY(check_source_map_outputs(options));
    TRY(load_recording(&recording, options, &option_recording));
    TRY(load_problem(&task, recording, NULL, options));
    TRY(load_regions(&regions, scratch, task->sources, options));
    note_assumed_noise(task, options);
    source_region all = {.count = task->sources->count};
    ALLOCATE(scratch, all.sources, all.count);
    ALLOCATE(scratch, least, all.count);
    TRY(size_shares(&sizes, scratch, task));
    for (size_t s = 0; s < all.count; s++) {
        all.sources[s] = s;
        least[s] = least_moment(task, s, options);
    }
    summary_count(result->summary, "channels", task->sensors->count);
    summary_number(result->summary, "moment_nAm", 1e9 * moment);
    TRY(describe_region(result->summary, &all, least, sizes, moment));
    TRY(describe_regions(result->summary, regions, least, sizes, moment));
    return offer_source_maps(result,
                             (source_maps){task->sources, task->sensors,
                                           matrix_view(least, all.count, 1),
                                           (const char *[]){"sensitivity_Am"},
                                           .title = "The weakest source that stands out"},
                             options);
}

const command command_coverage = {
    .name = "coverage",
    .summary = "say what an implant or a set of sensors can see",
    .description =
        "Finds the weakest source that stands out from the noise at each place, and the share of "
        "the brain and of each region in which --moment does. The noise is that of --noise, of a "
        "recording's --baseline or, for a planned implant, --electrode-noise. -o writes the "
        "weakest moments.",
    .example = "pial coverage --head subjects/p07 --sources ico5 --sensors planned.tsv --kind seeg "
               "--electrode-noise 20 --moment 100 -o seen.gii\n"
               "pial coverage rest.edf --baseline 0,10000 --leadfield grid.h5",
    .arguments = OPTIONS(&option_recording),
    .groups = (const option_group[]){{"Coverage", OPTIONS(&option_leadfield, &option_weakest,
                                                          &option_detection, &option_regions)},
                                     {"Recording", recording_options},
                                     {"Samples", problem_options},
                                     {"Noise", noise_options},
                                     GEOMETRY_GROUPS,
                                     {0}},
    .has_output = true,
    .output = NOUN_ANY,
    .run = run,
};
