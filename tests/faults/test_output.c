/* Files that belong together are put in place together, or not at all. */
#include "io/bytes.h"
#include "io/output.h"
#include "io/paths.h"
#include "support/check.h"

#include <dirent.h>
#include <sys/stat.h>

static size_t count_entries(void)
{
    size_t count = 0;
    DIR *folder = opendir(temporary_path(""));
    while (folder && readdir(folder))
        count++;
    if (folder)
        closedir(folder);
    return count - 2;
}

static void write_new(output_files *files, const char *name)
{
    FILE *stream;
    assert_ok(output_open(&stream, files, temporary_path(name)));
    fputs("new", stream);
}

static void assert_holds(const char *name, const char *text)
{
    SCRATCH(scratch);
    bytes content;
    assert_ok(bytes_load(&content, scratch, temporary_path(name)));
    assert_string_equal(content.data, text);
}

TEST(a_commit_that_fails_halfway_is_undone)
{
    output_files files = {.memory = scratch};
    temporary_text("replaced", "old");
    write_new(&files, "replaced");
    write_new(&files, "added");
    write_new(&files, "blocked");
    assert_int_equal(mkdir(temporary_path("blocked"), 0777), 0);
    assert_refused(output_commit(&files), "blocked: cannot be written");
    assert_holds("replaced", "old");
    assert_false(path_exists(temporary_path("added")));
}

TEST(a_commit_leaves_only_its_files)
{
    output_files files = {.memory = scratch};
    struct stat facts;
    chmod(temporary_text("first", "old"), 0640);
    write_new(&files, "first");
    write_new(&files, "second");
    assert_holds("first", "old");
    assert_ok(output_commit(&files));
    assert_holds("first", "new");
    assert_int_equal(count_entries(), 2);
    assert_int_equal(stat(temporary_path("first"), &facts), 0);
    assert_int_equal(facts.st_mode & 0777, 0640);
}
