/* The whitened gain. */
#include "base/parallel.h"
#include "inverse/prior.h"
#include "inverse/setup/setup.h"

#include <sys/mman.h>
#include <unistd.h>

enum { GAIN_TILE = 384, STAGES = 8, LARGE = 1 << 22 /* numbers */ };

typedef struct {
    const problem *task;
    size_t first;
} gain_stage;

/* Gives the whole pages of each row's first columns back to the system, so that the lead field and
 * its whitened form are never both in memory. */
static void forget_columns(matrix gain, size_t columns)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE), bytes = columns * sizeof(double);
    for (size_t row = 0; row < gain.rows; row++) {
        char *start = (char *)row_of(gain, row);
        size_t skipped = (page - (uintptr_t)start % page) % page;
        if (bytes >= skipped + page)
            madvise(start + skipped, (bytes - skipped) / page * page, MADV_DONTNEED);
    }
}

static pial_status whiten_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const gain_stage *stage = context;
    const problem *task = stage->task;
    first += stage->first;
    size_t components = task->components;
    matrix used, out = matrix_rows(task->gain, first * components, count * components);
    TRY(matrix_new(&used, scratch, task->sensors->count, out.rows));
    for (size_t c = 0; c < used.rows; c++)
        matrix_copy(matrix_rows(used, c, 1),
                    matrix_columns(matrix_rows(task->leadfield->gain, task->leadfield_rows[c], 1),
                                   first * components, out.rows));
    matrix_product(out, used, TRANSPOSED, task->whitener, TRANSPOSED);
    for (size_t s = first; s < first + count; s++) {
        task->strengths[s] = sqrt(matrix_sum_of_squares(problem_gain(task, s)));
        task->usable[s] &= task->strengths[s] > 0;
        if (!task->usable[s])
            matrix_fill(problem_gain(task, s), 0);
    }
    return PIAL_OK;
}

static pial_status whiten_in_stages(problem *task, bool spends)
{
    const pial_leadfield *leadfield = task->leadfield;
    size_t count = task->sources->count, step = spends ? count / STAGES + 1 : count;
    if (spends) {
        ALLOCATE(MEMORY(task), task->depth_gains, count);
        depth_gains(task->depth_gains, task);
        if (leadfield->free)
            forget_columns(leadfield->free->gain, leadfield->free->gain.columns);
    }
    for (gain_stage stage = {task, 0}; stage.first < count; stage.first += step) {
        size_t sources = MIN(count - stage.first, step);
        TRY(parallel_tiles(whiten_tile, &stage, sources, GAIN_TILE / task->components, NULL, NULL));
        if (spends)
            forget_columns(leadfield->gain, (stage.first + sources) * task->components);
    }
    return PIAL_OK;
}

pial_status whiten_gain(problem *task, const problem_inputs *inputs)
{
    const bool *region = inputs->region;
    size_t count = task->sources->count, usable = 0;
    const bool *unused = task->leadfield->unused;
    ALLOCATE(MEMORY(task), task->usable, count);
    ALLOCATE(MEMORY(task), task->strengths, count);
    for (size_t s = 0; s < count; s++)
        task->usable[s] = !(unused && unused[s]) && (!region || region[s]);
    TRY(matrix_new(&task->gain, MEMORY(task), count * task->components, task->rank));
    TRY(whiten_in_stages(task, inputs->spends_leadfield && task->gain.rows * task->rank > LARGE));
    for (size_t s = 0; s < count; s++)
        usable += task->usable[s];
    if (!usable)
        return REFUSE(
            "no source%s has any gain at these channels.\nCheck %sthat the sources lie in "
            "the brain.",
            region ? " of --region" : "", region ? "the region, and " : "");
    return PIAL_OK;
}
