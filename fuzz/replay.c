/* Runs each target's seeds and findings, without libFuzzer: pial_replay FOLDER, which is fuzz/. */
#include "targets.h"

#include "io/bytes.h"
#include "io/folder.h"

#include <stdlib.h>

typedef struct {
    const fuzz_target *target;
    const char *path;
    bytes content;
} stored_case;

typedef struct {
    stored_case *cases;
    size_t count;
} case_list;

static pial_status load_cases(case_list *all, pool *memory, const fuzz_target *target,
                              const char *folder, const char *kind)
{
    const char *inside;
    string_list paths;
    TRY(pool_print(&inside, memory, "%s/%s/%s/.", folder, kind, target->name));
    TRY(files_beside(&paths, memory, inside, ""));
    for (size_t i = 0; i < paths.count; i++) {
        stored_case one = {.target = target, .path = paths.items[i]};
        TRY(bytes_load(&one.content, memory, one.path));
        APPEND(memory, all->cases, all->count, one);
    }
    return PIAL_OK;
}

/* Seeds that are all refused no longer reach their parser, as after a flag has been renamed. */
static pial_status replay(const fuzz_target *target, case_list all)
{
    size_t answered = 0;
    for (size_t i = 0; i < all.count; i++) {
        const stored_case *one = &all.cases[i];
        if (one->target != target)
            continue;
        printf("%s: ", one->path);
        fflush(stdout);
        pial_status status = fuzz_run(target, one->content.data, one->content.size);
        puts(status == PIAL_OK ? "answered" : pial_last_error());
        answered += status == PIAL_OK;
    }
    return answered ? PIAL_OK : REFUSE("no case of %s gets an answer.", target->name);
}

static pial_status replay_all(const char *folder)
{
    SCRATCH(scratch);
    case_list all = {0};
    for (const fuzz_target *target = fuzz_targets; target->name; target++) {
        TRY(load_cases(&all, scratch, target, folder, "seeds"));
        TRY(load_cases(&all, scratch, target, folder, "findings"));
    }
    TRY(case_enter_folder(scratch));
    for (const fuzz_target *target = fuzz_targets; target->name; target++)
        TRY(replay(target, all));
    return PIAL_OK;
}

int main(int count, char **words)
{
    if (replay_all(count > 1 ? words[1] : "fuzz") == PIAL_OK)
        return EXIT_SUCCESS;
    puts(pial_last_error());
    return EXIT_FAILURE;
}
