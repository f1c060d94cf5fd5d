/* The option tables as JSON, from which forms and bindings are made. */
#pragma once

#include "commands/command.h"

/* Sets a command's name, texts, arguments and groups of options, without those of the methods. */
pial_status describe_command(json_t *target, const command *which);

/* Appends each method, with its options. */
void describe_methods(json_t *list);
