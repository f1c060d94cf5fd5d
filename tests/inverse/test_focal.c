/* What every focal method on the grid must do, and the parts that they share. */
#include "inverse/focal/mixed_norm.h"
#include "inverse/focal/nonnegative.h"
#include "inverse/focal/selection.h"
#include "inverse/scan.h"
#include "support/focal_scene.h"

#include <omp.h>

static const char *const names[] = {"music", "rap-music", "saffire", "focuss", "mce", "mxne"};
enum { SEARCHES = 3 }; /* the first of them */
static const char *const orientations[] = {"fixed", "free"};

/* The distance between the peak's moments and the true ones, over the size of those. */
static double waveform_error(const peak *one, vec3 direction, const double *truth, size_t samples)
{
    double error = 0;
    for (size_t t = 0; t < samples; t++)
        error += pow(
            distance(scale(one->dipole.orientation, one->waveform[t]), scale(direction, truth[t])),
            2);
    return sqrt(error) / vector_norm(truth, samples);
}

typedef struct {
    double distance, waveform; /* the mean errors */
} errors;

static errors two_source_errors(pool *memory, const char *name, const problem *task)
{
    enum { TRIALS = 10, SAMPLES = 12 };
    errors mean = {0};
    for (size_t k = 0; k < TRIALS; k++) {
        random_stream stream = random_start(2, k);
        size_t sources[2];
        scene_draw(sources, 2, task, &stream);
        scene_trial trial = scene_sources(memory, task, sources, 2, SAMPLES, 0.03, &stream);
        const pial_estimate *estimate = scene_solve(memory, name, trial.task, NULL);
        for (size_t i = 0; i < 2; i++) {
            vec3 place = task->sources->positions[sources[i]];
            const peak *one = scene_nearest(estimate, place);
            mean.distance += distance(one->dipole.position, place) / (2 * TRIALS);
            mean.waveform += waveform_error(one, task->sources->directions[sources[i]],
                                            row_of(trial.waveforms, i), SAMPLES) /
                             (2 * TRIALS);
        }
    }
    return mean;
}

TEST(each_finds_two_fixed_sources_and_their_waveforms)
{
    const problem *task = scene_problem(scratch, "fixed");
    for (size_t m = 0; m < COUNT_OF(names); m++) {
        errors mean = two_source_errors(scratch, names[m], task);
        assert_below(mean.distance, 0);
        /* One sample alone does not tell a source from its neighbours. */
        assert_below(mean.waveform, same_text(names[m], "mce") ? 0.5 : 0.03);
    }
}

TEST(free_sources_are_found_by_a_search_and_approached_by_a_penalty)
{
    const problem *task = scene_problem(scratch, "free");
    for (size_t m = 0; m < COUNT_OF(names); m++) {
        errors mean = two_source_errors(scratch, names[m], task);
        assert_below(mean.distance, m < SEARCHES ? 0 : 0.01);
        if (m < SEARCHES)
            assert_below(mean.waveform, 0.03);
    }
}

TEST(noise_alone_has_no_source)
{
    for (size_t o = 0; o < COUNT_OF(orientations); o++) {
        const problem *task = scene_problem(scratch, orientations[o]);
        for (size_t m = 0; m < COUNT_OF(names); m++) {
            size_t alarms = 0;
            for (size_t k = 0; k < 20; k++) {
                random_stream stream = random_start(3, k);
                scene_trial trial = scene_sources(scratch, task, NULL, 0, 1 + 2 * k, 1, &stream);
                alarms += scene_solve(scratch, names[m], trial.task, options)->peak_count > 0;
            }
            assert_in_range(alarms, 0, 1);
        }
    }
    assert_true(was_said("no source stands out"));
}

