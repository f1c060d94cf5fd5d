/* Applies a filter by overlap and save: blocks of the signal are multiplied by its response in the
 * frequency domain, and the part that did not wrap round is kept. */
#include "signal/filter.h"

#include "base/parallel.h"
#include "signal/breaks.h"
#include "signal/derived.h"
#include "signal/fft.h"

#include <omp.h>
#include <string.h>

enum { BLOCK_SIZES = 3, INPUT_VALUES = 14 << 20, OUTPUT_VALUES = 6 << 20 };

typedef struct {
    fft transform;
    double *response; /* real, as the taps are symmetric about 0; divided by the size */
} filter_block;

typedef struct {
    const pial_recording *source;
    break_list breaks;
    size_t reach;                     /* taps on each side of the centre */
    filter_block blocks[BLOCK_SIZES]; /* from the least that holds the taps, doubling */
} filter_step;

/* Some channels of one stretch. */
typedef struct {
    const filter_step *step;
    matrix out, in;
    const channel *channels;
    span wanted, held, stretch;
} filter_job;

/* Sample `index`, which may lie beyond the stretch. Beyond the reflection it is 0. */
static double continued(const filter_job *job, const double *in, int64_t index)
{
    int64_t first = (int64_t)job->stretch.first, last = first + (int64_t)job->stretch.count - 1;
    int64_t end = index < first ? first : last, mirrored = 2 * end - index,
            held = (int64_t)job->held.first;
    return mirrored < first || mirrored > last ? 0 : 2 * in[end - held] - in[mirrored - held];
}

/* Fills `signal` with `count` samples from `start`. */
static void gather(double *signal, const filter_job *job, const double *in, int64_t start,
                   size_t count)
{
    int64_t first = (int64_t)job->stretch.first, end = start + (int64_t)count;
    int64_t from = MAX(start, first), to = MIN(end, first + (int64_t)job->stretch.count);
    memcpy(signal + (from - start), in + ((size_t)from - job->held.first),
           (size_t)(to - from) * sizeof *in);
    for (int64_t i = start; i < from; i++)
        signal[i - start] = continued(job, in, i);
    for (int64_t i = to; i < end; i++)
        signal[i - start] = continued(job, in, i);
}

/* A NaN would spread through the whole block. It is taken as 0, and spoils only the samples that
 * the taps carry it to. `out` is left as 0 or NAN. */
static void confine_gaps(double *out, double *signal, size_t count, size_t reach)
{
    for (size_t i = 0, spoiled_until = 0; i < count + 2 * reach; i++) {
        if (!isfinite(signal[i])) {
            signal[i] = 0;
            spoiled_until = i + 2 * reach + 1;
        }
        if (i >= 2 * reach)
            out[i - 2 * reach] = i < spoiled_until ? NAN : 0;
    }
}

static void filter_row(const filter_job *job, size_t row, double *signal, double complex *spectrum)
{
    size_t reach = job->step->reach;
    for (size_t done = 0, count; done < job->wanted.count; done += count) {
        const filter_block *block = job->step->blocks;
        while (block->transform.size < job->wanted.count - done + 2 * reach &&
               block < job->step->blocks + BLOCK_SIZES - 1)
            block++;
        size_t size = block->transform.size;
        double *out = &AT(job->out, row, done);
        count = MIN(job->wanted.count - done, size - 2 * reach);
        gather(signal, job, row_of(job->in, row),
               (int64_t)(job->wanted.first + done) - (int64_t)reach, count + 2 * reach);
        memset(signal + count + 2 * reach, 0, (size - count - 2 * reach) * sizeof *signal);
        fft_forward(spectrum, &block->transform, signal);
        bool has_gaps = !isfinite(creal(spectrum[0]));
        if (has_gaps) {
            confine_gaps(out, signal, count, reach);
            fft_forward(spectrum, &block->transform, signal);
        }
        for (size_t k = 0; k < block->transform.bins; k++)
            spectrum[k] *= block->response[k];
        fft_backward(signal, &block->transform, spectrum);
        if (has_gaps)
            vector_add(out, 1, signal + reach, count);
        else
            memcpy(out, signal + reach, count * sizeof *out);
    }
}

static pial_status filter_rows(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const filter_job *job = context;
    const fft *largest = &job->step->blocks[BLOCK_SIZES - 1].transform;
    double *signal;
    double complex *spectrum;
    ALLOCATE(scratch, signal, largest->size);
    ALLOCATE(scratch, spectrum, largest->bins);
    for (size_t row = first; row < first + count; row++)
        if (job->channels[row].kind == KIND_TRIGGER)
            memcpy(row_of(job->out, row), &AT(job->in, row, job->wanted.first - job->held.first),
                   job->wanted.count * sizeof *signal);
        else
            filter_row(job, row, signal, spectrum);
    return PIAL_OK;
}

