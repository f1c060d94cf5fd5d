#include "base/machine.h"

#include "base/words.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

static double container_limit(const char *path)
{
    char line[32];
    double limit;
    FILE *file = fopen(path, "re");
    bool known = file && fgets(line, sizeof line, file) && parse_number(&limit, line);
    if (file)
        fclose(file);
    return known ? limit : INFINITY;
}

pial_status check_memory(double bytes, const char *job, const char *way_out)
{
    double most = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit own;
    if (getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
        most = fmin(most, (double)own.rlim_cur);
    most = fmin(most, fmin(container_limit("/sys/fs/cgroup/memory.max"),
                           container_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes")));
    if (bytes <= most)
        return PIAL_OK;
    return FAIL(PIAL_ERROR_MEMORY, "%s needs about %.1f GB of memory, and there are %.1f GB.\n%s",
                job, bytes / 1e9, most / 1e9, way_out);
}

void prepare_heap(void)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum { RESERVE = 48 << 20 };
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_TOP_PAD, RESERVE);
    char *start = sbrk(0), *volatile growth = malloc(OWN_MAPPING / 16), *end = sbrk(0);
    free(growth);
    mallopt(M_TOP_PAD, OWN_MAPPING / 16);
    start -= (uintptr_t)start % page;
    madvise(start, (size_t)(end - start), MADV_HUGEPAGE);
#endif
}
