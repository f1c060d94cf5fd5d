/* Square grids of several sizes and spacings over a radial dipole: how well each predicts the scalp
 * (van Barneveld, Table 1 and Figure 19), how stable its inverse is, and how much it sees. */
#include "analysis/agreement.h"
#include "analysis/map/mapping.h"
#include "geometry/spatial.h"
#include "linalg/factor.h"
#include "study/studies.h"

enum { MOST_PER_SIDE = 33 };

static const double LATTICE = 0.01, NEAR = 0.04, JITTER = 0.005; /* m */
static const double SEEN = 2e-6 / 100e-9; /* an RMS of 2 µV from 100 nAm, about the mean */

static const option option_grid_size = {.name = "grid-size",
                                        .type = OPTION_NUMBERS,
                                        .unit = IN_MM,
                                        .range = POSITIVE,
                                        .fallback = "30,50,60",
                                        .value = "A,B",
                                        .help = "the lengths of the grids' sides"};
static const option option_contacts_per_side = {.name = "contacts-per-side",
                                                .type = OPTION_NUMBERS,
                                                .range = POSITIVE,
                                                .fallback = "3,5,9,17",
                                                .value = "A,B",
                                                .help = "how many lie along a side"};
static const option option_dipole_depth = {.name = "dipole-depth",
                                           .type = OPTION_NUMBERS,
                                           .unit = IN_MM,
                                           .range = POSITIVE,
                                           .fallback = "15,35,55,75",
                                           .value = "A,B",
                                           .help = "of the dipole under the grid's centre"};
static const option option_fill_list = {
    .name = "fill",
    .type = OPTION_LIST,
    .choices = "auto|sources|dipole|smooth|laplacian",
    .fallback = "laplacian,auto",
    .value = "A,B",
    .help = "how map fills in the brain's surface beyond the contacts"};
static const option option_center = {
    .name = "center",
    .type = OPTION_NUMBERS,
    .unit = IN_MM,
    .count = 3,
    .value = "X,Y,Z",
    .help = "the grids lie on the brain's surface nearest to this point (default: at its top)"};

const option *const grids_options[] = {&option_grid_size,    &option_contacts_per_side,
                                       &option_dipole_depth, &option_fill_list,
                                       &option_center,       NULL};

static const measure measures[] = {{"scalp_error", "percent"},
                                   {"overlying_error", "percent"},
                                   {"condition_number", ""},
                                   {"seen", "percent"},
                                   {0}};

typedef struct {
    const pial_sensors *sensors;
    size_t first; /* among the model's channels */
    double condition_number, seen;
} grid;

typedef struct {
    factor sizes, contacts, depths, fills;
    const pial_transfer *transfer;
    const pial_sensors *scalp;
    const gain_model *model; /* of the scalp's vertices, and then of every grid */
    grid *grids;
    vec3 center, up;
} layout;

