/* OpenBLAS reserves its buffers while it is loaded, before main(). Under a cap on address space
 * that they would not fit, the program therefore starts again with fewer threads. */
#include "base/limits.h"
#include "base/words.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SETTING "OMP_NUM_THREADS="

static size_t usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

/* The C library has not started either, so getenv() and setenv() do not work yet. */
static void fit_threads(int count, char **words, char **environment)
{
    (void)count;
    SCRATCH(scratch);
    size_t most = threads_that_fit(), entries = 0, asked = 0;
    if (most == SIZE_MAX)
        return;
    for (; environment[entries]; entries++)
        if (!asked && strncmp(environment[entries], SETTING, strlen(SETTING)) == 0)
            asked = strtoul(environment[entries] + strlen(SETTING), NULL, 10);
    if ((asked ? asked : (size_t)sysconf(_SC_NPROCESSORS_CONF)) <= most)
        return;
    char setting[sizeof SETTING + 20],
        **changed = pool_allocate(scratch, entries + 2, 1, sizeof *changed);
    if (!changed)
        return;
    snprintf(setting, sizeof setting, SETTING "%zu", asked ? most : MIN(most, usable_cores()));
    changed[0] = setting;
    for (size_t i = 0, kept = 1; i < entries; i++)
        if (strncmp(environment[i], SETTING, strlen(SETTING)) != 0)
            changed[kept++] = environment[i];
    execve("/proc/self/exe", words, changed);
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(int, char **, char **) = fit_threads;
