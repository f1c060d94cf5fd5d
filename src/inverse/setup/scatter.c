/* Second moments of a stretch of the recording. */
#include "inverse/setup/setup.h"

enum { MOST_RANK_SAMPLES = 4096 };

pial_status scatter_of(folded_scatter *out, pool *memory, const problem *task, span part,
                       size_t gap)
{
    SCRATCH(scratch);
    size_t channels = task->sensors->count, total = part.count * task->segment_count;
    matrix tile;
    TRY(matrix_new(&tile, scratch, channels, MIN(part.count, (size_t)READ_TILE)));
    for (size_t fold = 0, done = 0; fold < FOLDS; fold++) {
        size_t end = total * (fold + 1) / FOLDS;
        TRY(matrix_new(&out->sums[fold], memory, channels, channels));
        done += MIN(gap, (end - done) / 2);
        out->counts[fold] = (double)(end - done);
        while (done < end) {
            size_t first = done % part.count;
            matrix some =
                matrix_columns(tile, 0, MIN(MIN(end - done, part.count - first), tile.columns));
            TRY(read_channels(some, task, done / part.count, part.first + first));
            matrix_add_product(out->sums[fold], 1, some, PLAIN, some, TRANSPOSED);
            done += some.columns;
        }
    }
    return PIAL_OK;
}

pial_status evidence_of(rank_evidence *out, pool *memory, const folded_scatter *scatter)
{
    size_t channels = scatter->sums[0].rows;
    *out = (rank_evidence){0};
    TRY(matrix_new(&out->values, memory, channels, channels));
    for (int fold = 0; fold < FOLDS; fold++) {
        if (fold == FOLDS - 1)
            TRY(matrix_clone(&out->part, memory, out->values));
        vector_add(out->values.data, 1, scatter->sums[fold].data, channels * channels);
        out->samples += scatter->counts[fold];
    }
    return PIAL_OK;
}

pial_status evidence_of_window(rank_evidence *out, pool *memory, const problem *task)
{
    SCRATCH(scratch);
    folded_scatter scatter;
    size_t most = MAX(MOST_RANK_SAMPLES / task->segment_count, 1);
    span part = {0, MIN(task->recording->samples, most)};
    part.first = MIN(task->window.first, task->recording->samples - part.count);
    pial_status status = scatter_of(&scatter, scratch, task, part, 0);
    /* Samples beside the window need not be numbers. */
    if (status == PIAL_ERROR_INPUT)
        status = scatter_of(&scatter, scratch, task,
                            (span){task->window.first, MIN(task->window.count, most)}, 0);
    TRY(status);
    return evidence_of(out, memory, &scatter);
}

/* A signal that fills a share b of the band up to half the rate, and is flat there once it has been
 * differenced, has second differences (π b)² / 3 times the power of its first. One whose
 * neighbouring samples correlate by ρ has (1 − ρ²) / (1 + ρ²) of its samples' worth for a
 * covariance (Bartlett 1946). */
pial_status sample_worth_of(sample_worth *out, const problem *task, span part)
{
    SCRATCH(scratch);
    matrix some;
    double bends = 0, steps = 0, count = 0;
    TRY(matrix_new(&some, scratch, task->sensors->count, MIN(part.count, (size_t)READ_TILE)));
    TRY(read_channels(some, task, 0, part.first));
    for (size_t c = 0; c < some.rows; c++) {
        const double *x = row_of(some, c);
        double first = 0, second = 0;
        for (size_t t = 2; t < some.columns; t++) {
            double step = x[t] - x[t - 1], bend = step - (x[t - 1] - x[t - 2]);
            first += step * step;
            second += bend * bend;
        }
        bends += first > 0 ? second / first : 0;
        steps += first > 0 ? first / vector_dot(x, x, some.columns) : 0;
        count += first > 0;
    }
    double correlation = count > 0 ? fmax(1 - steps / count / 2, 0) : 0;
    out->bandwidth = bends > 0 ? fmin(sqrt(3 * bends / count) / M_PI, 1) : 1;
    out->independent =
        fmin(out->bandwidth, (1 - correlation * correlation) / (1 + correlation * correlation));
    return PIAL_OK;
}
