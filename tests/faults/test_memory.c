/* Fails pial's allocations one at a time. The linker sends them here (--wrap), so the library has
 * no hook. Of those made from one place only the first fails; PIAL_FAIL_ALL=1 fails each. */
#include "scene.h"

#include <dirent.h>
#include <errno.h>
#include <execinfo.h>
#include <omp.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { CALLERS = 7, SLOTS = 1 << 16, MOST_ALLOCATIONS = 1 << 20 };

static struct {
    enum { IDLE, SURVEYING, FAILING } state;
    size_t count, victim, failures;
    void *stack[8]; /* of the one that failed, for addr2line */
    int depth;
    bool is_new[MOST_ALLOCATIONS];
    uintptr_t places[SLOTS];
} trial;

__attribute__((noinline)) static bool is_new_place(void)
{
    void *callers[CALLERS + 1] = {0};
    uintptr_t place = 0;
    backtrace(callers, COUNT_OF(callers));
    for (size_t i = 0; i < COUNT_OF(callers); i++)
        place = place * 1000003 + (uintptr_t)callers[i];
    size_t slot = place % (SLOTS - 1);
    while (trial.places[slot] && trial.places[slot] != place)
        slot = (slot + 1) % SLOTS;
    bool is_new = !trial.places[slot];
    trial.places[slot] = place;
    return is_new;
}

__attribute__((always_inline)) static inline bool must_fail(void)
{
    if (trial.state == IDLE)
        return false;
    size_t index = trial.count++;
    if (trial.state == SURVEYING && index < MOST_ALLOCATIONS)
        trial.is_new[index] = is_new_place();
    if (trial.state != FAILING || index != trial.victim)
        return false;
    trial.depth = backtrace(trial.stack, COUNT_OF(trial.stack));
    trial.failures++;
    errno = ENOMEM;
    return true;
}

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size)
{
    return must_fail() ? NULL : __real_calloc(count, size);
}

/* jansson's parser drops a letter, or aborts, where its buffer cannot double. So those sizes are
 * always granted. */
static void *json_memory(size_t size)
{
    return size & (size - 1) && must_fail() ? NULL : malloc(size);
}

/* It changes when an entry comes, goes or is replaced. */
static uint64_t state_of(const char *folder, bool count_only)
{
    uint64_t sum = 0;
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        struct stat facts = {0};
        if (!count_only && entry->d_type == DT_REG && !ends_with(entry->d_name, ".journal"))
            stat(entry->d_name, &facts);
        sum +=
            count_only + facts.st_ino + (uint64_t)facts.st_size + (uint64_t)facts.st_mtim.tv_nsec;
    }
    if (entries)
        closedir(entries);
    return sum;
}

static pial_status attempt(const command *which, const pial_options *options, int state)
{
    OWNED pial_result *result = NULL;
    trial.count = 0;
    trial.state = state;
    pial_status status = command_run(&result, which, options);
    trial.state = IDLE;
    return status;
}

/* Gives the number of failures that were handled wrongly. */
static size_t fail_in_turn(const char *line)
{
    const command *which = NULL;
    OWNED pial_options *options = NULL;
    size_t wrong = 0;
    assert_ok(pial_options_new(&options));
    assert_ok(parse_line(&which, options, line));
    assert_ok(attempt(which, options, SURVEYING));
    size_t total = MIN(trial.count, (size_t)MOST_ALLOCATIONS);
    for (trial.victim = 0; trial.victim < total; trial.victim++) {
        if (!trial.is_new[trial.victim] && !getenv("PIAL_FAIL_ALL"))
            continue;
        uint64_t files = state_of(".", false), descriptors = state_of("/proc/self/fd", true);
        pial_status status = attempt(which, options, FAILING);
        const char *fault = trial.count <= trial.victim ? NULL /* it was made once, and kept */
                            : status == PIAL_OK         ? "went unnoticed"
                            : status != PIAL_ERROR_MEMORY || !strstr(pial_last_error(), "memory")
                                ? pial_last_error()
                            : state_of(".", false) != files                  ? "changed the files"
                            : state_of("/proc/self/fd", true) != descriptors ? "left a file open"
                                                                             : NULL;
        if (fault && wrong++ < 5) {
            print_error("%s: failing allocation %zu: %s\n", line, trial.victim, fault);
            backtrace_symbols_fd(trial.stack, trial.depth, STDERR_FILENO);
        }
        unlink("p.tsv.journal");
    }
    return wrong;
}

TEST(a_failed_allocation_is_a_message_and_changes_no_file)
{
    size_t wrong = 0;
    omp_set_num_threads(1);
    json_set_alloc_funcs(json_memory, free);
    enter_scene(scratch);
    for (size_t i = 0; i < COUNT_OF(scene_calls); i++)
        wrong += fail_in_turn(scene_calls[i]);
    print_message("%zu allocations were failed\n", trial.failures);
    assert_true(trial.failures > 1000);
    assert_int_equal(wrong, 0);
}
