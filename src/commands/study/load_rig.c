#include "commands/study/load_rig.h"

#include "commands/localize/steps.h"

const option option_data_leadfield = {
    .name = "data-leadfield",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "makes the data, at the same sources and channels (default: the inverse's own)"};

static pial_status wants_model(bool *out, const pial_options *options)
{
    SCRATCH(scratch);
    string_list names;
    *out = false;
    TRY(option_values(&names, scratch, options, &option_method_list));
    for (size_t i = 0; i < names.count; i++) {
        const method *how;
        TRY(method_find(&how, names.items[i]));
        *out |= how->off_grid;
    }
    return PIAL_OK;
}

static pial_status load_task(rig *out, pool *memory, const pial_options *options)
{
    OWNED pial_leadfield *leadfield = NULL;
    OWNED gain_model *model = NULL;
    OWNED pial_covariance *noise = NULL;
    OWNED problem *task = NULL;
    bool off_grid, *region = NULL;
    double *prior = NULL;
    TRY(wants_model(&off_grid, options));
    TRY(io_read_option(&noise, NOUN_COVARIANCE, options, &option_noise));
    TRY(pool_hold(memory, noise));
    TRY(load_leadfield(&leadfield, off_grid ? &model : NULL, NULL, options));
    if (leadfield->sources) {
        TRY(load_region(&region, memory, leadfield->sources, options));
        TRY(load_prior(&prior, memory, leadfield->sources, options));
    }
    out->inputs = (problem_inputs){
        .leadfield = leadfield, .noise = noise, .model = model, .region = region, .prior = prior};
    TRY(problem_build(&task, &out->inputs, options));
    return pool_hold(memory, out->task = task);
}

static pial_status load_truth(rig *out, pool *memory, const pial_options *options)
{
    const problem *task = out->task;
    OWNED pial_leadfield *other = NULL;
    TRY(io_read_option(&other, NOUN_LEADFIELD, options, &option_data_leadfield));
    TRY(pool_hold(memory, other));
    if (other && !other->sources && other->gain.columns == 3 * task->sources->count)
        other->components = 3;
    const pial_leadfield *truth = other ? other : task->leadfield;
    TRY(data_head_of(&out->truth, memory, task, truth));
    for (size_t s = 0; s < task->sources->count; s++)
        if (task->usable[s] && !(truth->sources && truth->unused && truth->unused[s]))
            APPEND(memory, out->sources, out->source_count, s);
    return out->source_count
               ? PIAL_OK
               : REFUSE("%s: it uses none of the sources.\nCheck its head.", name_of(truth));
}

static pial_status load_background(rig *out, pool *memory, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    if (!option_given(options, &option_background))
        return PIAL_OK;
    TRY(load_recording(&recording, options, &option_background));
    TRY(sensors_select(&sensors, out->task->sensors, NULL, 0));
    TRY(pool_hold(memory, recording));
    TRY(pool_hold(memory, sensors));
    TRY(noise_of_recording(&out->background, memory, sensors, recording, NULL));
    for (size_t c = 0; c < sensors->count; c++)
        if (sensors->channels[c].bad)
            return REFUSE("%s: it has no good channel %s.\nLeave that out with --bad.",
                          name_of(recording), sensors->channels[c].name);
    return PIAL_OK;
}

pial_status load_rig(rig *out, pool *memory, const pial_options *options)
{
    TRY(load_task(out, memory, options));
    TRY(load_truth(out, memory, options));
    return load_background(out, memory, options);
}
