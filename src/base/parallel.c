#include "base/parallel.h"

#include "base/plain_locale.h"
#include "base/shortage.h"

#include <omp.h>
#include <stdio.h>

static pial_status do_tile(tile_job job, void *context, size_t first, size_t count)
{
    PLAIN_LOCALE;
    size_t shortages = shortage_count();
    return unless_short(shortages, job(context, first, count));
}

pial_status parallel_tiles(tile_job job, void *context, size_t total, size_t tile,
                           const char *stage, const pial_options *options)
{
    size_t tiles = (total + tile - 1) / tile;
    atomic_size_t done = 0;
    atomic_int outcome = PIAL_OK;
    char message[MESSAGE_SIZE];
    bool may_report = stage && !omp_in_parallel();
#pragma omp parallel for schedule(dynamic) if (tiles > 1)
    for (size_t t = 0; t < tiles; t++) {
        if (atomic_load(&outcome) != PIAL_OK)
            continue;
        pial_status status = do_tile(job, context, t * tile, MIN(tile, total - t * tile));
        size_t finished = atomic_fetch_add(&done, 1) + 1;
        if (status == PIAL_OK && may_report && omp_get_thread_num() == 0)
            status = say_progress(options, stage, finished, tiles);
        int so_far = PIAL_OK;
        if (status != PIAL_OK && atomic_compare_exchange_strong(&outcome, &so_far, (int)status))
            snprintf(message, sizeof message, "%s", pial_last_error());
    }
    pial_status status = (pial_status)atomic_load(&outcome);
    return status == PIAL_OK ? PIAL_OK : FAIL(status, "%s", message);
}
