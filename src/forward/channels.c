#include "forward/channels.h"

#include "base/order.h"

pial_status channels_to_model(pial_sensors **rows, pial_sensors **references,
                              const pial_sensors *all, const pial_options *options)
{
    SCRATCH(scratch);
    size_t *kept, *helpers, count = 0, helper_count = 0, unknown = 0;
    mention unplaced = {0};
    mention paired = {0};
    bool compensated = false, *bipolar;
    ALLOCATE(scratch, bipolar, all->count);
    TRY(sensors_find_bipolar(bipolar, all));
    ALLOCATE(scratch, kept, all->count);
    ALLOCATE(scratch, helpers, all->count);
    for (size_t i = 0; i < all->count; i++) {
        const channel *one = &all->channels[i];
        bool placed = one->placed && is_finite(one->position),
             wanted = kind_is_meg(one->kind) || kind_is_electrode(one->kind);
        unknown += placed && one->kind == KIND_UNKNOWN;
        compensated |= kind_is_meg(one->kind) && one->grade;
        if (kind_is_meg(one->kind) && !placed && !one->bad)
            return REFUSE("%s: MEG channel %s has no position.\nLeave it out with --bad, or give "
                          "--sensors with the coils' positions.",
                          name_of(all), one->name);
        if (bipolar[i])
            mention_add(&paired, "%s", one->name);
        else if (wanted && placed)
            kept[count++] = i;
        else if (wanted)
            mention_add(&unplaced, "%s", one->name);
        else if (one->kind == KIND_MEG_REFERENCE && placed)
            helpers[helper_count++] = i;
    }
    if (!count && paired.count)
        return REFUSE("%s: its channels are bipolar (%s), and each needs the positions of both its "
                      "contacts.\nGive --sensors a file with a position for each contact.",
                      name_of(all), paired.text);
    if (!count && unknown)
        return MISUSE(
            "%s: it does not say what kind these sensors are.\nGive --kind eeg, ecog or seeg.",
            name_of(all));
    if (!count)
        return REFUSE("%s: no MEG, EEG, ECoG or depth channel has a position.\nGive a file of "
                      "positions with --sensors.",
                      name_of(all));
    if (paired.count)
        say_note(options, "%s: %zu bipolar channel%s taken for a contact: %s.", name_of(all),
                 paired.count, paired.count == 1 ? " is not" : "s are not", paired.text);
    if (unplaced.count)
        say_warning(options, "%s: going on without %zu channel%s with no position: %s.",
                    name_of(all), unplaced.count, plural(unplaced.count), unplaced.text);
    TRY(sensors_select(rows, all, kept, count));
    (*rows)->contacts = NULL;
    return compensated ? sensors_select(references, all, helpers, helper_count) : PIAL_OK;
}

static pial_status add_compensation(gain_model *model, const compensation *table)
{
    SCRATCH(scratch);
    size_t *rows, *columns;
    ALLOCATE(scratch, rows, table->weights.rows);
    ALLOCATE(scratch, columns, table->weights.columns);
    TRY(sensors_find(rows, table->row_names, table->weights.rows, model->sensors));
    TRY(sensors_find(columns, table->column_names, table->weights.columns, model->references));
    for (size_t i = 0; i < table->weights.rows; i++) {
        if (rows[i] == NO_INDEX || model->sensors->channels[rows[i]].grade != table->grade)
            continue;
        for (size_t j = 0; j < table->weights.columns; j++) {
            if (columns[j] != NO_INDEX)
                AT(model->compensation, rows[i], columns[j]) = AT(table->weights, i, j);
            else if (AT(table->weights, i, j) != 0)
                return REFUSE(
                    "the data are at compensation grade %d, but the reference channel %s is "
                    "missing.\nGive --sensors a file that still has the reference channels.",
                    table->grade, table->column_names[j]);
        }
    }
    return PIAL_OK;
}

static pial_status compensate(gain_model *model)
{
    const pial_sensors *sensors = model->sensors;
    TRY(matrix_new(&model->compensation, MEMORY(model), sensors->count, model->references->count));
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        bool known = !one->grade || !kind_is_meg(one->kind);
        for (size_t k = 0; k < sensors->compensation_count; k++)
            known |= sensors->compensations[k].grade == one->grade;
        if (!known)
            return REFUSE("channel %s is at compensation grade %d, but the file has no weights for "
                          "that grade.\nGive --sensors the original recording.",
                          one->name, one->grade);
    }
    for (size_t k = 0; k < sensors->compensation_count; k++)
        TRY(add_compensation(model, &sensors->compensations[k]));
    return PIAL_OK;
}

/* A helmet can touch the scalp, and an alignment is good to a few mm. A sphere is only a likeness
 * of the scalp, so it is held to less. */
static pial_status check_coils_fit(const gain_model *model)
{
    SCRATCH(scratch);
    double *gaps;
    size_t count = 0;
    mention inside = {0};
    ALLOCATE(scratch, gaps, model->sensors->count);
    for (const channel *one = model->sensors->channels;
         one < model->sensors->channels + model->sensors->count; one++) {
        if (!kind_is_meg(one->kind))
            continue;
        gaps[count] = -part_depth(&model->domains, PART_WHOLE, one->position);
        bool too_deep =
            model->domains.indices
                ? gaps[count] < -0.003 || part_depth(&model->domains, PART_BRAIN, one->position) > 0
                : part_depth(&model->domains, PART_BRAIN, one->position) > 0;
        if (too_deep)
            mention_add(&inside, "%s", one->name);
        count++;
    }
    if (inside.count)
        return REFUSE("%zu MEG coil%s inside the head: %s.\n%s", inside.count,
                      inside.count == 1 ? " lies" : "s lie", inside.text,
                      model->domains.indices ? "The sensors may be in another coordinate frame: "
                                               "give --trans, or run `pial coregister`."
                                             : "Check --origin and --radii.");
    if (count && quantile(gaps, count, 0) > 0.08 * model->domains.size)
        return REFUSE(
            "the coils lie %.0f to %.0f mm from the head.\nThey may be in another coordinate frame "
            "or unit: give --trans or --length-unit, or run `pial coregister`.",
            1e3 * gaps[0], 1e3 * gaps[count - 1]);
    return PIAL_OK;
}

pial_status model_add_coils(gain_model *model)
{
    size_t rows = model->sensors->count;
    ALLOCATE(MEMORY(model), model->coils, model->columns);
    for (size_t i = 0; i < model->columns; i++) {
        const channel *one =
            i < rows ? &model->sensors->channels[i] : &model->references->channels[i - rows];
        if (kind_is_electrode(one->kind))
            continue;
        TRY(coil_of_channel(&model->coils[model->coil_count], MEMORY(model), one));
        model->coils[model->coil_count++].column = i;
    }
    if (model->head->boundary_count)
        TRY(check_coils_fit(model));
    return model->references ? compensate(model) : PIAL_OK;
}
