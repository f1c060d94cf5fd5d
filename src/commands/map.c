#include "commands/command.h"
#include "commands/load/anatomy.h"
#include "commands/map/sides.h"
#include "inverse/problem.h"

/* Below these a prediction deserves a warning. */
#define LITTLE_EXPLAINED 0.7
#define LITTLE_MEASURED 0.05

static const option option_transfer = {
    .name = "transfer",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "a stored transfer in place of --head; map writes one when it has no RECORDING"};
static const option option_fill = {
    .name = "fill",
    .type = OPTION_TEXT,
    .choices = "auto|sources|dipole|smooth|laplacian",
    .fallback = "auto",
    .value = "HOW",
    .help = "outward: how the brain's surface is filled in beyond the contacts"};
static const option option_lambda = {.name = "lambda",
                                     .type = OPTION_NUMBER,
                                     .range = NOT_NEGATIVE,
                                     .choices = "cross-validation|l-curve",
                                     .fallback = "cross-validation",
                                     .value = "X",
                                     .help = "inward: the weight of smoothness, in m²"};

/* The head with its conductivities; and the transfer, if it is a stored one. */
static pial_status load_conductor(pial_head **head, pial_transfer **stored,
                                  const pial_options *options)
{
    OWNED pial_head *given = NULL;
    bool has_transfer = option_given(options, &option_transfer);
    if (has_transfer == option_given(options, &option_head))
        return MISUSE("map needs one head.\nGive either --head or a stored --transfer.");
    if (has_transfer && option_given(options, &option_conductivity))
        return MISUSE("a stored transfer has its conductivities.\nGive --head to change them.");
    if (has_transfer) {
        TRY(io_read_option(stored, NOUN_TRANSFER, options, &option_transfer));
        *head = retain((*stored)->head);
        return transfer_check_head(*head);
    }
    TRY(load_head(&given, options));
    TRY(transfer_check_head(given));
    return load_conductivities(head, given, options);
}

static pial_status check_call(const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths;
    bool maps = option_given(options, &option_recording);
    if (option_is(options, &option_kind, "seeg") || option_is(options, &option_kind, "meg"))
        return MISUSE("map leads between the brain's surface and the scalp.\nGive --kind ecog or "
                      "--kind eeg.");
    if (!maps &&
        (!option_given(options, &option_output) || option_given(options, &option_sensors) ||
         option_given(options, &option_to) || option_given(options, &option_compare)))
        return MISUSE("map needs a RECORDING.\nWithout one, `pial map --head HEAD -o transfer.h5` "
                      "stores the transfer.");
    TRY(option_values(&paths, scratch, options, &option_output));
    for (size_t i = 0; i < paths.count; i++)
        TRY(io_check_output(maps ? NOUN_RECORDING : NOUN_TRANSFER, paths.items[i]));
    return PIAL_OK;
}

static pial_status read_settings(map_request *request, pool *memory, const pial_options *options)
{
    bool inward = request->from->channels[0].kind == KIND_EEG;
    while (!option_is(options, &option_fill, fill_names[request->fill]))
        request->fill++;
    request->lambda = option_number(options, &option_lambda);
    request->rule = option_is(options, &option_lambda, "l-curve") ? LAMBDA_L_CURVE
                    : isnan(request->lambda)                      ? LAMBDA_CROSS_VALIDATION
                                                                  : LAMBDA_GIVEN;
    bool fits = !inward && request->fill != FILL_SMOOTH && request->fill != FILL_LAPLACIAN;
    const option *idle = inward ? &option_fill : &option_lambda;
    if (option_given(options, idle))
        say_warning(options, "--%s changes nothing on the way %s.", idle->name,
                    inward ? "inward" : "outward");
    if (!fits && option_given(options, &option_sources))
        say_warning(options, "no sources are fitted, so --sources changes nothing.");
    OWNED pial_sources *sources = NULL;
    if (fits)
        TRY(load_sources(&sources, NULL, options));
    if (sources)
        TRY(check_same_frame(request->from, sources->frame, options));
    request->sources = sources;
    return pool_hold(memory, sources);
}

/* The predicted channel that --reference names, or NO_INDEX. */
static pial_status find_reference(size_t *out, const pial_sensors *targets,
                                  const pial_options *options)
{
    const char *name = option_text(options, &option_reference);
    *out = NO_INDEX;
    if (!name || same_text(name, "average") || same_text(name, "none"))
        return PIAL_OK;
    TRY(sensors_find(out, &name, 1, targets));
    if (*out == NO_INDEX)
        return REFUSE("--reference %s is not among the predicted channels.\nName one of --to, or "
                      "average. The recording's own reference needs no naming.",
                      name);
    return PIAL_OK;
}

static void describe_agreement(json_t *target, const agreement *sums)
{
    summary_number(target, "relative_difference", relative_difference(sums));
    summary_number(target, "correlation", agreement_correlation(sums));
}

/* Both sides get one reference. If the other recording lacks the channel that --reference names, it
 * is taken to have been recorded against it. */
static pial_status compare(json_t *summary, json_t *rows, const pial_recording *predicted,
                           const pial_recording *compared, size_t reference,
                           const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *measured = NULL, *shared = NULL;
    size_t *indices, own_reference = NO_INDEX;
    agreement *sums, overall = {0};
    TRY(match_compared(&measured, &indices, scratch, compared, predicted->sensors, options));
    size_t count = measured->sensors->count;
    bool average = reference == NO_INDEX && !option_is(options, &option_reference, "none");
    if (average && count < 2)
        return REFUSE("%s: one channel cannot be compared on an average reference.\nName its "
                      "reference with --reference, or give none if both sides share theirs.",
                      name_of(compared));
    for (size_t i = 0; i < count; i++)
        own_reference = indices[i] == reference ? i : own_reference;
    ALLOCATE(scratch, sums, count);
    TRY(recording_excerpt(&shared, predicted, measured->sensors, indices,
                          (span){0, predicted->samples}));
    TRY(compare_recordings(sums, measured, shared, average, own_reference, options));
    for (size_t i = 0; i < count; i++) {
        agreement_join(&overall, &sums[i]);
        describe_agreement(json_array_get(rows, indices[i]), &sums[i]);
    }
    summary_count(summary, "compared_channels", count);
    describe_agreement(summary, &overall);
    return PIAL_OK;
}