/* With many channels and a long filter, the channels are taken a group at a time. */
static pial_status filter_stretch(matrix out, const filter_step *step, size_t segment_index,
                                  size_t first, span stretch)
{
    SCRATCH(scratch);
    size_t from = first - MIN(step->reach, first - stretch.first), *indices;
    size_t to = MIN(first + out.columns + step->reach, stretch.first + stretch.count);
    size_t group = MIN(out.rows, INPUT_VALUES / (to - from) + 1);
    filter_job job = {.step = step,
                      .wanted = {first, out.columns},
                      .held = {from, to - from},
                      .stretch = stretch};
    TRY(matrix_new(&job.in, scratch, group, to - from));
    ALLOCATE(scratch, indices, out.rows);
    for (size_t i = 0; i < out.rows; i++)
        indices[i] = i;
    for (size_t row = 0; row < out.rows; row += group) {
        job.in.rows = MIN(group, out.rows - row);
        job.out = matrix_rows(out, row, job.in.rows);
        job.channels = step->source->sensors->channels + row;
        TRY(recording_read_channels(job.in, step->source, group < out.rows ? indices + row : NULL,
                                    segment_index, from));
        TRY(parallel_tiles(filter_rows, &job, job.in.rows,
                           job.in.rows / (4 * (size_t)omp_get_max_threads()) + 1, NULL, NULL));
    }
    return PIAL_OK;
}

static pial_status read_filtered(matrix out, const pial_recording *recording, size_t segment_index,
                                 size_t first)
{
    const filter_step *step = recording->state;
    for (size_t done = 0, count; done < out.columns; done += count) {
        span stretch = stretch_around(&step->breaks, segment_index, first + done);
        count = MIN(out.columns - done, stretch.first + stretch.count - first - done);
        TRY(filter_stretch(matrix_columns(out, done, count), step, segment_index, first + done,
                           stretch));
    }
    return PIAL_OK;
}

static pial_status plan_block(filter_block *out, pool *memory, matrix taps, size_t size)
{
    SCRATCH(scratch);
    double *wrapped;
    double complex *spectrum;
    TRY(fft_plan(&out->transform, memory, size));
    ALLOCATE(memory, out->response, out->transform.bins);
    ALLOCATE(scratch, spectrum, out->transform.bins);
    ALLOCATE(scratch, wrapped, size);
    for (size_t i = 0; i < taps.columns; i++)
        wrapped[(size + i - taps.columns / 2) % size] = taps.data[i];
    fft_forward(spectrum, &out->transform, wrapped);
    for (size_t k = 0; k < out->transform.bins; k++)
        out->response[k] = creal(spectrum[k]) / (double)size;
    return PIAL_OK;
}

pial_status recording_filter(pial_recording **out, const pial_recording *source,
                             const filter_plan *plan, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *recording = NULL;
    matrix taps;
    size_t size = 512;
    TRY_AT(source->base.path, filter_design(&taps, scratch, plan, source->rate));
    TRY(recording_derive(&recording, source, read_filtered,
                         &(filter_step){.source = source, .reach = taps.columns / 2},
                         sizeof(filter_step)));
    filter_step *step = recording->state;
    TRY(breaks_of(&step->breaks, MEMORY(recording), source));
    while (size < taps.columns)
        size *= 2;
    for (size_t i = 0; i < BLOCK_SIZES; i++)
        TRY(plan_block(&step->blocks[i], MEMORY(recording), taps, size << i));
    /* Whole blocks, and many times the taps where the memory allows. */
    size_t kept = (size << (BLOCK_SIZES - 1)) - 2 * step->reach;
    size_t most = MIN(OUTPUT_VALUES / source->sensors->count + 1, 8 * kept);
    recording->least_read = most < kept ? most : most / kept * kept;
    recording->highpass = fmax(source->highpass, plan->low);
    if (plan->high > 0 && (source->lowpass == 0 || plan->high < source->lowpass))
        recording->lowpass = plan->high;
    size_t longest = 0;
    for (span stretch = {0};
         stretch.first + stretch.count < source->samples && longest < taps.columns;) {
        stretch = stretch_around(&step->breaks, 0, stretch.first + stretch.count);
        longest = MAX(longest, stretch.count);
    }
    if (longest < taps.columns)
        say_warning(options,
                    "the filter lasts %.3g s and the signal only %.3g s without a break, so the "
                    "result is distorted. Filter the continuous recording, or widen the band.",
                    (double)taps.columns / source->rate, (double)longest / source->rate);
    *out = retain(recording);
    return PIAL_OK;
}