static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    SCRATCH(scratch);
    const layout *self = context;
    const grid *one = &self->grids[levels[1] * self->contacts.count + levels[2]];
    size_t contacts = one->sensors->count, count = self->scalp->count, farthest = 0;
    vec3 point = add_scaled(self->center, -1e-3 * self->depths.numbers[levels[3]], self->up);
    vec3 across = perpendicular(self->up);
    for (int axis = 0; trial && axis < 2; axis++, across = cross(self->up, across))
        point = add_scaled(point, JITTER * (2 * random_uniform(stream) - 1), across);
    if (gain_model_depth(self->model, point) <= 0)
        return REFUSE("a dipole %g mm deep is outside the brain.\nChange --dipole-depth.",
                      self->depths.numbers[levels[3]]);
    OWNED mapping *map = NULL;
    matrix truth, signals, predicted;
    map_request request = {.transfer = self->transfer, .from = one->sensors, .to = self->scalp};
    while (!same_text(fill_names[request.fill], self->fills.texts[levels[0]]))
        request.fill++;
    TRY(matrix_new(&truth, scratch, 1, gain_model_sensors(self->model)->count));
    TRY(matrix_new(&predicted, scratch, count, 1));
    TRY(matrix_new(&request.data.scatter, scratch, contacts, contacts));
    TRY(gain_model_evaluate(truth, self->model, &point, &self->up, 1));
    request.data.examples = signals = matrix_view(truth.data + one->first, contacts, 1);
    matrix_gram(request.data.scatter, signals, PLAIN);
    TRY(mapping_build(&map, &request, NULL));
    TRY(mapping_apply(predicted, map, signals));
    const channel *scalp = self->scalp->channels;
    for (size_t v = 0; v < count; v++)
        if (dot(scalp[v].position, self->up) < dot(scalp[farthest].position, self->up))
            farthest = v;
    agreement whole = {0}, overlying = {0};
    for (size_t v = 0; v < count; v++) {
        double real = truth.data[v] - truth.data[farthest];
        double mapped = predicted.data[v] - predicted.data[farthest];
        agreement_add(&whole, &real, &mapped, 1);
        if (distance(scalp[v].position, self->center) < NEAR)
            agreement_add(&overlying, &real, &mapped, 1);
    }
    tally_add(sums, 0,
              (double[]){100 * relative_difference(&whole), 100 * relative_difference(&overlying),
                         one->condition_number, 100 * one->seen});
    return PIAL_OK;
}

static pial_status lay_grid(grid *out, pool *memory, const layout *self, const mesh_index *brain,
                            double size, double per_side)
{
    if (per_side != floor(per_side) || per_side < 2 || per_side > MOST_PER_SIDE)
        return MISUSE("--contacts-per-side takes whole numbers from 2 to %d.", MOST_PER_SIDE);
    OWNED pial_sensors *sensors = NULL;
    size_t side = (size_t)per_side;
    vec3 across = perpendicular(self->up), along = cross(self->up, across);
    TRY(sensors_new(&sensors, side * side));
    sensors->frame = self->scalp->frame;
    for (size_t row = 0; row < side; row++)
        for (size_t column = 0; column < side; column++) {
            vec3 at = add_scaled(self->center, size * ((double)row / (per_side - 1) - 0.5), along);
            at = add_scaled(at, size * ((double)column / (per_side - 1) - 0.5), across);
            channel *one = &sensors->channels[row * side + column];
            *one = (channel){one->name, KIND_ECOG, UNIT_VOLT, .placed = true,
                             .position = mesh_nearest(brain, at).point};
        }
    out->sensors = sensors;
    return pool_hold(memory, sensors);
}

static pial_status prepare_model(layout *self, pool *memory, size_t grids,
                                 const pial_options *options)
{
    OWNED pial_sensors *all = NULL;
    OWNED gain_model *model = NULL;
    size_t count = self->scalp->count;
    for (size_t g = 0; g < grids; g++) {
        self->grids[g].first = count;
        count += self->grids[g].sensors->count;
    }
    TRY(sensors_new(&all, count));
    all->frame = self->scalp->frame;
    for (size_t g = 0, at = 0; g <= grids; g++) {
        const pial_sensors *from = g ? self->grids[g - 1].sensors : self->scalp;
        for (size_t c = 0; c < from->count; c++, at++) {
            const char *name = all->channels[at].name;
            all->channels[at] = from->channels[c];
            all->channels[at].name = name;
        }
    }
    TRY(gain_model_prepare(&model, NULL, self->transfer->head, all, options));
    self->model = model;
    return pool_hold(memory, model);
}