/* Fills `rows` with one for each predicted channel. */
static void describe(json_t *summary, json_t *rows, const map_request *request, const mapping *map,
                     const pial_options *options)
{
    bool inward = request->from->channels[0].kind == KIND_EEG;
    size_t guessed = 0;
    summary_text(summary, "direction", inward ? "inward" : "outward");
    summary_text(summary, "fill", inward ? NULL : fill_names[map->fill]);
    summary_number(summary, "lambda", map->lambda);
    summary_count(summary, "channels", request->from->count);
    summary_count(summary, "positions", map->to->count);
    if (!isnan(map->explained))
        summary_number(summary, "goodness_of_fit", map->explained);
    for (size_t i = 0; i < map->to->count; i++) {
        json_t *row = summary_object(rows, NULL);
        double share = round(1e3 * map->measured_share[i]) / 1e3;
        summary_text(row, "channel", map->to->channels[i].name);
        summary_number(row, "measured_percent", 100 * share);
        summary_number(row, "filled_percent", 100 * (1 - share));
        guessed += share < LITTLE_MEASURED;
    }
    if (guessed)
        say_warning(
            options,
            "%zu of the %zu predicted channels rest on measured surface by less than 5 %%.\n"
            "They show only what spreads from under the electrodes, not what arises there.",
            guessed, map->to->count);
    if (map->explained < LITTLE_EXPLAINED)
        say_warning(options,
                    "the map accounts for only %.0f %% of the recording's power.\nCheck the "
                    "positions and bad channels, and remove offsets with --baseline.",
                    100 * map->explained);
}

static pial_status map_recording(pial_result *result, const pial_head *head,
                                 const pial_transfer *stored, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_transfer *transfer = retain(stored);
    OWNED pial_recording *compared = NULL, *predicted = NULL;
    OWNED pial_sensors *targets = NULL;
    OWNED mapping *map = NULL;
    map_side origin;
    json_t *lists;
    size_t reference;
    TRY(load_map_origin(&origin, scratch, head, options));
    map_request request = {.from = origin.recording->sensors, .data = origin.data};
    channel_kind kind = request.from->channels[0].kind == KIND_EEG ? KIND_ECOG : KIND_EEG;
    TRY(read_settings(&request, scratch, options));
    TRY(load_compared(&compared, origin.recording, options));
    TRY(load_map_targets(&targets, kind, head, compared, options));
    if (!transfer)
        TRY(transfer_compute(&transfer, head, options));
    if (!targets)
        TRY(sensors_at_vertices(&targets, transfer, kind));
    TRY(find_reference(&reference, targets, options));
    request.transfer = transfer;
    request.to = targets;
    TRY(mapping_build(&map, &request, options));
    if (reference != NO_INDEX || option_is(options, &option_reference, "average"))
        TRY(mapping_reference(map, reference));
    TRY(recording_mapped(&predicted, origin.recording, map));
    TRY(summary_new(&lists, scratch));
    json_t *rows = summary_list(lists, "predicted");
    describe(result->summary, rows, &request, map, options);
    summary_count(result->summary, "samples", predicted->samples);
    if (compared)
        TRY(compare(result->summary, rows, predicted, compared, reference, options));
    summary_merge(result->summary, lists);
    SHARE(result, item, predicted);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED pial_head *head = NULL;
    OWNED pial_transfer *transfer = NULL;
    TRY(check_call(options));
    TRY(load_conductor(&head, &transfer, options));
    if (option_given(options, &option_recording))
        return map_recording(result, head, transfer, options);
    if (!transfer)
        TRY(transfer_compute(&transfer, head, options));
    summary_count(result->summary, "scalp_vertices", transfer->map.rows);
    summary_count(result->summary, "brain_vertices", transfer->map.columns);
    SHARE(result, item, transfer);
    return PIAL_OK;
}

const command command_map = {
    .name = "map",
    .summary = "predict the scalp's potentials from the brain surface's, or the reverse",
    .description = "With --kind ecog it maps contacts outward to the scalp, and with --kind eeg "
                   "electrodes inward to the brain's surface. -o writes the prediction as a "
                   "recording. Without a RECORDING, -o writes the head's transfer matrix.",
    .example = "pial map spike.edf --head head.geom --sensors grid.tsv --kind ecog --to cap.tsv -o "
               "scalp.edf\n"
               "pial map eeg.edf --head head.geom --sensors cap.tsv --kind eeg --to grid.tsv "
               "--compare ecog.edf\n"
               "pial map --head head.geom -o transfer.h5",
    .arguments = OPTIONS(&option_recording),
    .groups =
        (const option_group[]){
            {"Mapping",
             OPTIONS(&option_to, &option_compare, &option_fill, &option_lambda, &option_reference,
                     &option_window, &option_baseline, &option_condition)},
            {"Recording", recording_options},
            {"Sensors", OPTIONS(&option_sensors, &option_pick, &option_trans)},
            {"Head", head_options},
            {"Layers", OPTIONS(&option_conductivity, &option_transfer)},
            {"Sources to fit", OPTIONS(&option_sources, &option_subject, &option_orientation)},
            {0}},
    .has_output = true,
    .output = NOUN_ANY,
    .run = run,
};
