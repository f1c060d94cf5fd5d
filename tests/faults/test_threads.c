/* Several threads of one program use the library at once. */
#include "model/estimate.h"
#include "model/leadfield.h"
#include "model/table.h"
#include "pial/pial.h"
#include "scene.h"

#include <pthread.h>

enum { WORKERS = 3 };

typedef struct worker {
    pthread_t thread;
    int number;
    pial_status (*job)(struct worker *self);
    pial_status status;
    char message[MESSAGE_SIZE];
    const void *recording, *leadfield;
    double map[64];
} worker;

static void *work(void *any)
{
    worker *self = any;
    self->status = self->job(self);
    snprintf(self->message, sizeof self->message, "%s", pial_last_error());
    return NULL;
}

static worker *run_workers(worker pattern)
{
    worker *all = NEW(worker, WORKERS);
    for (int i = 0; i < WORKERS; i++) {
        all[i] = pattern;
        all[i].number = i;
        assert_int_equal(pthread_create(&all[i].thread, NULL, work, &all[i]), 0);
    }
    for (int i = 0; i < WORKERS; i++)
        pthread_join(all[i].thread, NULL);
    for (int i = 0; i < WORKERS; i++)
        assert_ok(all[i].status == PIAL_OK ? PIAL_OK : FAIL(all[i].status, "%s", all[i].message));
    return all;
}

/* They replace each other's files as they go, each with the same content. */
static pial_status run_the_scene(worker *self)
{
    SCRATCH(scratch);
    const char *line;
    for (size_t i = 0; i < COUNT_OF(scene_calls); i++) {
        TRY(pool_print(&line, scratch, "%s --threads %d", scene_calls[i], self->number + 1));
        if (!starts_with(line, "study")) /* its journal is for one run at a time */
            TRY(run_line(line));
    }
    return PIAL_OK;
}

static void assert_same_numbers(const char *path, const char *alone)
{
    OWNED pial_array *a = NULL, *b = NULL;
    assert_ok(io_read(&a, NOUN_ARRAY, path, NULL));
    assert_ok(io_read(&b, NOUN_ARRAY, alone, NULL));
    matrix first = array_matrix(a), second = array_matrix(b);
    size_t count = second.rows * second.columns;
    assert_int_equal(first.rows * first.columns, count);
    vector_add(first.data, -1, second.data, count);
    assert_below(vector_norm(first.data, count), 1e-6 * vector_norm(second.data, count));
}

TEST(every_command_can_run_beside_itself)
{
    static const char *const results[][2] = {
        {"a.npy", "1.npy"}, {"c.bin", "2.bin"}, {"f.npy", "3.npy"}, {"o.npy", "4.npy"}};
    enter_scene(scratch);
    assert_ok(run_the_scene(&(worker){0}));
    assert_ok(run_line("convert f.h5 -o f.npy"));
    for (size_t i = 0; i < COUNT_OF(results); i++)
        assert_int_equal(rename(results[i][0], results[i][1]), 0);
    run_workers((worker){.job = run_the_scene});
    assert_ok(run_line("convert f.h5 -o f.npy"));
    for (size_t i = 0; i < COUNT_OF(results); i++)
        assert_same_numbers(results[i][0], results[i][1]);
}

static pial_status localize_shared(worker *self)
{
    for (int round = 0; round < 4; round++) {
        OWNED pial_options *options = NULL;
        OWNED pial_estimate *estimate = NULL;
        TRY(pial_options_new(&options));
        TRY(pial_options_set(options, "method", round % 2 ? "dspm" : "lcmv"));
        TRY(pial_options_set(options, "baseline", "0,39"));
        TRY(pial_estimate_compute(&estimate, self->recording, self->leadfield, NULL, options));
        TRY(pial_estimate_write(estimate, self->number ? "shared.h5" : "shared.png", NULL));
        vector_add(self->map, 1, estimate->map, estimate->sources->count);
    }
    return PIAL_OK;
}

TEST(threads_can_share_handles)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_leadfield *leadfield = NULL;
    enter_scene(scratch);
    assert_ok(pial_recording_read(&recording, "signals.h5", NULL));
    assert_ok(pial_leadfield_read(&leadfield, "gain.h5", NULL));
    worker alone = {.job = localize_shared, .recording = recording, .leadfield = leadfield};
    assert_true(leadfield->sources->count <= COUNT_OF(alone.map));
    const worker *all = run_workers(alone);
    assert_ok(localize_shared(&alone));
    for (int i = 0; i < WORKERS; i++)
        for (size_t s = 0; s < leadfield->sources->count; s++)
            assert_near(all[i].map[s], alone.map[s], 1e-9 * alone.map[s]);
}

static pial_status fail_by_name(worker *self)
{
    char name[32];
    snprintf(name, sizeof name, "info missing-%d.edf", self->number);
    for (int round = 0; round < 200; round++)
        if (run_line(name) == PIAL_OK || !strstr(pial_last_error(), name + strlen("info ")))
            return REFUSE("another thread's message came back.");
    return PIAL_OK;
}

TEST(each_thread_has_its_own_last_error)
{
    run_workers((worker){.job = fail_by_name});
}
