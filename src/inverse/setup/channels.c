/* Which channels a problem uses: those that the lead field, the recording and the covariance
 * share, less the bad ones. */
#include "inverse/setup/levels.h"
#include "inverse/setup/setup.h"

/* Of the variance of its kind's median channel: noise beyond these is a fault's. */
static const double QUIETEST = 1e-3, LOUDEST = 1e4;

/* What is known of each row of the lead field. */
typedef struct {
    pial_sensors *sensors;
    bool *used;
    size_t *recording_rows, *noise_rows;
    size_t reference;
    channel_level *levels; /* of the recording's rows */
} candidates;

static pial_status drop_broken_and_flat(candidates *all, const pial_recording *recording,
                                        const pial_options *options)
{
    size_t varying = 0, sound = 0;
    for (size_t i = 0; i < all->sensors->count; i++)
        if (all->used[i] && !all->levels[all->recording_rows[i]].broken) {
            sound++;
            varying += all->levels[all->recording_rows[i]].varies;
        }
    /* Where nothing varies, the recording is one topography, and no channel is flat. */
    mention broken = {0}, flat = {0};
    for (size_t i = 0; i < all->sensors->count; i++) {
        const channel_level *level = all->used[i] ? &all->levels[all->recording_rows[i]] : NULL;
        if (!level || (!level->broken && (level->varies || !varying || i == all->reference)))
            continue;
        mention_add(level->broken ? &broken : &flat, "%s", all->sensors->channels[i].name);
        all->used[i] = false;
    }
    if (broken.count && !sound)
        return REFUSE("%s: every channel has samples that are not numbers.\nChoose a --window and "
                      "a --baseline without them.",
                      name_of(recording));
    if (broken.count)
        say_warning(options, "%s: leaving out %zu channel%s with samples that are not numbers: %s.",
                    name_of(recording), broken.count, plural(broken.count), broken.text);
    if (flat.count)
        say_warning(options, "%s: leaving out %zu flat channel%s: %s.", name_of(recording),
                    flat.count, plural(flat.count), flat.text);
    return PIAL_OK;
}

/* The whitener would take a dead channel for the most exact one, and a huge one would pass for all
 * the noise there is. A short baseline can be quiet by chance, so the window must be so too. */
static pial_status drop_extreme_noise(candidates *all, const pial_covariance *noise,
                                      const char *name, const pial_options *options)
{
    SCRATCH(scratch);
    size_t count = all->sensors->count;
    double *noises, *signals;
    mention quiet = {0}, loud = {0};
    ALLOCATE(scratch, noises, count);
    ALLOCATE(scratch, signals, count);
    for (size_t i = 0; i < count; i++) {
        noises[i] = signals[i] = NAN;
        if (!all->used[i] || i == all->reference)
            continue;
        noises[i] = noise ? AT(noise->values, all->noise_rows[i], all->noise_rows[i])
                          : all->levels[all->recording_rows[i]].baseline.variance;
        signals[i] = noise ? NAN : all->levels[all->recording_rows[i]].signal.variance;
    }
    TRY(relative_to_kind(noises, noises, all->sensors));
    TRY(relative_to_kind(signals, signals, all->sensors));
    for (size_t i = 0; i < count; i++) {
        bool dead = noises[i] >= 0 && fmax(noises[i], signals[i]) < QUIETEST;
        if (!dead && !(noises[i] > LOUDEST))
            continue;
        mention_add(dead ? &quiet : &loud, "%s", all->sensors->channels[i].name);
        all->used[i] = false;
    }
    if (quiet.count)
        say_warning(options,
                    "%s: leaving out %zu dead channel%s, with under a thirtieth of the usual "
                    "noise: %s.",
                    name, quiet.count, plural(quiet.count), quiet.text);
    if (loud.count)
        say_warning(options,
                    "%s: leaving out %zu channel%s with over a hundred times the usual noise: %s.",
                    name, loud.count, plural(loud.count), loud.text);
    return PIAL_OK;
}

static bool is_brain_signal(channel_kind kind)
{
    return kind == KIND_UNKNOWN || kind_is_electrode(kind) || kind_is_meg(kind);
}

/* The recording's channels, with the kinds that the lead field knows, are what --pick chooses from.
 */
