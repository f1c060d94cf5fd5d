/* The public functions are calls of the commands' own code, with handles in place of files. */
#pragma once

#include "base/plain_locale.h"
#include "commands/command.h"
#include "commands/load/inputs.h"
#include "pial/pial.h"

/* Refuses a NULL argument of a public function. */
#define NEED(condition)                                                                            \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return MISUSE("%s() was given NULL, or nothing to work on.", __func__);                \
    } while (0)

/* "read" and "write", which the program has no use for. Ends with NULL. */
extern const command *const handle_commands[];

/* Refuses what `pial localize` would: its options take in those of the readers and writers. */
pial_status check_any_options(const pial_options *options);

/* The same, and gives a copy with a path for `which`. */
pial_status options_with_path(pial_options **out, const pial_options *options, const option *which,
                              const char *path);

/* Gives a handle for `which`, unless it is NULL. */
pial_status options_add_handle(pial_options *options, const option *which, const void *handle);

/* Runs a command, and keeps what -o would write. `out` is the address of a pointer to that. */
pial_status run_for_item(void *out, const char *command_name, const pial_options *options);
