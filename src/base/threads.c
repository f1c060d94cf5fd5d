/* OpenMP's count belongs to the calling thread. OpenBLAS has one for the whole process, and frees
 * buffers that may be in use when it is called with another above 1. So commands that overlap
 * agree: the later takes the earlier one's count, or 1 if that is more than it asked for. */
#include "base/threads.h"

#include <omp.h>
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int agreed, sharers;

/* What this thread's innermost command has; 0 outside any. */
static _Thread_local int own;

typedef struct {
    int own, threads;
} earlier_counts;

/* A forked process has none of the other threads. */
static void start_alone(void)
{
    pthread_mutex_init(&lock, NULL);
    sharers = own > 1;
}

static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, start_alone);
}

static void agree_on(int wanted)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    pthread_mutex_lock(&lock);
    sharers -= own > 1;
    own = wanted <= 1 || !sharers ? wanted : agreed <= wanted ? agreed : 1;
    if (own > 1) {
        agreed = own;
        sharers++;
    }
    pthread_mutex_unlock(&lock);
}

static void give_back(void *resource)
{
    const earlier_counts *before = resource;
    agree_on(before->own);
    omp_set_num_threads(own ? own : before->threads);
}

pial_status threads_use(pool *memory, int wanted)
{
    earlier_counts *before;
    ALLOCATE(memory, before, 1);
    *before = (earlier_counts){own, omp_get_max_threads()};
    agree_on(wanted);
    omp_set_num_threads(own);
    return pool_defer(memory, give_back, before);
}
