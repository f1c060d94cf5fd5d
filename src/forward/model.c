/* What all head models share: their sensors, the space of their sources, and the last steps. */
#include "forward/channels.h"
#include "forward/doubts.h"

/* Between the nearest coil and the brain lie the helmet, the scalp and the skull. */
#define COIL_TO_BRAIN 0.012

static double radius_clear_of_sensors(const gain_model *model)
{
    double nearest_coil = INFINITY, furthest_electrode = 0;
    for (size_t i = 0; i < model->sensors->count; i++) {
        const channel *one = &model->sensors->channels[i];
        double reach = distance(one->position, model->head->center);
        if (kind_is_meg(one->kind))
            nearest_coil = fmin(nearest_coil, reach);
        else
            furthest_electrode = fmax(furthest_electrode, reach);
    }
    /* Around electrodes alone, leave room for any source that they could see. */
    return isfinite(nearest_coil) ? nearest_coil - COIL_TO_BRAIN : furthest_electrode + 0.04;
}

static pial_status prepare(gain_model **out, const head_model *row, const pial_head *head,
                           pial_sensors *sensors, const pial_sensors *references,
                           const pial_options *options)
{
    OWNED gain_model *model = NULL;
    CREATE(model, NOUN_INTERNAL);
    model->row = row;
    SHARE(model, head, head);
    SHARE(model, sensors, sensors);
    SHARE(model, references, references);
    model->columns = sensors->count + (references ? references->count : 0);
    TRY(domains_build(&model->domains, MEMORY(model), head));
    bool bounded = head->boundary_count && !row->unbounded;
    TRY(electrodes_place(&model->electrodes, &model->electrode_count, MEMORY(model), sensors,
                         bounded ? &model->domains : NULL, options));
    TRY_AT(sensors->base.path, model_add_coils(model));
    model->free_radius = radius_clear_of_sensors(model);
    TRY(row->prepare(model, options));
    say_doubts_of_head(model, options);
    *out = retain(model);
    return PIAL_OK;
}

static pial_status find_row(const head_model **out, const char *name)
{
    for (const head_model *const *row = head_models; *row; row++) {
        *out = *row;
        if (same_text(name, (*row)->name))
            return PIAL_OK;
    }
    return MISUSE("there is no head model \"%s\".\nThe choices are %s.", name,
                  option_model.choices);
}

pial_status gain_model_prepare(gain_model **out, const char *name, const pial_head *head,
                               const pial_sensors *sensors, const pial_options *options)
{
    TRY(options_check(
        options, OPTIONS(&option_model, &option_origin, &option_radii, &option_contact_radius)));
    const head_model *row = NULL;
    OWNED pial_sensors *rows = NULL;
    OWNED pial_sensors *references = NULL;
    OWNED pial_head *shaped = NULL;
    TRY(find_row(&row, name ? name : option_text(options, &option_model)));
    TRY(channels_to_model(&rows, &references, sensors, options));
    TRY(row->shape(&shaped, head, rows, options));
    if (rows->idealized && shaped->spherical && shaped->boundary_count) {
        double radius = shaped->boundaries[shaped->boundary_count - 1].radius;
        for (channel *one = rows->channels; one < rows->channels + rows->count; one++)
            one->position = add_scaled(shaped->center, radius, normalize(one->position));
        rows->idealized = false;
        say_note(options, "%s: the template's directions were laid on the outer sphere.",
                 name_of(rows));
    }
    return prepare(out, row, shaped, rows, references, options);
}

pial_status gain_model_of_pairs(gain_model **out, const gain_model *contacts, const pairing *pairs)
{
    OWNED gain_model *model = NULL;
    TRY(object_shallow_copy(&model, contacts, sizeof *contacts));
    TRY(pool_hold(MEMORY(model), pairs));
    model->of_contacts = contacts;
    model->sensors = pairs->sensors;
    model->pairs = pairs->rows;
    model->calibration = (matrix){0};
    *out = retain(model);
    return PIAL_OK;
}

