/* The program: it turns words into options, runs a command of the library, and prints. */
#pragma once

#include "commands/command.h"

typedef struct {
    bool json, quiet, help;
} print_flags;

/* Reads the words after the command's name. */
pial_status parse_arguments(pial_options *options, print_flags *flags, const command *which,
                            int count, char **words);

void print_overview(FILE *stream);
pial_status print_help(const command *which);
void print_version(void);

/* A summary as JSON, or as lines and tables without the keys in `hidden`. */
pial_status print_json(const json_t *summary);
pial_status print_summary(json_t *summary, const char *hidden);

/* Text from a file, with nothing in it that a terminal would obey. Lines after the first are
 * indented. */
void print_safely(FILE *stream, const char *text, int indent);

/* Makes a closed pipe or a limit on file sizes a failed write, and Ctrl-C or `kill` a request to
 * stop. */
void signals_attach(void);
bool stop_requested(void);

/* Ends the program by the signal that asked it to stop, if any: that tells a shell to end its loop
 * too. */
void end_if_stopped(void);

/* Notes, warnings and progress on standard error. */
typedef struct {
    bool quiet, on_terminal, line_open;
    double started, last_shown;
} console;

void console_attach(console *self, pial_options *options, bool quiet);
void console_close_line(console *self);
