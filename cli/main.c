#include "base/machine.h"
#include "cli.h"
#include "linalg/blas.h"

#include <errno.h>
#include <string.h>

#ifdef PIAL_MPI
#include "mpi/ranks.h"
#else
#define ranks_begin() true
#define ranks_adopt(which, options) PIAL_OK
#define ranks_defer_to_leader()
#define ranks_end(failed, status)
#endif

static pial_status run(bool *incomplete, bool leads, int count, char **words)
{
    bool wants_help = strcmp(words[0], "help") == 0 && count > 1;
    const command *which;
    TRY(command_find(&which, words[wants_help]));
    OWNED pial_options *options = NULL;
    print_flags flags = {.help = wants_help};
    TRY(pial_options_new(&options));
    TRY(parse_arguments(options, &flags, which, wants_help ? 0 : count - 1, words + 1));
    if (flags.help)
        return leads ? print_help(which) : PIAL_OK;

    console screen;
    OWNED pial_result *result = NULL;
    console_attach(&screen, options, flags.quiet);
    command adopted = *which;
    TRY(ranks_adopt(&adopted, options));
    pial_status status = command_run(&result, &adopted, options);
    console_close_line(&screen);
    TRY(status);
    if (!leads)
        return PIAL_OK;
    *incomplete = result->incomplete;
    return flags.json ? print_json(result->summary)
                      : print_summary(result->summary, which->json_only);
}

int main(int count, char **words)
{
    if (count < 2) {
        print_overview(stderr);
        return 2;
    }
    prepare_heap();
    signals_attach();
    blas_choose_kernels();
    bool leads = ranks_begin(), incomplete = false;
    pial_status status = PIAL_OK;
    bool wants_version = strcmp(words[1], "--version") == 0;
    bool wants_overview = strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 ||
                          (count == 2 && strcmp(words[1], "help") == 0);
    if (!wants_version && !wants_overview)
        status = run(&incomplete, leads, count - 1, words + 1);
    else if (leads && wants_version)
        print_version();
    else if (leads)
        print_overview(stdout);
    if ((status == PIAL_OK && fflush(stdout) != 0) || ferror(stdout))
        status = FAIL(PIAL_ERROR_SYSTEM, "standard output cannot be written: %s.", strerror(errno));
    if (status == PIAL_OK) {
        ranks_end(false, 0);
        return incomplete;
    }
    ranks_defer_to_leader();
    fputs("pial: ", stderr);
    print_safely(stderr, pial_last_error(), (int)strlen("pial: "));
    fputc('\n', stderr);
    end_if_stopped();
    int code = status == PIAL_ERROR_USAGE ? 2 : 1;
    ranks_end(true, code);
    return code;
}
