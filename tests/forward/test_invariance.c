/* What must not change a gain, and what changes it in a known way: for every head model in the
 * table, and every kind of sensor that it takes. */
#include "support/heads.h"

#include "base/random.h"
#include "forward/row.h"
#include "model/head_check.h"

enum { CHANNELS = 12, SOURCES = 10 };

typedef struct {
    pial_head *head;
    pial_sensors *sensors;
    pial_sources *sources;
    /* What the change should do: the old place of each channel and source, and a factor. */
    size_t rows[CHANNELS], columns[SOURCES];
    double factor;
    random_stream random;
} scene;

/* Neither a sphere nor symmetric, so that no model is right by accident. */
static vec3 deformed(vec3 p)
{
    return (vec3){0.9 * p.x + 0.4 * p.y * p.z, 1.1 * p.y + 0.003, p.z + 0.5 * p.x * p.y};
}

static scene new_scene(pool *scratch, channel_kind kind, uint64_t seed)
{
    static const double radii[KIND_COUNT] = {[KIND_EEG] = 0.09,
                                             [KIND_ECOG] = 0.0745,
                                             [KIND_SEEG] = 0.045,
                                             [KIND_MAG] = 0.115,
                                             [KIND_GRAD] = 0.115};
    scene made = {.head = meshed_spheres(scratch, 2, 3, (double[]){0.075, 0.082, 0.09},
                                         (double[]){0.33, 0.01, 0.4}),
                  .sensors = cap_of_sensors(scratch, kind, CHANNELS, radii[kind]),
                  .sources = dipoles_at_radius(scratch, seed, SOURCES, 0.058),
                  .factor = 1,
                  .random = random_start(seed, 1)};
    for (size_t b = 0; b < made.head->boundary_count; b++) {
        mesh *shape = &made.head->boundaries[b].mesh;
        for (size_t v = 0; v < shape->vertex_count; v++)
            shape->vertices[v] = deformed(shape->vertices[v]);
    }
    for (size_t c = 0; c < CHANNELS; c++) {
        channel *one = &made.sensors->channels[c];
        one->position = deformed(one->position);
        one->coil = kind == KIND_GRAD ? 3012 : 3024;
        one->ex = perpendicular(one->ez);
        one->ey = cross(one->ez, one->ex);
        made.rows[c] = c;
    }
    for (size_t s = 0; s < SOURCES; s++)
        made.columns[s] = s;
    return made;
}

/* Empty if the model does not take such sensors. */
static matrix gain_of(pool *scratch, const head_model *row, const scene *made)
{
    OWNED gain_model *model = NULL;
    OWNED pial_leadfield *leadfield = NULL;
    assert_ok(head_tidy(made->head, NULL));
    if (gain_model_prepare(&model, row->name, made->head, made->sensors, NULL) != PIAL_OK)
        return matrix_view(NEW(double, 1), 0, 0);
    assert_ok(leadfield_of_model(&leadfield, model, made->sources, NULL));
    assert_ok(pool_hold(scratch, leadfield));
    return leadfield->gain;
}

/* The worst source's relative difference from what is expected. */
static double difference(matrix after, matrix before, const scene *changed)
{
    double worst = 0;
    for (size_t s = 0; s < SOURCES; s++) {
        double wrong = 0, size = 0;
        for (size_t c = 0; c < CHANNELS; c++) {
            double expected = changed->factor * AT(before, changed->rows[c], changed->columns[s]);
            wrong += pow(AT(after, c, s) - expected, 2);
            size += expected * expected;
        }
        assert_true(size > 0 && isfinite(wrong));
        worst = fmax(worst, sqrt(wrong / size));
    }
    return worst;
}

static void check_every_model(pool *scratch, void (*change)(scene *), double tolerance)
{
    uint64_t seed = 0;
    size_t failures = 0;
    for (const head_model *const *row = head_models; *row; row++) {
        size_t kinds = 0;
        for (channel_kind kind = KIND_EEG; kind <= KIND_GRAD; kind++, seed++) {
            scene plain = new_scene(scratch, kind, seed), changed = new_scene(scratch, kind, seed);
            matrix before = gain_of(scratch, *row, &plain);
            if (!before.rows)
                continue;
            kinds++;
            change(&changed);
            matrix after = gain_of(scratch, *row, &changed);
            assert_int_equal(after.rows, CHANNELS);
            double found = difference(after, before, &changed);
            if (found > tolerance)
                print_error("%s, %s: off by %g\n", (*row)->name, kind_name(kind), found);
            failures += found > tolerance;
        }
        assert_true(kinds > 0);
    }
    assert_int_equal(failures, 0);
}

static vec3 random_vector(random_stream *random)
{
    double xyz[3];
    random_normals(random, xyz, 3);
    return (vec3){xyz[0], xyz[1], xyz[2]};
}

