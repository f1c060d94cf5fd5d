#include "support/check.h"

#include "kernels/isa.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TESTS = 128, SKIPPED = 77 };

static struct CMUnitTest tests[MOST_TESTS];
static test_body bodies[MOST_TESTS];
static size_t test_count;

static struct {
    pool memory;
    string_builder said;
    const char *folder;
} current;

static int record(pial_message kind, const char *text, double fraction, void *user)
{
    (void)fraction, (void)user;
    return kind != PIAL_MESSAGE_PROGRESS && string_append(&current.said, "%s\n", text) != PIAL_OK;
}

bool was_said(const char *words)
{
    return current.said.text && strstr(current.said.text, words);
}

static void run_body(void **state)
{
    OWNED pial_options *options = NULL;
    current.said = (string_builder){.memory = &current.memory};
    assert_ok(pial_options_new(&options));
    pial_options_set_callback(options, record, NULL);
    (*(test_body *)*state)(&current.memory, options);
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *walk)
{
    (void)facts, (void)type, (void)walk;
    return remove(path);
}

static int clean_up(void **state)
{
    (void)state;
    if (current.folder)
        nftw(current.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    current.folder = NULL;
    pool_clear(&current.memory);
    return 0;
}

void register_test(const char *name, test_body body)
{
    if (test_count == MOST_TESTS)
        abort();
    bodies[test_count] = body;
    tests[test_count] = (struct CMUnitTest){name, run_body, NULL, clean_up, &bodies[test_count]};
    test_count++;
}

void check_status(pial_status status, const char *words, const char *file, int line)
{
    if (words ? status != PIAL_OK && strstr(pial_last_error(), words) : status == PIAL_OK)
        return;
    print_error("expected %s, got: %s\n", words ? words : "success",
                status ? pial_last_error() : "success");
    _fail(file, line);
}

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line)
{
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%s is %.10g, not within %.3g of %.10g\n", what, value, tolerance, expected);
    _fail(file, line);
}

void *test_memory(size_t count, size_t size)
{
    void *memory = pool_allocate(&current.memory, count, 1, size);
    assert_non_null(memory);
    return memory;
}

const char *temporary_path(const char *name)
{
    const char *path, *root = getenv("TMPDIR");
    if (!current.folder) {
        assert_ok(
            pool_print(&current.folder, &current.memory, "%s/pial-XXXXXX", root ? root : "/tmp"));
        assert_non_null(mkdtemp((char *)current.folder));
    }
    assert_ok(pool_print(&path, &current.memory, "%s/%s", current.folder, name));
    return path;
}

const char *temporary_file(const char *name, const void *content, size_t size)
{
    const char *path = temporary_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(content, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *temporary_text(const char *name, const char *text)
{
    return temporary_file(name, text, strlen(text));
}

/* The address sanitizer asks for these. An impossible size is a message, as it is without it. */
__attribute__((visibility("default"))) const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "allocator_may_return_null=1";
}

/* HDF5 does not free a header whose checksum is wrong. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void);
const char *__lsan_default_suppressions(void)
{
    return "leak:libhdf5";
}

int main(void)
{
    if (isa_check() != PIAL_OK)
        return SKIPPED;
    return _cmocka_run_group_tests("pial", tests, test_count, NULL, NULL);
}
