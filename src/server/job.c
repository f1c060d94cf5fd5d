#include "server/job.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { QUIET_MS = 100, GRACE_MS = 3000, ANSWER = 3 };

struct job {
    object base;
    pid_t process; /* 0 once it has ended */
    int answer;
    bool in_line;
};

/* The process notices at its next progress report, and removes its unfinished files. */
static void cancel(void *resource)
{
    const job *running = resource;
    close(running->answer);
    for (int waited = 0; running->process && !waitpid(running->process, NULL, WNOHANG);
         waited += QUIET_MS) {
        if (waited >= GRACE_MS)
            kill(running->process, SIGKILL);
        poll(NULL, 0, QUIET_MS);
    }
}

static _Noreturn void work(int answer, const server *self, const char *request)
{
    /* It must not hold open the server's sockets, nor the pipes of other jobs. */
    dup2(answer, ANSWER);
    closefrom(ANSWER + 1);
    signal(SIGPIPE, SIG_IGN);
    /* Ctrl-C reaches it through the server, which cancels it. */
    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
    FILE *stream = fdopen(ANSWER, "w");
    if (stream)
        request_answer(stream, self, request);
    _exit(!stream);
}

pial_status job_start(job **out, const server *self, const char *request)
{
    OWNED job *running = NULL;
    int ends[2];
    CREATE(running, NOUN_INTERNAL);
    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(PIAL_ERROR_SYSTEM, "the run cannot start: %s.", strerror(errno));
    pid_t process = fork();
    if (!process)
        work(ends[1], self, request);
    close(ends[1]);
    running->process = MAX(process, 0);
    running->answer = ends[0];
    TRY(pool_defer(MEMORY(running), cancel, running));
    if (process < 0)
        return FAIL(PIAL_ERROR_SYSTEM, "the run cannot start: the system has no room for it.");
    *out = retain(running);
    return PIAL_OK;
}

size_t job_read(job *running, char *buffer, size_t capacity)
{
    struct pollfd waiting = {.fd = running->answer, .events = POLLIN};
    if (!running->in_line && poll(&waiting, 1, QUIET_MS) <= 0) {
        *buffer = '\n';
        return 1;
    }
    ssize_t got = TEMP_FAILURE_RETRY(read(running->answer, buffer, capacity));
    if (got > 0) {
        running->in_line = buffer[got - 1] != '\n';
        return (size_t)got;
    }
    if (running->process && waitpid(running->process, NULL, 0) > 0)
        running->process = 0;
    return 0;
}