/* Of free dipoles on a lattice that fills the brain. */
static pial_status assess_grids(layout *self, size_t grids)
{
    SCRATCH(scratch);
    vec3 low, high, *points = NULL;
    size_t count = 0;
    matrix gains;
    gain_model_bounds(&low, &high, self->model);
    for (vec3 at = low; at.z < high.z; at = (vec3){low.x, low.y, at.z + LATTICE})
        for (; at.y < high.y; at = (vec3){low.x, at.y + LATTICE, at.z})
            for (; at.x < high.x; at = (vec3){at.x + LATTICE, at.y, at.z})
                if (gain_model_depth(self->model, at) > LATTICE / 2)
                    APPEND(scratch, points, count, at);
    TRY(matrix_new(&gains, scratch, 3 * count, gain_model_sensors(self->model)->count));
    TRY(gain_model_evaluate(gains, self->model, points, NULL, count));
    for (grid *one = self->grids; count && one < self->grids + grids; one++) {
        matrix own = matrix_columns(gains, one->first, one->sensors->count);
        double *values;
        TRY(matrix_svd(&values, NULL, NULL, scratch, own));
        one->condition_number = values[0] / values[MIN(own.rows, own.columns) - 1];
        for (size_t p = 0; p < count; p++) {
            double power = 0;
            for (size_t k = 3 * p; k < 3 * p + 3; k++) {
                agreement spread = {0};
                agreement_add(&spread, row_of(own, k), row_of(own, k), own.columns);
                power += spread.measured;
            }
            one->seen += (power > SEEN * SEEN * 3 * (double)own.columns) / (double)count;
        }
    }
    return PIAL_OK;
}

static pial_status lay_grids(layout *self, pool *memory, const pial_options *options)
{
    const mesh *shape = &self->transfer->brain;
    size_t count = self->sizes.count * self->contacts.count;
    box bounds = box_around(shape->vertices, shape->vertex_count);
    double wanted[3] = {box_center(bounds).x, box_center(bounds).y, bounds.high.z};
    mesh_index *brain;
    option_numbers(wanted, 3, options, &option_center);
    TRY(mesh_index_build(&brain, memory, shape));
    mesh_place place = mesh_nearest(brain, (vec3){wanted[0], wanted[1], wanted[2]});
    self->center = place.point;
    self->up = mesh_normal_at(brain, &place);
    ALLOCATE(memory, self->grids, count);
    for (size_t g = 0; g < count; g++)
        TRY(lay_grid(&self->grids[g], memory, self, brain,
                     1e-3 * self->sizes.numbers[g / self->contacts.count],
                     self->contacts.numbers[g % self->contacts.count]));
    TRY(prepare_model(self, memory, count, options));
    return assess_grids(self, count);
}

static pial_status plan(experiment *out, pool *memory, const pial_head *head,
                        const pial_options *options)
{
    OWNED pial_transfer *transfer = NULL;
    OWNED pial_sensors *scalp = NULL;
    layout *self;
    string_list fills;
    ALLOCATE(memory, self, 1);
    TRY(factor_of(&self->sizes, memory, "grid_size_mm", options, &option_grid_size, NULL));
    TRY(factor_of(&self->contacts, memory, "contacts_per_side", options, &option_contacts_per_side,
                  NULL));
    TRY(factor_of(&self->depths, memory, "dipole_depth_mm", options, &option_dipole_depth, NULL));
    TRY(option_values(&fills, memory, options, &option_fill_list));
    self->fills = (factor){"fill", fills.count, .texts = fills.items};
    TRY(transfer_check_head(head));
    TRY(transfer_compute(&transfer, head, options));
    TRY(sensors_at_vertices(&scalp, transfer, KIND_EEG));
    TRY(pool_hold(memory, self->transfer = transfer));
    TRY(pool_hold(memory, self->scalp = scalp));
    TRY(lay_grids(self, memory, options));
    *out = (experiment){.factors = {self->fills, self->sizes, self->contacts, self->depths},
                        .measures = measures,
                        .trials = trial_count(options, 1),
                        .trials_in_part = 1,
                        .context = self,
                        .trial = run_trial};
    return PIAL_OK;
}

const study study_grids = {"grids", grids_options, .plan_on_head = plan};