static void move_rigidly(scene *made)
{
    vec3 x = normalize(random_vector(&made->random));
    vec3 y = normalize(cross(x, random_vector(&made->random)));
    affine map = affine_from_axes(x, y, cross(x, y), scale(random_vector(&made->random), 0.1));
    for (size_t b = 0; b < made->head->boundary_count; b++) {
        mesh *shape = &made->head->boundaries[b].mesh;
        for (size_t v = 0; v < shape->vertex_count; v++)
            shape->vertices[v] = affine_point(&map, shape->vertices[v]);
    }
    sensors_move(made->sensors, &map, FRAME_UNKNOWN);
    for (size_t s = 0; s < SOURCES; s++) {
        made->sources->positions[s] = affine_point(&map, made->sources->positions[s]);
        made->sources->directions[s] = affine_direction(&map, made->sources->directions[s]);
    }
}

TEST(moving_and_rotating_everything_changes_nothing)
{
    check_every_model(scratch, move_rigidly, 2e-4);
}

static void shuffle(size_t *order, size_t count, random_stream *random)
{
    for (size_t i = 0; i < count; i++) {
        size_t other = random_below(random, i + 1);
        order[i] = other < i ? order[other] : i;
        order[other] = i;
    }
}

static void shuffle_channels_and_sources(scene *made)
{
    channel *channels = NEW(channel, CHANNELS);
    vec3 *positions = NEW(vec3, SOURCES), *directions = NEW(vec3, SOURCES);
    shuffle(made->rows, CHANNELS, &made->random);
    shuffle(made->columns, SOURCES, &made->random);
    for (size_t c = 0; c < CHANNELS; c++)
        channels[c] = made->sensors->channels[made->rows[c]];
    for (size_t s = 0; s < SOURCES; s++) {
        positions[s] = made->sources->positions[made->columns[s]];
        directions[s] = made->sources->directions[made->columns[s]];
    }
    made->sensors->channels = channels;
    made->sources->positions = positions;
    made->sources->directions = directions;
}

TEST(gains_follow_their_channels_and_sources)
{
    check_every_model(scratch, shuffle_channels_and_sources, 2e-4);
}

/* Each triangle also starts at another corner, and half of them are wound the other way. */
static void shuffle_meshes(scene *made)
{
    for (size_t b = 0; b < made->head->boundary_count; b++) {
        mesh *shape = &made->head->boundaries[b].mesh, old = *shape;
        size_t *places = NEW(size_t, old.vertex_count), *order = NEW(size_t, old.triangle_count);
        shape->vertices = NEW(vec3, old.vertex_count);
        shape->triangles = NEW(triangle, old.triangle_count);
        shuffle(places, old.vertex_count, &made->random);
        shuffle(order, old.triangle_count, &made->random);
        for (size_t v = 0; v < old.vertex_count; v++)
            shape->vertices[places[v]] = old.vertices[v];
        for (size_t t = 0; t < old.triangle_count; t++) {
            size_t first = random_below(&made->random, 3),
                   step = 1 + random_below(&made->random, 2);
            for (size_t k = 0; k < 3; k++)
                shape->triangles[t].corners[k] =
                    (uint32_t)places[old.triangles[order[t]].corners[(first + k * step) % 3]];
        }
    }
}

TEST(the_order_and_winding_of_a_mesh_change_nothing)
{
    check_every_model(scratch, shuffle_meshes, 2e-4);
}

static void scale_conductivities(scene *made)
{
    double factor = exp(3 * random_normal(&made->random));
    for (size_t d = 0; d < made->head->domain_count; d++)
        made->head->domains[d].conductivity *= factor;
    made->factor = kind_is_meg(made->sensors->channels->kind) ? 1 : 1 / factor;
}

TEST(potentials_fall_as_conductivities_rise_and_fields_stay)
{
    check_every_model(scratch, scale_conductivities, 2e-4);
}

TEST(a_dipole_is_the_sum_of_its_components)
{
    for (const head_model *const *row = head_models; *row; row++)
        for (channel_kind kind = KIND_EEG; kind <= KIND_GRAD; kind++) {
            scene made = new_scene(scratch, kind, kind);
            matrix fixed = gain_of(scratch, *row, &made), summed;
            const vec3 *directions = made.sources->directions;
            if (!fixed.rows)
                continue;
            made.sources->directions = NULL;
            matrix parts = gain_of(scratch, *row, &made);
            assert_ok(matrix_new(&summed, scratch, CHANNELS, SOURCES));
            for (size_t c = 0; c < CHANNELS; c++)
                for (size_t s = 0; s < SOURCES; s++) {
                    const double *xyz = &AT(parts, c, 3 * s);
                    AT(summed, c, s) = dot((vec3){xyz[0], xyz[1], xyz[2]}, directions[s]);
                }
            assert_below(difference(summed, fixed, &made), 2e-4);
        }
}
