#include "commands/localize/steps.h"
#include "inverse/particles/result.h"

static const option option_stored = {.name = "estimate",
                                     .type = OPTION_INPUT,
                                     .value = "ESTIMATE",
                                     .help = "the .h5 that localize --method particles wrote"};

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED pial_estimate *stored = NULL;
    OWNED pial_estimate *estimate = NULL;
    track path;
    TRY(io_read_option(&stored, NOUN_ESTIMATE, options, &option_stored));
    TRY(track_of_estimate(&path, stored, options));
    TRY(estimate_of_track(&estimate, &path, options));
    TRY(annotate_peaks(estimate));
    TRY(estimate_inherit(estimate, stored));
    describe_estimate(result->summary, estimate);
    SHARE(result, item, estimate);
    return PIAL_OK;
}

const command command_cluster = {
    .name = "cluster",
    .summary = "cluster the particle filter's dipoles again",
    .description = "Takes a stored result of localize --method particles, or a window of it, and "
                   "groups its dipoles anew without running the filter. It lists the clusters as "
                   "localize does, and -o writes the new estimate.",
    .example = "pial cluster tracked.h5 --window 30,60\n"
               "pial cluster tracked.h5 --cluster-by orientation --max-clusters 4 -o sources.stc",
    .arguments = OPTIONS(&option_stored),
    .required = 1,
    .groups = (const option_group[]){{"Clustering", OPTIONS(&option_window, &option_cluster_by,
                                                            &option_max_clusters, &option_count)},
                                     {0}},
    .has_output = true,
    .output = NOUN_ESTIMATE,
    .json_only = ESTIMATE_JSON_ONLY,
    .run = run,
};
