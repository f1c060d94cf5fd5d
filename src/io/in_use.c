#include "io/in_use.h"

#include "io/fence.h"
#include "io/paths.h"

#include <string.h>
#include <unistd.h>

typedef struct record {
    pool *memory;
    string_list inputs, outputs, spent;
    struct record *outer; /* of the command that runs this one, whose files count too */
} record;

static _Thread_local record *current;

static void end(void *ended)
{
    current = ((record *)ended)->outer;
}

pial_status in_use_begin(pool *memory)
{
    record *begun;
    ALLOCATE(memory, begun, 1);
    *begun = (record){.memory = memory, .outer = current};
    current = begun;
    return pool_defer(memory, end, begun);
}

static pial_status add(pool *memory, string_list *list, const char *path)
{
    const char *kept;
    TRY(pool_print(&kept, memory, "%s", path));
    APPEND(memory, list->items, list->count, kept);
    return PIAL_OK;
}

static pial_status refuse(const char *output, const char *input)
{
    bool same = strcmp(output, input) == 0;
    return MISUSE("%s: this output would replace an input%s%s.\nChoose another name.", output,
                  same ? "" : ", ", same ? "" : input);
}

pial_status in_use_as_input(const char *path)
{
    TRY(fence_check(path));
    for (record *one = current; one; one = one->outer)
        for (size_t i = 0; i < one->outputs.count; i++)
            if (path_same_file(path, one->outputs.items[i])) {
                /* So that the output is refused even where its command does without the file. */
                TRY(add(one->memory, &one->inputs, path));
                return refuse(one->outputs.items[i], path);
            }
    return current ? add(current->memory, &current->inputs, path) : PIAL_OK;
}

pial_status in_use_check(const char *path)
{
    for (const record *one = path_exists(path) ? current : NULL; one; one = one->outer)
        for (size_t i = 0; i < one->inputs.count; i++)
            if (path_same_file(path, one->inputs.items[i]))
                return refuse(path, one->inputs.items[i]);
    return PIAL_OK;
}

pial_status in_use_as_output(const char *path)
{
    TRY(in_use_check(path));
    for (const record *one = current; one; one = one->outer)
        for (size_t i = 0; i < one->outputs.count; i++)
            if (path_same_place(path, one->outputs.items[i]))
                return MISUSE("%s: two outputs have this name.\nGive each its own.", path);
    return current ? add(current->memory, &current->outputs, path) : PIAL_OK;
}

pial_status in_use_until_done(const char *path)
{
    TRY(in_use_as_output(path));
    return current ? add(current->memory, &current->spent, path) : PIAL_OK;
}

void in_use_done(void)
{
    for (size_t i = 0; current && i < current->spent.count; i++)
        unlink(current->spent.items[i]);
}
