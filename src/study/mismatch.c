/* Data from one head, and the inverse with another (Zarghami's thesis, chapters 8 and 9). */
#include "analysis/calibration/calibration.h"
#include "geometry/spatial.h"
#include "study/few_samples.h"

enum { RESPONSES = 100, SCENES = 10, CALIBRATION_ROUNDS = 50 };

typedef enum { GAIN, MIXING, POSITION, CONDUCTIVITY, THICKNESS } fault;

static const struct {
    const char *name, *column, *usual;
} faults[] = {{"gain", "gain_error_percent", "0,1,5"},
              {"mixing", "mixing_error_percent", "0,1"},
              {"position", "position_error_mm", "0,2,5"},
              {"conductivity", "conductivity_change_percent", "-50,0,100"},
              {"thickness", "thickness_change_percent", "-20,0,20"}};

static const option option_vary = {
    .name = "vary",
    .type = OPTION_TEXT,
    .choices = "gain|mixing|position|conductivity|thickness",
    .fallback = "gain",
    .value = "WHAT",
    .help = "what the inverse has wrong, of the sensors or (the last two) of the skull"};
static const option option_by = {.name = "by",
                                 .type = OPTION_NUMBERS,
                                 .value = "A,B",
                                 .help = "by how much: mm for position, else per cent"};

const option *const mismatch_options[] = {&option_vary,   &option_by,    &option_samples,
                                          &option_active, &option_apart, NULL};

static const char *const remedies[] = {"none", "diagonal", "full"};

typedef struct {
    few_samples_cases cases;
    fault kind;
    factor amounts;
    data_head *truths; /* for each amount */
} mismatch;

/* The skull is the least conducting layer. */
static pial_status change_skull(pial_head *head, fault kind, double change)
{
    size_t skull = 0;
    for (size_t d = 0; d < head->domain_count; d++)
        skull = head->domains[d].conductivity < head->domains[skull].conductivity ? d : skull;
    if (!head->nested || !skull || skull + 1 >= head->boundary_count)
        return REFUSE("this head has no skull between a brain and a scalp.\nGive three layers.");
    if (change <= -1)
        return MISUSE("--by must be above -100 for the skull.");
    if (kind == CONDUCTIVITY) {
        head->domains[skull].conductivity *= 1 + change;
        return PIAL_OK;
    }
    SCRATCH(scratch);
    head_boundary *outer = &head->boundaries[skull];
    mesh_index *inside, *scalp;
    outer->radius += change * (outer->radius - outer[-1].radius);
    bool fits = !head->spherical || outer->radius < outer[1].radius;
    if (!head->spherical) {
        TRY(mesh_index_build(&inside, scratch, &outer[-1].mesh));
        TRY(mesh_index_build(&scalp, scratch, &outer[1].mesh));
        TRY(mesh_clone(&outer->mesh, MEMORY(head),
                       &(mesh){outer->mesh.vertices, outer->mesh.triangles,
                               outer->mesh.vertex_count, outer->mesh.triangle_count}));
        for (size_t v = 0; fits && v < outer->mesh.vertex_count; v++) {
            vec3 *at = &outer->mesh.vertices[v];
            *at = add_scaled(*at, change, subtract(*at, mesh_nearest(inside, *at).point));
            fits = mesh_depth(scalp, *at) > 0;
        }
    }
    return fits ? PIAL_OK
                : REFUSE("a skull %g %% thicker breaks through the scalp.\nLower --by.",
                         100 * change);
}

/* Each sensor moves `distance` in a random direction, the same for every distance. */
static void move_sensors(pial_sensors *sensors, double distance, uint64_t seed)
{
    random_stream stream = random_start(seed, UINT64_MAX);
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        double way[3];
        random_normals(&stream, way, 3);
        vec3 step = scale(normalize((vec3){way[0], way[1], way[2]}), distance);
        one->position = add(one->position, step);
        for (size_t k = 0; k < one->point_count; k++)
            one->points[k].position = add(one->points[k].position, step);
    }
}

static pial_status change_head(data_head *out, pool *memory, const mismatch *self, double amount)
{
    const pial_leadfield *from = self->cases.setup->truth.leadfield;
    OWNED pial_leadfield *plan = NULL, *changed = NULL;
    OWNED pial_head *head = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED gain_model *model = NULL;
    *out = self->cases.setup->truth;
    if (self->kind <= MIXING || amount == 0)
        return PIAL_OK;
    if (!from->model || !from->head)
        return REFUSE("%s: it does not hold its head, so that cannot be varied.\nGive the "
                      "geometry, or a lead field that `pial forward` wrote as .h5.",
                      name_of(from));
    TRY(head_clone(&head, from->head));
    TRY(sensors_select(&sensors, from->sensors, NULL, 0));
    if (self->kind == POSITION)
        move_sensors(sensors, 1e-3 * amount, option_integer(self->cases.options, &option_seed));
    else
        TRY(change_skull(head, self->kind, amount / 100));
    TRY(object_shallow_copy(&plan, from, sizeof *from));
    SHARE(plan, head, head);
    SHARE(plan, sensors, sensors);
    TRY(gain_model_of_leadfield(&model, plan, NULL));
    TRY(leadfield_of_model(&changed, model, self->cases.setup->task->sources, self->cases.options));
    TRY(pool_hold(memory, changed));
    return data_head_of(out, memory, self->cases.setup->task, changed);
}