TEST(the_count_is_found_with_and_without_noise)
{
    static const char *const counting[] = {"rap-music", "saffire"};
    const problem *task = scene_problem(scratch, "fixed");
    for (size_t k = 0; k < 24; k++) {
        random_stream stream = random_start(4, k);
        size_t sources[6], count = 1 + k % 6;
        scene_draw(sources, count, task, &stream);
        scene_trial trial =
            scene_sources(scratch, task, sources, count, 100, k < 12 ? 0.2 : 0, &stream);
        for (size_t m = 0; m < COUNT_OF(counting); m++)
            assert_int_equal(scene_solve(scratch, counting[m], trial.task, options)->peak_count,
                             count);
    }
}

/* About 63 % are, so the bound lies nearly three standard errors below. */
TEST(a_strong_source_between_free_ones_is_mostly_one_peak)
{
    const problem *task = scene_problem(scratch, "free");
    size_t single = 0;
    for (size_t k = 0; k < 100; k++) {
        random_stream stream = random_start(10, k);
        vec3 place =
            add(scale(task->sources->positions[k % 20], 0.97), (vec3){0.002, -0.002, 0.002});
        scene_trial trial = scene_dipoles(scratch, task, &place, &task->sources->directions[k % 20],
                                          1, 20, 0.03, &stream);
        const pial_estimate *estimate = scene_solve(scratch, "saffire", trial.task, options);
        assert_below(distance(estimate->peaks->dipole.position, place), 0.01);
        single += estimate->peak_count == 1;
    }
    assert_in_range(single, 50, 100);
}

TEST(neither_threads_nor_the_unit_change_a_result)
{
    const problem *task = scene_problem(scratch, "free");
    random_stream stream = random_start(5, 0);
    size_t sources[2];
    int threads = omp_get_max_threads();
    scene_draw(sources, 2, task, &stream);
    scene_trial trial = scene_sources(scratch, task, sources, 2, 30, 0.1, &stream);
    for (size_t m = 0; m < COUNT_OF(names); m++) {
        omp_set_num_threads(1);
        const pial_estimate *first = scene_solve(scratch, names[m], trial.task, options);
        omp_set_num_threads(3);
        matrix_scale(trial.task->data, 1e6);
        const pial_estimate *second = scene_solve(scratch, names[m], trial.task, options);
        matrix_scale(trial.task->data, 1e-6);
        assert_int_equal(first->peak_count, second->peak_count);
        assert_near(second->peaks->dipole.moment / first->peaks->dipole.moment, 1e6, 10);
    }
    omp_set_num_threads(threads);
}

TEST(a_scan_beside_a_set_is_the_fall_in_misfit)
{
    for (size_t o = 0; o < COUNT_OF(orientations); o++) {
        const problem *task = scene_problem(scratch, orientations[o]);
        random_stream stream = random_start(6, o);
        const scan_basis *basis;
        matrix patterns;
        selector choices;
        selection set = {2, {17, 230}};
        selection_fit before, after;
        size_t best;
        assert_ok(scan_basis_of(&basis, task));
        assert_ok(matrix_new(&patterns, scratch, 4, task->rank));
        random_normals(&stream, patterns.data, 4 * task->rank);
        assert_ok(selector_start(&choices, scratch, basis->rows, task->components, patterns));
        assert_ok(selection_solve(&before, scratch, &choices, &set));
        assert_ok(selection_scan(&best, &choices, &set, &before));
        set.count = 3;
        for (size_t s = 0; s < SCENE_SOURCES; s += 7) {
            set.sources[2] = s;
            assert_ok(selection_solve(&after, scratch, &choices, &set));
            assert_near(choices.explained[s], before.misfit - after.misfit, 1e-6);
        }
    }
}

