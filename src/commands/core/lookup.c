/* Looks up commands and their options. */
#include "commands/command.h"

#include "inverse/method.h"
#include "io/text.h"
#include "view/figure.h"

#include <string.h>

const option option_output = {.name = "output",
                              .type = OPTION_OUTPUT,
                              .value = "FILE",
                              .help =
                                  "write the result; the extension picks the format; repeatable"};
const option option_threads = {.name = "threads",
                               .type = OPTION_INTEGER,
                               .range = POSITIVE,
                               .value = "N",
                               .help = "the number of threads (default: one for each core)"};

static const option *const general_options[] = {&option_output,      &option_threads,  &option_seed,
                                                &option_length_unit, &option_encoding, NULL};

pial_status command_find(const command **out, const char *name)
{
    const command *nearest = commands[0];
    for (const command *const *row = commands + 1; *row; row++)
        if (edit_distance(name, (*row)->name) < edit_distance(name, nearest->name))
            nearest = *row;
    *out = nearest;
    if (strcmp(name, nearest->name) == 0)
        return PIAL_OK;
    if (edit_distance(name, nearest->name) <= 2)
        return MISUSE("there is no command \"%s\". Did you mean %s?", name, nearest->name);
    return MISUSE("there is no command \"%s\".\n`pial --help` lists the commands.", name);
}

pial_status command_groups(option_group **out, pool *memory, const command *which)
{
    option_group *groups = NULL;
    size_t count = 0;
    for (const option_group *group = which->groups; group && group->options; group++)
        APPEND(memory, groups, count, *group);
    for (const method *const *row = methods; which->takes_methods && *row; row++) {
        option_group group = {.options = (*row)->options};
        TRY(pool_print(&group.title, memory, "--method %s: %s", (*row)->name, (*row)->summary));
        static const option *const none[] = {NULL};
        group.options = group.options ? group.options : none;
        APPEND(memory, groups, count, group);
    }
    if (which->has_output && which->output != NOUN_REPORT)
        APPEND(memory, groups, count, (option_group){"Figures", figure_options});
    APPEND(memory, groups, count, (option_group){"General", general_options + !which->has_output});
    APPEND(memory, groups, count, (option_group){0});
    *out = groups;
    return PIAL_OK;
}

static const option *nearest_option(const option *nearest, const option *const *list,
                                    const char *name)
{
    for (; list && *list; list++)
        if (!nearest || edit_distance(name, (*list)->name) < edit_distance(name, nearest->name))
            nearest = *list;
    return nearest;
}

pial_status command_option(const option **out, const command *which, const char *name)
{
    SCRATCH(scratch);
    option_group *groups;
    TRY(command_groups(&groups, scratch, which));
    *out = nearest_option(NULL, which->arguments, name);
    for (; groups->options; groups++)
        *out = nearest_option(*out, groups->options, name);
    if (*out && strcmp(name, (*out)->name) == 0)
        return PIAL_OK;
    if (*out && edit_distance(name, (*out)->name) <= 2)
        return MISUSE("%s has no option --%s. Did you mean --%s?", which->name, name, (*out)->name);
    return MISUSE("%s has no option --%s.\n`pial %s --help` lists its options.", which->name, name,
                  which->name);
}
