#include "api/calls.h"
#include "commands/core/describe_command.h"
#include "linalg/blas.h"

#include <string.h>

pial_status check_any_options(const pial_options *options)
{
    const command *localize;
    TRY(command_find(&localize, "localize"));
    for (size_t i = 0; options && i < options->count; i++) {
        const option *declared;
        TRY(command_option(&declared, localize, options->entries[i].name));
        TRY(options_check(options, OPTIONS(declared)));
    }
    return PIAL_OK;
}

pial_status options_with_path(pial_options **out, const pial_options *options, const option *which,
                              const char *path)
{
    TRY(check_any_options(options));
    TRY(options_copy(out, options));
    options_remove(*out, which->name);
    return pial_options_set(*out, which->name, path);
}

pial_status options_add_handle(pial_options *options, const option *which, const void *handle)
{
    return handle ? pial_options_set_handle(options, which->name, handle) : PIAL_OK;
}

pial_status run_for_item(void *out, const char *command_name, const pial_options *options)
{
    const command *which;
    OWNED pial_result *result = NULL;
    TRY(command_find(&which, command_name));
    TRY(command_run(&result, which, options));
    const void *item = retain(result->item);
    memcpy(out, &item, sizeof item);
    return PIAL_OK;
}

static pial_status hand_over(pial_result **out, pial_result *result)
{
    TRY(summary_to_text(&result->json, MEMORY(result), result->summary));
    *out = retain(result);
    return PIAL_OK;
}

pial_status pial_run(pial_result **out, const char *command_name, const pial_options *options)
{
    NEED(out && command_name);
    const command *const *row = handle_commands;
    while (*row && strcmp((*row)->name, command_name) != 0)
        row++;
    const command *which = *row;
    OWNED pial_result *result = NULL;
    if (!which)
        TRY(command_find(&which, command_name));
    TRY(command_run(&result, which, options));
    return hand_over(out, result);
}

pial_status pial_describe_commands(pial_result **out)
{
    NEED(out);
    OWNED pial_result *result = NULL;
    CREATE(result, NOUN_INTERNAL);
    TRY(summary_new(&result->summary, MEMORY(result)));
    json_t *list = summary_list(result->summary, "commands");
    for (const command *const *row = commands; *row; row++)
        TRY(describe_command(summary_object(list, NULL), *row));
    for (const command *const *row = handle_commands; *row; row++)
        TRY(describe_command(summary_object(list, NULL), *row));
    describe_methods(summary_list(result->summary, "methods"));
    return hand_over(out, result);
}

void pial_choose_blas_kernels(void)
{
    blas_choose_kernels();
}

const char *pial_result_kind(const pial_result *result)
{
    const object *item = result->item;
    return item ? noun_name(item->noun) : NULL;
}

const char *pial_result_json(const pial_result *result)
{
    return result->json;
}

const void *pial_result_handle(const pial_result *result, const char *kind)
{
    const object *item = result->item;
    return item && kind && strcmp(noun_name(item->noun), kind) == 0 ? item : NULL;
}

void pial_result_free(pial_result *result)
{
    release(result);
}