static pial_status match_recording(candidates *all, const problem *task,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *recorded = NULL;
    bool *picked, *matched;
    TRY(sensors_select(&recorded, task->recording->sensors, NULL, task->recording->sensors->count));
    TRY(sensors_match(all->recording_rows, task->leadfield->sensors, task->recording->sensors,
                      options));
    ALLOCATE(scratch, picked, recorded->count);
    ALLOCATE(scratch, matched, recorded->count);
    for (size_t i = 0; i < all->sensors->count; i++) {
        if (all->recording_rows[i] == NO_INDEX)
            continue;
        channel *ours = &all->sensors->channels[i];
        channel *theirs = &recorded->channels[all->recording_rows[i]];
        matched[all->recording_rows[i]] = true;
        if (ours->kind == KIND_UNKNOWN)
            ours->kind = theirs->kind;
        else if (is_brain_signal(theirs->kind))
            theirs->kind = ours->kind;
        if (ours->unit == UNIT_NONE)
            ours->unit = theirs->unit;
        if (all->sensors->unnamed)
            TRY(pool_print(&ours->name, MEMORY(all->sensors), "%s", theirs->name));
    }
    all->sensors->unnamed &= recorded->unnamed;
    TRY(sensors_pick(picked, recorded, options));
    for (size_t i = 0; i < all->sensors->count; i++) {
        size_t row = all->recording_rows[i];
        all->used[i] = row != NO_INDEX && picked[row] && !recorded->channels[row].bad &&
                       is_brain_signal(recorded->channels[row].kind);
    }
    mention absent = {0};
    for (size_t c = 0; c < recorded->count; c++)
        if (picked[c] && !matched[c] && !recorded->channels[c].bad &&
            is_brain_signal(recorded->channels[c].kind))
            mention_add(&absent, "%s", recorded->channels[c].name);
    if (absent.count)
        say_note(options, "%s: leaving out %zu channel%s that the lead field lacks: %s.",
                 name_of(task->recording), absent.count, plural(absent.count), absent.text);
    return PIAL_OK;
}

static pial_status match_noise(candidates *all, const pial_covariance *noise,
                               const pial_options *options)
{
    mention absent = {0}, silent = {0};
    TRY_AT(noise->base.path, sensors_match(all->noise_rows, all->sensors, noise->sensors, options));
    for (size_t i = 0; i < all->sensors->count; i++) {
        size_t row = all->noise_rows[i];
        if (!all->used[i] || i == all->reference)
            continue;
        if (row == NO_INDEX)
            mention_add(&absent, "%s", all->sensors->channels[i].name);
        else if (!noise->sensors->channels[row].bad && AT(noise->values, row, row) == 0)
            mention_add(&silent, "%s", all->sensors->channels[i].name);
        all->used[i] = row != NO_INDEX && !noise->sensors->channels[row].bad &&
                       AT(noise->values, row, row) != 0;
    }
    if (absent.count)
        say_warning(options, "%s: leaving out %zu channel%s that the covariance lacks: %s.",
                    name_of(noise), absent.count, plural(absent.count), absent.text);
    if (silent.count)
        say_warning(options, "%s: leaving out %zu channel%s without any variance: %s.",
                    name_of(noise), silent.count, plural(silent.count), silent.text);
    return PIAL_OK;
}

static pial_status find_reference(candidates *all, const pial_options *options)
{
    const char *name = option_text(options, &option_reference);
    all->reference = NO_INDEX;
    if (!name || same_text(name, "average") || same_text(name, "none"))
        return PIAL_OK;
    TRY(sensors_find(&all->reference, &name, 1, all->sensors));
    if (all->reference == NO_INDEX || kind_is_meg(all->sensors->channels[all->reference].kind))
        return REFUSE("--reference %s: the lead field has no such electrode.\nName one of its "
                      "channels, or use --reference average, which suits any recording.",
                      name);
    if (all->sensors->channels[all->reference].bipolar)
        return REFUSE("--reference %s: that channel is bipolar, and such channels have no "
                      "reference.\nLeave out --reference.",
                      name);
    return PIAL_OK;
}