/* The responses of known sources, at the trials' own SNR. */
static pial_status measure_responses(response_list *out, pool *memory, const rig *setup,
                                     few_samples scene, random_stream *stream)
{
    SCRATCH(scratch);
    OWNED problem *measured = NULL;
    size_t sources[RESPONSES];
    matrix all, field, moments, data;
    TRY(matrix_new(&all, scratch, setup->task->rank, RESPONSES * scene.samples));
    TRY(matrix_new(&moments, scratch, 1, scene.samples));
    for (size_t r = 0; r < RESPONSES; r++) {
        TRY(draw_sources(&sources[r], 1, setup, 0, 0, stream));
        TRY(source_fields(&field, scratch, setup->task, scene.truth, &sources[r], 1, stream));
        random_normals(stream, moments.data, scene.samples);
        TRY(noisy_data(&data, scratch, setup, setup->task, field, moments, scene.snr, stream));
        matrix_copy(matrix_columns(all, r * scene.samples, scene.samples), data);
    }
    TRY(problem_with_data(&measured, setup->task, all));
    TRY(responses_of_stretches(out, memory, measured, RESPONSES, 1));
    for (size_t r = 0; r < RESPONSES; r++)
        TRY(response_set_sources(&out->items[r], memory, setup->task, &sources[r], 1));
    return PIAL_OK;
}

static pial_status calibrated(problem **out, const mismatch *self, response_list responses,
                              calibration_form form)
{
    SCRATCH(scratch);
    const problem *task = self->cases.setup->task;
    OWNED pial_leadfield *leadfield = NULL;
    OWNED gain_model *model = NULL;
    calibration state;
    TRY(calibration_new(&state, scratch, task, form));
    TRY(calibration_fit(&state, task, responses, CALIBRATION_ROUNDS));
    TRY(calibration_apply(&leadfield, &state, task));
    if (task->model)
        TRY(gain_model_of_leadfield(&model, leadfield, NULL));
    problem_inputs inputs = self->cases.setup->inputs;
    inputs.leadfield = leadfield;
    inputs.model = model;
    return problem_build(out, &inputs, self->cases.options);
}

static pial_status draw_mixing(matrix *out, pool *memory, size_t channels, fault kind, double size,
                               random_stream *stream)
{
    TRY(matrix_new(out, memory, channels, channels));
    for (size_t i = 0; i < channels; i++)
        for (size_t j = 0; j < channels; j++)
            AT(*out, i, j) =
                (i == j) + (kind == MIXING || i == j ? size * random_normal(stream) : 0);
    return PIAL_OK;
}

/* A trial is one array of sensors and one calibration, scored by the mean of some scenes. */
static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    (void)trial;
    SCRATCH(scratch);
    const mismatch *self = context;
    const rig *setup = self->cases.setup;
    data_head truth = self->truths[levels[4]];
    response_list responses;
    few_samples scene = few_samples_case(&self->cases, levels);
    scene.truth = &truth;
    if (self->kind <= MIXING)
        TRY(draw_mixing(&truth.mixing, scratch, setup->task->sensors->count, self->kind,
                        self->amounts.numbers[levels[4]] / 100, stream));
    TRY(measure_responses(&responses, scratch, setup, scene, stream));
    for (size_t remedy = 0; remedy < COUNT_OF(remedies); remedy++) {
        OWNED problem *task = NULL;
        random_stream scenes = *stream;
        double values[FEW_SAMPLES_MEASURES], means[FEW_SAMPLES_MEASURES] = {0};
        if (remedy)
            TRY(calibrated(&task, self, responses,
                           remedy == 1 ? CALIBRATION_DIAGONAL : CALIBRATION_FULL));
        scene.task = remedy ? task : setup->task;
        for (size_t i = 0; i < SCENES; i++) {
            TRY(few_samples_trial(values, setup, scene, &scenes));
            vector_add(means, 1.0 / SCENES, values, FEW_SAMPLES_MEASURES);
        }
        tally_add(sums, remedy, means);
    }
    return PIAL_OK;
}

static pial_status plan(experiment *out, pool *memory, rig *setup, const pial_options *options)
{
    mismatch *self;
    ALLOCATE(memory, self, 1);
    for (fault kind = GAIN; kind <= THICKNESS; kind++)
        self->kind = option_is(options, &option_vary, faults[kind].name) ? kind : self->kind;
    bool differs_already =
        setup->truth.leadfield != setup->task->leadfield && !option_given(options, &option_vary);
    TRY(few_samples_plan(
        &self->cases, memory, setup, options,
        (few_samples_defaults){.active = 2, .apart = "50", .samples = "3", .snr_db = "30"}));
    TRY(factor_of(&self->amounts, memory, faults[self->kind].column, options, &option_by,
                  differs_already ? "0" : faults[self->kind].usual));
    ALLOCATE(memory, self->truths, self->amounts.count);
    for (size_t i = 0; i < self->amounts.count; i++)
        TRY(change_head(&self->truths[i], memory, self, self->amounts.numbers[i]));
    *out = (experiment){.factors = {setup->method_names,
                                    self->cases.apart,
                                    self->cases.samples,
                                    setup->noise_levels,
                                    self->amounts,
                                    {"calibration", COUNT_OF(remedies), .texts = remedies}},
                        .inner = 1,
                        .measures = few_samples_measures,
                        .trials = trial_count(options, 10),
                        .trials_in_part = 1,
                        .context = self,
                        .trial = run_trial};
    return PIAL_OK;
}

const study study_mismatch = {"mismatch", mismatch_options, .plan = plan};
