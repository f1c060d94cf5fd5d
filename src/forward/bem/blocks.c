#include "forward/bem/blocks.h"

static single_matrix *block_at(const block_system *system, size_t row, size_t column)
{
    return &system->blocks[row * (system->count + 1) + column];
}

pial_status blocks_new(block_system *out, pool *memory, size_t capacity)
{
    *out = (block_system){.memory = memory};
    ALLOCATE(memory, out->sizes, capacity + 1);
    ALLOCATE(memory, out->signs, capacity + 1);
    ALLOCATE_2D(memory, out->blocks, capacity, capacity + 1);
    return PIAL_OK;
}

size_t blocks_add(block_system *system, size_t size, float sign)
{
    system->sizes[system->count] = size;
    system->signs[system->count] = sign;
    return system->count++;
}

void blocks_close(block_system *system, size_t sides)
{
    system->sizes[system->count] = sides;
}

pial_status blocks_get(single_matrix *out, block_system *system, size_t row, size_t column)
{
    single_matrix *block = block_at(system, row, column);
    if (!block->data)
        TRY(single_new(block, system->memory, system->sizes[row], system->sizes[column]));
    *out = *block;
    return PIAL_OK;
}

static pial_status refuse_head(void)
{
    return FAIL(PIAL_ERROR_NUMERICAL,
                "the head's equations have no solution: its surfaces may nearly touch, have sliver "
                "triangles, or enclose separate conductors.\n"
                "Check it with `pial head`, or remesh it with a lower --vertices.");
}

typedef struct {
    block_system *system;
    size_t first; /* block that is eliminated, or solved for */
    size_t count; /* that are eliminated in all */
    const pial_options *options;
    bool failed;
} elimination;

/* With the pivot s UᵀU and Xᵢ = U⁻ᵀ A(k, i), block (i, j) loses s Xᵢᵀ Xⱼ. */
static pial_status update_with(block_system *system, size_t k, size_t i)
{
    single_matrix target, left = *block_at(system, k, i);
    for (size_t j = system->factored ? system->count : i; j <= system->count; j++) {
        if (!block_at(system, k, j)->data)
            continue;
        TRY(blocks_get(&target, system, i, j));
        if (j == i)
            tiled_add_gram(target, -system->signs[k] * system->signs[i], left);
        else
            tiled_add_product(target, -system->signs[k], left, TRANSPOSED, *block_at(system, k, j));
    }
    return PIAL_OK;
}

static pial_status eliminate_one(void *context)
{
    elimination *step = context;
    block_system *system = step->system;
    size_t k = step->first;
    single_matrix pivot;
    TRY(blocks_get(&pivot, system, k, k));
    if (!system->factored)
        tiled_cholesky(pivot, &step->failed);
    for (size_t i = system->factored ? system->count : k + 1; i <= system->count; i++)
        if (block_at(system, k, i)->data)
            tiled_upper_solve(pivot, TRANSPOSED, *block_at(system, k, i));
    for (size_t i = k + 1; i < system->count; i++) {
        TRY(say_progress(step->options, "solving the head", k * system->count + i,
                         step->count * system->count));
        if (block_at(system, k, i)->data)
            TRY(update_with(system, k, i));
    }
    return PIAL_OK;
}

pial_status blocks_eliminate(block_system *system, size_t count, size_t kept,
                             const pial_options *options)
{
    for (size_t k = 0; k < count; k++) {
        elimination step = {system, k, count, .options = options};
        TRY(tiled_run(eliminate_one, &step));
        if (step.failed)
            return refuse_head();
        for (size_t i = k; k < kept && i <= system->count; i++) {
            pool_free(system->memory, block_at(system, k, i)->data);
            block_at(system, k, i)->data = NULL;
        }
    }
    return PIAL_OK;
}

static pial_status substitute(void *context)
{
    const elimination *step = context;
    block_system *system = step->system;
    for (size_t k = system->count; k-- > step->first;) {
        single_matrix sides;
        TRY(blocks_get(&sides, system, k, system->count));
        for (size_t i = k + 1; i < system->count; i++)
            if (block_at(system, k, i)->data)
                tiled_add_product(sides, -1, *block_at(system, k, i), PLAIN,
                                  *block_at(system, i, system->count));
        tiled_upper_solve(*block_at(system, k, k), PLAIN, sides);
        tiled_wait();
        single_scale(sides, system->signs[k]);
    }
    return PIAL_OK;
}

pial_status blocks_substitute(block_system *system, size_t first)
{
    return tiled_run(substitute, &(elimination){.system = system, .first = first});
}

pial_status blocks_recall(block_system *system, const cached_head *head)
{
    size_t count = system->count;
    for (size_t i = 0; i < count * count; i++) {
        if (i < head->found.count && !head->found.runs[i].size)
            continue;
        single_matrix *block = block_at(system, i / count, i % count);
        *block = single_shape(system->sizes[i / count], system->sizes[i % count]);
        TRY(cached_part(&block->data, head, i, bytes_of(*block).size));
    }
    system->factored = true;
    return PIAL_OK;
}

pial_status blocks_keep(const block_system *system, const cached_head *head,
                        const pial_options *options)
{
    SCRATCH(scratch);
    byte_runs content = {.count = system->count * system->count};
    ALLOCATE(scratch, content.runs, content.count);
    for (size_t i = 0; i < content.count; i++)
        content.runs[i] = bytes_of(*block_at(system, i / system->count, i % system->count));
    head->cache->keep(head->cache, head->key, content, options);
    return PIAL_OK;
}

typedef struct {
    single_matrix block, b;
    bool failed;
} block_job;

static pial_status factor_and_solve(void *context)
{
    block_job *job = context;
    tiled_cholesky(job->block, &job->failed);
    tiled_upper_solve(job->block, TRANSPOSED, job->b);
    tiled_upper_solve(job->block, PLAIN, job->b);
    return PIAL_OK;
}

pial_status block_solve(single_matrix block, single_matrix b)
{
    block_job job = {block, b, false};
    TRY(tiled_run(factor_and_solve, &job));
    return job.failed ? refuse_head() : PIAL_OK;
}
