/* What `prepare` says of the trials that it kept and dropped. */
#include "base/order.h"
#include "commands/prepare/steps.h"

#include <string.h>

static const char *const fate_names[FATE_COUNT] = {"kept",  "outside",      "bad_span",
                                                   "break", "not_a_number", "amplitude"};

static void count_fates(size_t fates[FATE_COUNT], const trial_set *set)
{
    memset(fates, 0, FATE_COUNT * sizeof *fates);
    for (size_t i = 0; i < set->count; i++)
        fates[set->trials[i].fate]++;
}

/* The channels that cost at least `least` trials, the worst first. */
static pial_status mention_culprits(mention *out, const screened *found,
                                    const pial_sensors *sensors, size_t least)
{
    SCRATCH(scratch);
    double *counts;
    size_t *order;
    ALLOCATE(scratch, counts, sensors->count);
    ALLOCATE(scratch, order, sensors->count);
    for (size_t i = 0; i < sensors->count; i++)
        counts[i] = (double)found->culprits[i];
    TRY(order_falling(order, counts, sensors->count));
    for (size_t i = 0; i < MIN(sensors->count, 5U) && found->culprits[order[i]] >= least; i++)
        mention_add(out, "%s (%zu)", sensors->channels[order[i]].name, found->culprits[order[i]]);
    return PIAL_OK;
}

pial_status check_trials_left(const trial_set *set, const screened *found,
                              const pial_options *options)
{
    size_t fates[FATE_COUNT];
    mention culprits = {0};
    count_fates(fates, set);
    TRY(mention_culprits(&culprits, found, set->source->sensors, set->count / 4 + 1));
    size_t spoiled = fates[TOO_LARGE] + fates[NOT_A_NUMBER];
    if (!fates[KEPT] && spoiled)
        return REFUSE("%s: no trial is left: %zu of %zu are too large or hold NaN%s%s.\nRaise "
                      "--reject, filter out drifts with --band, or mark channels with --bad.",
                      name_of(set->source), spoiled, set->count,
                      culprits.count ? ", most often in " : "", culprits.text);
    if (!fates[KEPT])
        return REFUSE("%s: no trial is left: of %zu, %zu reach outside the recording and %zu meet "
                      "a bad span or a break.\nChoose a shorter --window, or other events.",
                      name_of(set->source), set->count, fates[OUTSIDE],
                      set->count - fates[OUTSIDE]);
    if (2 * spoiled > set->count)
        say_warning(options,
                    "%zu of %zu trials are too large or hold NaN%s%s. Consider --bad, or a higher "
                    "--reject.",
                    spoiled, set->count, culprits.count ? ", most often in " : "", culprits.text);
    return PIAL_OK;
}

pial_status describe_trials(json_t *summary, const trial_set *set, const pial_options *options)
{
    SCRATCH(scratch);
    size_t fates[FATE_COUNT], total = 0, *kept_of, *all_of;
    ALLOCATE(scratch, kept_of, set->condition_count);
    ALLOCATE(scratch, all_of, set->condition_count);
    count_fates(fates, set);
    for (const trial *one = set->trials; one < set->trials + set->count; one++) {
        all_of[one->condition]++;
        kept_of[one->condition] += one->fate == KEPT;
    }
    json_t *store;
    TRY(summary_new(&store, scratch));
    json_t *conditions = summary_list(store, "conditions");
    for (size_t c = 0; c < set->condition_count; c++) {
        size_t kept = kept_of[c], all = all_of[c];
        total += kept * set->conditions[c].trials;
        json_t *row = summary_object(conditions, NULL);
        summary_text(row, "condition", set->conditions[c].name);
        summary_count(row, "trials", kept * set->conditions[c].trials);
        summary_count(row, "rejected", all - kept);
        if (!kept && set->conditions != set->source->segments)
            say_warning(options, "no trial of \"%s\" is left, so it is not in the result.",
                        set->conditions[c].name);
    }
    summary_count(summary, "trials", total);
    summary_count(summary, "rejected", set->count - fates[KEPT]);
    json_t *reasons = fates[KEPT] < set->count ? summary_object(summary, "rejected_for") : NULL;
    for (int fate = KEPT + 1; fate < FATE_COUNT; fate++)
        if (fates[fate])
            summary_count(reasons, fate_names[fate], fates[fate]);
    if (set->conditions != set->source->segments || set->source->layout == LAYOUT_AVERAGES)
        summary_share(summary, "conditions", conditions);
    return PIAL_OK;
}
