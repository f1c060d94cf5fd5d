/* Holds the kernels in use to the portable ones, on the same inputs. It needs no library but SLEEF,
 * so that scripts/test-arm.sh can build it for another processor. */
#include "base/random.h"
#include "forward/bem/panels.h"
#include "kernels/dots.h"
#include "kernels/fields.h"
#include "kernels/spreads.h"

#include <stdio.h>
#include <string.h>

enum {
    LANES = WIDEST_VECTOR,
    PANELS = 320,
    NODES = 162,
    TERMS = 50,
    SOURCES = 40,
    OUTPUTS = 1 << 16
};

/* Each job fills `out` with what a kernel set gives. */
typedef struct {
    const layer_kernels *layers;
    const field_kernels *fields;
    const dot_kernels *dots;
    const spread_kernels *spreads;
    panel_run run;
    float floats[OUTPUTS];
    double doubles[OUTPUTS];
} bench;

static void draw(double *out, size_t count, double size, double offset, uint64_t trial)
{
    random_stream stream = random_start(1, trial);
    for (size_t i = 0; i < count; i++)
        out[i] = offset + size * random_uniform(&stream);
}

static void draw_floats(float *out, size_t count, uint64_t trial)
{
    random_stream stream = random_start(2, trial);
    for (size_t i = 0; i < count; i++)
        out[i] = (float)(0.1 * random_uniform(&stream) - 0.05);
}

static lane_rows rows_at(bench *on, size_t row)
{
    return (lane_rows){on->floats + row * 3 * LANES, 3 * LANES};
}

static void layers(bench *on)
{
    targets at;
    panel_targets(&at, on->run.panels, LANES);
    on->layers->layers(rows_at(on, 0), rows_at(on, PANELS), 100, &at, on->run);
}

static void curls(bench *on)
{
    static float single[PANELS * LANES];
    lane_vectors along;
    draw_floats(single, COUNT_OF(single), 0);
    draw_floats(&along.xyz[0][0], 3 * LANES, 1);
    on->layers->curls(rows_at(on, 0), (lane_rows){single, LANES}, &along, on->run);
    on->layers->add_outer(rows_at(on, NODES).data, single, single, 100, 4 * LANES);
}

static void gradients(bench *on)
{
    lane_vectors points;
    draw_floats(&points.xyz[0][0], 3 * LANES, 2);
    on->layers->gradients(rows_at(on, 0), rows_at(on, PANELS), &points, NULL, on->run);
    on->layers->gradients(rows_at(on, PANELS + NODES), rows_at(on, 2 * PANELS + NODES), &points,
                          &points, on->run);
}

static void point_kernels(bench *on)
{
    lane_vectors points;
    float places[3 * NODES];
    draw_floats(&points.xyz[0][0], 3 * LANES, 3);
    draw_floats(places, COUNT_OF(places), 4);
    on->layers->point_gradients(rows_at(on, 0), &points, NULL, places, NODES);
    on->layers->point_curls(rows_at(on, NODES), &points, &points, places, places, NODES);
}

static void potentials(bench *on)
{
    static double numbers[TERMS][LANES], rise[TERMS + 1], fall[TERMS + 1];
    const double source[3] = {0.1, -0.2, 0.3};
    draw(&numbers[0][0], TERMS * LANES, 0.3, 0.25, 0);
    for (size_t n = 1; n <= TERMS; n++) {
        rise[n] = 2 + 1 / (double)n;
        fall[n] = 1 + 1 / (double)n;
    }
    on->fields->potential(
        on->doubles,
        &(pole_array){LANES, {numbers[0], numbers[1], numbers[2]}, numbers[3], numbers[4]}, source);
    on->fields->series(
        on->doubles + 3 * LANES,
        &(series_array){LANES, {numbers[0], numbers[1], numbers[2]}, numbers[0], rise, fall},
        source, TERMS);
    on->fields->add_uniform_sphere(on->doubles + 6 * LANES,
                                   &(scalp_array){LANES, {numbers[0], numbers[1], numbers[2]}},
                                   source, 1);
}