pial_status gain_model_of_leadfield(gain_model **out, const pial_leadfield *leadfield,
                                    const pial_options *options)
{
    *out = NULL;
    if (!leadfield->model || !leadfield->head)
        return PIAL_OK;
    const head_model *row = NULL;
    const pial_sensors *sensors = leadfield->sensors;
    OWNED pial_sensors *rows = NULL;
    OWNED pairing *pairs = NULL;
    OWNED gain_model *plain = NULL, *paired = NULL;
    TRY(find_row(&row, leadfield->model));
    TRY(sensors_select(&rows, sensors->contacts ? sensors->contacts : sensors, NULL, 0));
    TRY(prepare(&plain, row, leadfield->head, rows, leadfield->references, options));
    if (sensors->contacts)
        TRY(pairing_find(&pairs, sensors, rows, NULL));
    if (pairs)
        TRY(gain_model_of_pairs(&paired, plain, pairs));
    gain_model *model = paired ? paired : plain;
    if (model->sensors->count != sensors->count)
        return REFUSE("%s: its bipolar channels do not fit its contacts.\nCompute it again.",
                      name_of(leadfield));
    if (leadfield->calibration.rows)
        TRY(matrix_clone(&model->calibration, MEMORY(model), leadfield->calibration));
    *out = retain(model);
    return PIAL_OK;
}

static pial_status compensated_gains(matrix out, const gain_model *model, dipole_batch batch)
{
    SCRATCH(scratch);
    matrix all;
    size_t channels = model->sensors->count;
    if (model->columns == channels) {
        matrix_fill(out, 0);
        return model->row->gain(out, model, batch);
    }
    TRY(matrix_new(&all, scratch, out.rows, model->columns));
    TRY(model->row->gain(all, model, batch));
    matrix_copy(out, matrix_columns(all, 0, channels));
    matrix_add_product(out, -1, matrix_columns(all, channels, model->columns - channels), PLAIN,
                       model->compensation, TRANSPOSED);
    return PIAL_OK;
}

typedef pial_status (*gain_step)(matrix out, const gain_model *model, dipole_batch batch);

static pial_status calibrated(gain_step step, matrix out, const gain_model *model,
                              dipole_batch batch)
{
    if (!model->calibration.rows)
        return step(out, model, batch);
    SCRATCH(scratch);
    matrix plain;
    TRY(matrix_new(&plain, scratch, out.rows, out.columns));
    TRY(step(plain, model, batch));
    matrix_product(out, plain, PLAIN, model->calibration, TRANSPOSED);
    return PIAL_OK;
}

static pial_status paired_gains(matrix out, const gain_model *model, dipole_batch batch)
{
    SCRATCH(scratch);
    matrix contacts;
    TRY(matrix_new(&contacts, scratch, out.rows, model->of_contacts->sensors->count));
    TRY(calibrated(compensated_gains, contacts, model->of_contacts, batch));
    for (size_t row = 0; row < out.rows; row++)
        for (size_t c = 0; c < out.columns; c++) {
            contact_pair pair = model->pairs[c];
            AT(out, row, c) = AT(contacts, row, pair.first) -
                              (pair.second == NO_INDEX ? 0 : AT(contacts, row, pair.second));
        }
    return PIAL_OK;
}

pial_status gain_model_evaluate(matrix out, const gain_model *model, const vec3 *points,
                                const vec3 *directions, size_t count)
{
    return calibrated(model->of_contacts ? paired_gains : compensated_gains, out, model,
                      (dipole_batch){points, directions, count});
}

double gain_model_depth(const gain_model *model, vec3 point)
{
    const pial_head *head = model->head;
    if (!head->boundary_count)
        return model->free_radius - distance(point, head->center);
    double depth = part_depth(&model->domains, PART_BRAIN, point);
    /* Sarvas's formula knows no radius, but the series for potentials does. */
    if (head->spherical && model->electrode_count)
        depth = fmin(depth, head->boundaries[0].radius - distance(point, head->center));
    return depth;
}

void gain_model_bounds(vec3 *low, vec3 *high, const gain_model *model)
{
    const pial_head *head = model->head;
    box bounds = NO_BOX;
    if (!model->domains.indices) {
        double radius = head->boundary_count ? head->boundaries[0].radius : model->free_radius;
        box_include(&bounds, add_scaled(head->center, -radius, (vec3){1, 1, 1}));
        box_include(&bounds, add_scaled(head->center, radius, (vec3){1, 1, 1}));
    }
    for (size_t b = 0; b < head->boundary_count; b++) {
        const mesh *shape = &head->boundaries[b].mesh;
        for (size_t v = 0; bounds_part(&model->domains, PART_BRAIN, b) && v < shape->vertex_count;
             v++)
            box_include(&bounds, shape->vertices[v]);
    }
    *low = bounds.low;
    *high = bounds.high;
}

const pial_head *gain_model_head(const gain_model *model)
{
    return model->head;
}

const pial_sensors *gain_model_sensors(const gain_model *model)
{
    return model->sensors;
}
