#include "commands/core/describe_command.h"

#include "inverse/method.h"

static void describe_options(json_t *list, const option *const *options)
{
    static const char *const types[] = {
        [OPTION_FLAG] = "flag",       [OPTION_INTEGER] = "integer", [OPTION_NUMBER] = "number",
        [OPTION_NUMBERS] = "numbers", [OPTION_TEXT] = "text",       [OPTION_LIST] = "list",
        [OPTION_INPUT] = "input",     [OPTION_OUTPUT] = "output"};
    for (; options && *options; options++) {
        json_t *row = summary_object(list, NULL);
        summary_text(row, "name", (*options)->name);
        summary_text(row, "type", types[(*options)->type]);
        summary_text(row, "unit", option_unit_name((*options)->unit));
        summary_text(row, "choices", (*options)->choices);
        summary_text(row, "default", (*options)->fallback);
        summary_flag(row, "repeatable",
                     (*options)->repeatable || (*options)->type == OPTION_OUTPUT);
        summary_text(row, "value", (*options)->value);
        summary_text(row, "help", (*options)->help);
    }
}

pial_status describe_command(json_t *target, const command *which)
{
    SCRATCH(scratch);
    option_group *groups;
    command without_methods = *which;
    without_methods.takes_methods = false;
    TRY(command_groups(&groups, scratch, &without_methods));
    summary_text(target, "name", which->name);
    summary_text(target, "summary", which->summary);
    summary_text(target, "description", which->description);
    summary_text(target, "json_only", which->json_only);
    summary_count(target, "required", which->required);
    summary_text(target, "output", which->has_output ? noun_name(which->output) : NULL);
    summary_flag(target, "takes_methods", which->takes_methods);
    describe_options(summary_list(target, "arguments"), which->arguments);
    json_t *list = summary_list(target, "groups");
    for (; groups->options; groups++) {
        json_t *row = summary_object(list, NULL);
        summary_text(row, "title", groups->title);
        describe_options(summary_list(row, "options"), groups->options);
    }
    return PIAL_OK;
}

void describe_methods(json_t *list)
{
    for (const method *const *row = methods; *row; row++) {
        json_t *one = summary_object(list, NULL);
        summary_text(one, "name", (*row)->name);
        summary_text(one, "summary", (*row)->summary);
        describe_options(summary_list(one, "options"), (*row)->options);
    }
}
