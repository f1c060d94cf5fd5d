/* A run stops at its next progress report, and cleans up. One that is slow to get there, or is
 * asked twice, ends at once: its outputs are not in place yet, so the old files stay whole. */
#include "cli.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { PATIENCE = 2 /* s */ };

static atomic_int received;

void end_if_stopped(void)
{
    int number = atomic_load(&received);
    if (number) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static void stop_now(int number)
{
    static const char message[] = "\npial: stopped on request.\n";
    (void)number;
    ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
    (void)ignored;
    end_if_stopped();
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

static void ask_to_stop(int number)
{
    if (atomic_exchange(&received, number) == SIGINT && number == SIGINT)
        stop_now(number);
    handle(SIGALRM, stop_now);
    alarm(PATIENCE);
}

bool stop_requested(void)
{
    bool requested = atomic_load(&received);
    if (requested)
        alarm(5 * PATIENCE); /* for cleaning up */
    return requested;
}

void signals_attach(void)
{
    /* A file would take the number of a closed standard stream, and get what is printed there. */
    for (int standard = STDIN_FILENO; standard <= STDERR_FILENO; standard++)
        if (fcntl(standard, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
    handle(SIGINT, ask_to_stop);
    handle(SIGTERM, ask_to_stop);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* as under nohup */
        handle(SIGHUP, ask_to_stop);
}