/* The electrode that the others were recorded against need not be in the recording. */
static pial_status keep_reference(candidates *all, const problem *task)
{
    size_t i = all->reference;
    if (i == NO_INDEX)
        return PIAL_OK;
    all->used[i] |=
        task->recording && all->recording_rows[i] == NO_INDEX && !all->sensors->channels[i].bad;
    if (!all->used[i])
        return REFUSE("--reference %s: that channel is bad, or not picked.\nChoose another, or use "
                      "--reference average.",
                      all->sensors->channels[i].name);
    return PIAL_OK;
}

pial_status check_grade(const channel *modelled, const channel *recorded,
                        const pial_recording *recording)
{
    if (modelled->coil && recorded->coil && modelled->grade != recorded->grade)
        return REFUSE("%s: the recording has compensation grade %d, and the lead field grade %d.\n"
                      "Compute the lead field with this recording as --sensors.",
                      name_of(recording), recorded->grade, modelled->grade);
    return PIAL_OK;
}

static pial_status check_channel(const problem *task, size_t c)
{
    const channel *ours = &task->sensors->channels[c];
    if (!matrix_is_finite(matrix_rows(task->leadfield->gain, task->leadfield_rows[c], 1)))
        return REFUSE("%s: the gains of channel %s are not all numbers.\nCompute the lead field "
                      "again, or leave the channel out with --bad.",
                      name_of(task->leadfield), ours->name);
    if (task->recording_rows[c] == NO_INDEX)
        return PIAL_OK;
    return check_grade(ours, &task->recording->sensors->channels[task->recording_rows[c]],
                       task->recording);
}

static pial_status keep_used(problem *task, setup *steps, const candidates *all)
{
    size_t count = 0, most = all->sensors->count;
    ALLOCATE(MEMORY(task), task->leadfield_rows, most);
    ALLOCATE(MEMORY(task), task->recording_rows, most);
    ALLOCATE(steps->memory, steps->noise_rows, most);
    steps->reference = NO_INDEX;
    for (size_t i = 0; i < most; i++) {
        if (!all->used[i])
            continue;
        if (i == all->reference)
            steps->reference = count;
        task->leadfield_rows[count] = i;
        task->recording_rows[count] = task->recording ? all->recording_rows[i] : NO_INDEX;
        steps->noise_rows[count++] = all->noise_rows[i];
    }
    if (count < 2)
        return REFUSE(
            "%s channel is left to work with.\nCheck --pick and --bad, and that the files "
            "belong together.",
            count ? "only one" : "no");
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_select(&sensors, all->sensors, task->leadfield_rows, count));
    SHARE(task, sensors, sensors);
    for (size_t c = 0; c < count; c++)
        TRY(check_channel(task, c));
    return PIAL_OK;
}

pial_status choose_channels(problem *task, setup *steps, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    size_t count = task->leadfield->sensors->count;
    TRY(sensors_select(&sensors, task->leadfield->sensors, NULL, count));
    candidates all = {.sensors = sensors};
    ALLOCATE(scratch, all.used, count);
    ALLOCATE(scratch, all.recording_rows, count);
    ALLOCATE(scratch, all.noise_rows, count);
    if (task->recording) {
        TRY(match_recording(&all, task, options));
    } else {
        TRY(sensors_apply_options(sensors, options));
        TRY(sensors_pick(all.used, sensors, options));
    }
    for (size_t i = 0; i < count; i++)
        all.used[i] &= !sensors->channels[i].bad && is_brain_signal(sensors->channels[i].kind);
    TRY(find_reference(&all, options));
    if (task->recording) {
        TRY(measure_channels(&all.levels, scratch, task, SIZE_MAX));
        TRY(drop_broken_and_flat(&all, task->recording, options));
    }
    if (steps->noise) {
        TRY(match_noise(&all, steps->noise, options));
        TRY(drop_extreme_noise(&all, steps->noise, name_of(steps->noise), options));
    } else if (task->recording && task->baseline.count) {
        TRY(drop_extreme_noise(&all, NULL, name_of(task->recording), options));
    }
    TRY(keep_reference(&all, task));
    TRY(keep_used(task, steps, &all));
    return task->recording
               ? warn_of_levels(task, all.levels, steps->noise, steps->noise_rows, options)
               : PIAL_OK;
}
