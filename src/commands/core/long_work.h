/* What `study` and `batch` share: they keep a journal, and can be spread over ranks. */
#pragma once

#include "commands/command.h"
#include "io/journal.h"
#include "model/table.h"

extern const command command_study, command_batch;
extern const option option_journal;

/* The two commands' `run`, with other processes to share the work; `ranks` may be NULL. */
pial_status run_study(pial_result *result, const pial_options *options, const dispatcher *ranks);
pial_status run_batch(pial_result *result, const pial_options *options, const dispatcher *ranks);

/* Adds to a key the files that a text names, whole or between commas. */
pial_status key_add_named(uint64_t *key, const char *text);

/* --journal, or else one beside the first output, or else beside `fallback` (which may be NULL).
 * The options and the files that they name join `key`. NULL without a journal, or on a rank that
 * does not lead. */
pial_status load_journal(outcome_store **out, pool *memory, uint64_t key, const char *fallback,
                         const dispatcher *ranks, const pial_options *options);
