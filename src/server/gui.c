/* The command that starts the server. It stands here, and not with the others, since the server
 * runs those: only its row in their table points this way. */
#include "io/fence.h"
#include "server/server.h"
#include "view/report/report.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { WATCH_MS = 200 };

static const option option_folders = {
    .name = "folder",
    .type = OPTION_INPUT,
    .repeatable = true,
    .fallback = ".",
    .value = "FOLDER...",
    .help = "where it may read and write; names start from the first"};
static const option option_port = {.name = "port",
                                   .type = OPTION_INTEGER,
                                   .range = NOT_NEGATIVE,
                                   .fallback = "0",
                                   .value = "N",
                                   .help = "the port on 127.0.0.1, or 0 for any free one"};
static const option option_no_browser = {
    .name = "no-browser", .type = OPTION_FLAG, .help = "only print the address"};

/* Gives the opener's process, or 0. */
static pid_t open_browser(const char *address, const pial_options *options)
{
    char *const words[] = {"xdg-open", (char *)address, NULL};
    pid_t opener = 0;
    if (option_flag(options, &option_no_browser))
        return 0;
    if ((getenv("DISPLAY") || getenv("WAYLAND_DISPLAY")) &&
        posix_spawnp(&opener, words[0], NULL, NULL, words, environ) == 0)
        return opener;
    say_note(options, "no browser could be started here: open the address yourself.");
    return 0;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    string_list given;
    server self = {.threads = option_text(options, &option_threads)};
    const char *address;
    size_t port = option_integer(options, &option_port);
    TRY(page_check("pial gui"));
    if (port > UINT16_MAX)
        return MISUSE("--port can be at most %d.", UINT16_MAX);
    TRY(option_values(&given, scratch, options, &option_folders));
    TRY(fence_raise(&self.folders, scratch, given));
    if (chdir(self.folders.items[0]) != 0)
        return REFUSE("%s: cannot be entered: %s.", self.folders.items[0], strerror(errno));
    SCRATCH(serving);
    TRY(server_start(&address, serving, &self, (uint16_t)port));
    options->callback(PIAL_MESSAGE_ADDRESS, address, 0, options->user);
    say_note(options, "serving %s%s. Ctrl-C stops it.", self.folders.items[0],
             self.folders.count > 1 ? " and the other folders" : "");
    pid_t opener = open_browser(address, options);
    while (!options->callback(PIAL_MESSAGE_PROGRESS, "serving", NAN, options->user)) {
        poll(NULL, 0, WATCH_MS);
        opener = opener && waitpid(opener, NULL, WNOHANG) ? 0 : opener;
    }
    summary_text(result->summary, "address", address);
    return PIAL_OK;
}

const command command_gui = {
    .name = "gui",
    .summary = "work in a web browser, without scripts",
    .description = "Serves the application to this computer alone, and prints its address, which "
                   "holds a secret token. It reads and writes only under the given folders, and "
                   "keeps each result in pial-runs in the first. From another computer, reach it "
                   "with ssh -L 8400:127.0.0.1:8400 and --port 8400.",
    .example = "pial gui\npial gui patient7 /data/subjects --port 8400 --no-browser",
    .arguments = OPTIONS(&option_folders),
    .groups = (const option_group[]){{"Serving", OPTIONS(&option_port, &option_no_browser)}, {0}},
    .json_only = "address",
    .run = run,
};
