#include "commands/core/long_work.h"

#include "inverse/method.h"
#include "view/figure.h"

#include <string.h>

const option option_journal = {
    .name = "journal",
    .type = OPTION_TEXT,
    .value = "FILE",
    .help = "where finished parts are kept until the end (default: -o's name with .journal added)"};

pial_status key_add_named(uint64_t *key, const char *text)
{
    SCRATCH(scratch);
    string_list pieces = {0};
    TRY(key_add_file(key, text));
    if (strchr(text, ','))
        TRY(split_text(&pieces, scratch, text, ','));
    for (size_t i = 0; i < pieces.count; i++)
        TRY(key_add_file(key, pieces.items[i]));
    return PIAL_OK;
}

/* A sum over the options, so that their order counts only among those of one name. */
static pial_status add_options(uint64_t *key, const pial_options *options)
{
    for (size_t i = 0; i < options->count; i++) {
        const option_entry *entry = &options->entries[i];
        uint64_t own = 0;
        if (option_is_listed(OPTIONS(&option_output, &option_threads, &option_journal),
                             entry->name) ||
            option_is_listed(figure_options, entry->name))
            continue;
        for (size_t k = 0; k <= i; k++)
            if (strcmp(options->entries[k].name, entry->name) == 0)
                key_add(&own, entry->name, strlen(entry->name) + 1);
        key_add(&own, entry->text, strlen(entry->text) + 1);
        TRY(key_add_named(&own, entry->text));
        *key += own * (own >> 29 | 1);
    }
    return PIAL_OK;
}

pial_status load_journal(outcome_store **out, pool *memory, uint64_t key, const char *fallback,
                         const dispatcher *ranks, const pial_options *options)
{
    const char *path = option_text(options, &option_journal);
    string_list outputs;
    *out = NULL;
    TRY(option_values(&outputs, memory, options, &option_output));
    if (!path && (outputs.count || fallback))
        TRY(pool_print(&path, memory, "%s.journal", outputs.count ? outputs.items[0] : fallback));
    if (!path || (ranks && !ranks->leads))
        return PIAL_OK;
    key_add(&key, PIAL_VERSION, sizeof PIAL_VERSION);
    TRY(add_options(&key, options));
    ALLOCATE(memory, *out, 1);
    return journal_open(*out, memory, path, key);
}
