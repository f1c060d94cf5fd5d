/* The option tables as JSON, from which the application makes its forms. */
#include "commands/core/describe_command.h"
#include "server/server.h"

pial_status describe_forms(const char **out, pool *memory, const server *self)
{
    SCRATCH(scratch);
    json_t *all;
    TRY(summary_new(&all, scratch));
    summary_text(all, "version", PIAL_VERSION);
    json_t *list = summary_list(all, "folders");
    for (size_t i = 0; i < self->folders.count; i++)
        summary_text(list, NULL, self->folders.items[i]);
    list = summary_list(all, "commands");
    for (const command *const *row = commands; *row; row++)
        if (!same_text((*row)->name, "gui"))
            TRY(describe_command(summary_object(list, NULL), *row));
    describe_methods(summary_list(all, "methods"));
    return summary_to_text(out, memory, all);
}