static void fields(bench *on)
{
    static coil_row rows[4];
    static double center[LANES];
    const double source[3] = {0.01, -0.02, 0.03};
    draw((double *)rows, COUNT_OF(rows) * 8 * LANES, 0.05, 0.08, 1);
    coil_array coils = {LANES, (size_t[]){0, COUNT_OF(rows)}, rows, {center, center, center}};
    on->fields->primary_field(on->doubles, &coils, source);
    on->fields->sphere_field(on->doubles + 3 * LANES, &coils, source);
}

static void dots(bench *on)
{
    float rows[SOURCES * 3 * LANES];
    draw_floats(rows, COUNT_OF(rows), 5);
    on->dots->with_rows(on->floats, rows, SOURCES, rows, 3 * LANES);
}

static void pairs(bench *on)
{
    enum { FEW = 7, MANY = 11, LENGTH = 37 };
    double rows[MANY * LENGTH];
    draw(rows, COUNT_OF(rows), 1, -0.5, 6);
    on->dots->add_pairs((double_rows){on->doubles, FEW, MANY}, 2, (double_rows){rows, FEW, LENGTH},
                        (double_rows){rows, MANY, LENGTH}, LENGTH);
}

static void spreads(bench *on)
{
    static float products[9 * SOURCES * SPREAD_WIDTH];
    static spread_sums sums;
    double positions[3 * SOURCES];
    size_t starts[SOURCES + 1] = {0};
    uint32_t neighbors[SOURCES];
    for (uint32_t s = 0; s < SOURCES; s++) {
        starts[s + 1] = s + 1;
        neighbors[s] = (s + 1) % SOURCES;
    }
    draw_floats(products, COUNT_OF(products), 6);
    draw(positions, COUNT_OF(positions), 1, 0, 2);
    spread_space space = {SOURCES, positions, positions, starts, neighbors};
    memset(&sums, 0, sizeof sums);
    on->spreads->pool(on->floats, products, SOURCES, 3);
    on->spreads->sum_all(&sums, on->floats, &space);
    on->spreads->sum_maxima(&sums, on->floats, &space);
    on->spreads->sum_above(&sums, on->floats, &space, 0.5F);
    for (size_t i = 0; i < SPREAD_WIDTH; i++)
        on->doubles[i] = sums.all.moment[1][i] + sums.maxima.weight[i] + sums.far_squares[i] +
                         sums.size[i] + sums.peak[i];
}

static double relative_difference(void (*job)(bench *), panel_run run)
{
    static bench portable, chosen;
    portable = (bench){&layer_kernels_scalar, &field_kernels_scalar, &dot_kernels_scalar,
                       &spread_kernels_scalar, .run = run};
    chosen = (bench){layer_kernels_in_use(), field_kernels_in_use(), dot_kernels_in_use(),
                     spread_kernels_in_use(), .run = run};
    job(&portable);
    job(&chosen);
    double apart = 0, size = 0;
    for (size_t i = 0; i < OUTPUTS; i++) {
        apart += pow(chosen.floats[i] - portable.floats[i], 2) +
                 pow(chosen.doubles[i] - portable.doubles[i], 2);
        size += pow(portable.floats[i], 2) + pow(portable.doubles[i], 2);
    }
    return sqrt(apart / size);
}

int main(void)
{
    static const struct {
        const char *name;
        void (*job)(bench *);
        double tolerance;
    } jobs[] = {{"layers", layers, 1e-5},
                {"curls", curls, 1e-5},
                {"gradients", gradients, 1e-5},
                {"points", point_kernels, 1e-5},
                {"potentials", potentials, 1e-12},
                {"fields", fields, 1e-12},
                {"dots", dots, 1e-5},
                {"pairs", pairs, 1e-12},
                {"spreads", spreads, 1e-5}};
    SCRATCH(scratch);
    OWNED pial_head *head = NULL;
    panel_head panels;
    if (head_new(&head, 1) || mesh_sphere(&head->boundaries[0].mesh, scratch, 2, (vec3){0}, 0.08) ||
        panel_head_build(&panels, scratch, head, false, NULL))
        return 1;
    int failed = 0;
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        double difference = relative_difference(jobs[i].job, panels.sheets[0].run);
        printf("%-12s%s differs from scalar by %.1e\n", jobs[i].name, isa_name(isa_in_use()),
               difference);
        failed += !(difference <= jobs[i].tolerance);
    }
    printf("%d passed, %d failed\n", (int)COUNT_OF(jobs) - failed, failed);
    return failed != 0;
}
