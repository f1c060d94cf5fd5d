#include "base/threads.h"

#include <omp.h>

static void give_back(void *before)
{
    omp_set_num_threads(*(int *)before);
}

pial_status threads_use(pool *memory, int wanted)
{
    int *before;
    ALLOCATE(memory, before, 1);
    *before = omp_get_max_threads();
    omp_set_num_threads(wanted ? wanted : *before);
    return pool_defer(memory, give_back, before);
}