TEST(the_mixed_norm_meets_its_optimality_conditions)
{
    for (size_t k = 0; k < 12; k++) {
        random_stream stream = random_start(7, k);
        size_t c = k % 2 ? 3 : 1, samples = 1 + k;
        mixed_norm setting = {.components = c, .most_rounds = 100};
        mixed_norm_solution solution;
        matrix data, gain, pulls;
        assert_ok(matrix_new(&setting.gain, scratch, 60 * c, 20));
        assert_ok(matrix_new(&data, scratch, 20, samples));
        assert_ok(matrix_new(&pulls, scratch, 60 * c, samples));
        random_normals(&stream, setting.gain.data, 60 * c * 20);
        random_normals(&stream, data.data, 20 * samples);
        matrix_copy(matrix_rows(setting.gain, 30 * c, 10 * c),
                    matrix_rows(setting.gain, 0, 10 * c));
        assert_ok(mixed_norm_silencing(&setting.penalty, &setting, data, 1));
        setting.penalty *= 0.02 + 0.07 * (double)k;
        assert_ok(mixed_norm_solve(&solution, scratch, &setting, data, 1));
        assert_true(solution.converged);
        activity active = solution.active;
        assert_ok(rows_of_sources(&gain, scratch, setting.gain, c, active.sources, active.count));
        matrix_add_product(data, -1, gain, TRANSPOSED, active.moments, PLAIN);
        matrix_product(pulls, setting.gain, PLAIN, data, PLAIN);
        for (size_t s = 0; s < 60; s++)
            assert_below(sqrt(matrix_sum_of_squares(matrix_rows(pulls, s * c, c))),
                         1.0001 * setting.penalty);
        for (size_t i = 0; i < active.count; i++) {
            const double *moments = row_of(active.moments, i * c);
            assert_near(vector_dot(moments, row_of(pulls, active.sources[i] * c), c * samples) /
                            vector_norm(moments, c * samples),
                        setting.penalty, 1e-4 * setting.penalty);
        }
    }
}

TEST(a_nonnegative_minimum_has_no_way_down)
{
    enum { SIZE = 9 };
    for (size_t k = 0; k < 30; k++) {
        random_stream stream = random_start(8, k);
        double factor[12][SIZE], h[SIZE][SIZE], b[SIZE], x[SIZE] = {(double)(k % 2), 0, 1};
        random_normals(&stream, factor[0], sizeof factor / sizeof(double));
        random_normals(&stream, b, SIZE);
        matrix_gram(matrix_view(h[0], SIZE, SIZE), matrix_view(factor[0], 12, SIZE), TRANSPOSED);
        assert_ok(nonnegative_minimize(x, matrix_view(h[0], SIZE, SIZE), b));
        for (size_t i = 0; i < SIZE; i++) {
            double slope = vector_dot(h[i], x, SIZE) - b[i];
            assert_true(x[i] >= 0 && slope > -1e-6);
            assert_below(x[i] * slope, 1e-6);
        }
    }
}

TEST(too_many_sources_and_too_few_rounds_are_told)
{
    static const char *const iterating[] = {"focuss", "mce", "mxne"};
    const problem *task = scene_problem(scratch, "free");
    random_stream stream = random_start(9, 0);
    size_t sources[4];
    const method *how;
    pial_estimate *estimate;
    scene_draw(sources, 4, task, &stream);
    scene_trial trial = scene_sources(scratch, task, sources, 4, 3, 0.1, &stream);
    assert_ok(pial_options_set(options, "iterations", "1"));
    for (size_t m = 0; m < COUNT_OF(iterating); m++) {
        const char *words;
        scene_solve(scratch, iterating[m], trial.task, options);
        assert_ok(pool_print(&words, scratch, "%s did not converge", iterating[m]));
        assert_true(was_said(words));
    }
    assert_ok(pial_options_set(options, "count", "4"));
    assert_ok(method_find(&how, "music"));
    assert_refused(how->solve(&estimate, trial.task, options), "3 independent samples");
    assert_ok(pial_options_set(options, "count", "21"));
    for (size_t m = 0; m < COUNT_OF(names); m++) {
        assert_ok(method_find(&how, names[m]));
        assert_refused(how->solve(&estimate, trial.task, options), "cannot hold 21 sources");
    }
}
