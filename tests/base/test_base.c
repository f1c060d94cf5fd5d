#include "base/order.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/threads.h"
#include "support/check.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

/* The published known answer of Philox4x32-10 for a zero key and counter. */
TEST(philox_gives_its_known_answer)
{
    random_stream stream = random_start(0, 0);
    assert_int_equal(random_bits(&stream), 0xe169c58d6627e8d5);
    assert_int_equal(random_bits(&stream), 0x9b00dbd8bc57ac4c);
}

TEST(normals_have_the_right_quantiles)
{
    enum { COUNT = 200000 };
    double *values = NEW(double, COUNT);
    random_stream stream = random_start(3, 4);
    random_normals(&stream, values, COUNT);
    assert_near(quantile(values, COUNT, 0.5), 0, 0.01);
    assert_near(quantile(values, COUNT, 0.975), 1.96, 0.02);
}

TEST(sorting_keeps_every_value_whatever_the_pattern)
{
    enum { COUNT = 3000 };
    double *values = NEW(double, COUNT), *before = NEW(double, COUNT);
    size_t *order = NEW(size_t, COUNT);
    random_stream stream = random_start(1, 2);
    for (int pattern = 0; pattern < 5; pattern++) {
        for (int i = 0; i < COUNT; i++) {
            double drawn = random_normal(&stream);
            values[i] = before[i] = (double[]){drawn, round(drawn), -i, MIN(i, COUNT - i),
                                               drawn > 0 ? drawn : INFINITY}[pattern];
        }
        sort_rising(values, COUNT);
        assert_ok(order_falling(order, before, COUNT));
        for (int i = 0; i < COUNT; i++)
            assert_true(values[i] == before[order[COUNT - 1 - i]]);
    }
}

static pial_status count_up(size_t **out, pool *memory, size_t total)
{
    size_t count = 0;
    while (count < total)
        APPEND(memory, *out, count, count * 3);
    return PIAL_OK;
}

TEST(a_growing_array_keeps_its_values)
{
    size_t *values = NULL;
    assert_ok(count_up(&values, scratch, 1000));
    for (size_t i = 0; values && i < 1000; i++)
        assert_int_equal(values[i], 3 * i);
}

TEST(an_impossible_size_is_a_message)
{
    assert_null(pool_allocate(scratch, SIZE_MAX / 2, 4, 8));
    assert_refused(PIAL_ERROR_MEMORY, "not enough memory");
}

static pial_status fail_at_70(void *context, size_t first, size_t count)
{
    (void)context;
    return first <= 70 && 70 < first + count ? REFUSE("item 70 is wrong") : PIAL_OK;
}

TEST(a_failure_on_any_thread_reaches_the_caller)
{
    assert_ok(parallel_tiles(fail_at_70, NULL, 70, 3, "test", options));
    assert_refused(parallel_tiles(fail_at_70, NULL, 100, 3, "test", options), "item 70");
}

TEST(words_are_quoted_for_the_shell)
{
    string_builder text = {.memory = scratch};
    assert_ok(string_append_quoted(&text, "it's $HOME"));
    assert_string_equal(text.text, "'it'\\''s $HOME'");
}

static void *count_threads(void *count)
{
    SCRATCH(scratch);
    *(int *)count = threads_use(scratch, *(int *)count) == PIAL_OK ? omp_get_max_threads() : 0;
    return NULL;
}

static int granted_beside(int wanted)
{
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, count_threads, &wanted), 0);
    pthread_join(other, NULL);
    return wanted;
}

TEST(commands_that_overlap_agree_on_their_threads)
{
    int usual = omp_get_max_threads(), nested = 5;
    {
        SCRATCH(command);
        assert_ok(threads_use(command, 3));
        count_threads(&nested);
        assert_int_equal(nested, 5);
        assert_int_equal(omp_get_max_threads(), 3);
        assert_int_equal(granted_beside(4), 3);
        assert_int_equal(granted_beside(2), 1);
    }
    assert_int_equal(omp_get_max_threads(), usual);
    assert_int_equal(granted_beside(4), 4);
}
