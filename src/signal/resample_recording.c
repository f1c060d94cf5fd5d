#include "signal/breaks.h"
#include "signal/derived.h"
#include "signal/resampler.h"

enum { MOST_PHASES = 8192 };

typedef struct {
    const pial_recording *source;
    resampler design;
    break_list old_breaks, new_breaks;
} resample_step;

static pial_status resample_part(matrix out, const resample_step *step, size_t segment_index,
                                 span wanted, span stretch)
{
    SCRATCH(scratch);
    const resampler *design = &step->design;
    size_t middle = MIN((stretch.first + stretch.count / 2) * design->down / design->up,
                        step->source->samples - 1);
    span held =
        resampler_needs(design, wanted, stretch_around(&step->old_breaks, segment_index, middle));
    matrix in;
    TRY(matrix_new(&in, scratch, out.rows, held.count));
    TRY(recording_read(in, step->source, segment_index, held.first));
#pragma omp parallel for if (out.rows * held.count > 100000)
    for (size_t i = 0; i < out.rows; i++) {
        bool is_code = step->source->sensors->channels[i].kind == KIND_TRIGGER;
        (is_code ? resampler_hold : resampler_apply)(row_of(out, i), wanted, design, row_of(in, i),
                                                     held);
    }
    return PIAL_OK;
}

static pial_status read_resampled(matrix out, const pial_recording *recording, size_t segment_index,
                                  size_t first)
{
    const resample_step *step = recording->state;
    for (size_t done = 0, count; done < out.columns; done += count) {
        span stretch = stretch_around(&step->new_breaks, segment_index, first + done);
        count = MIN(MIN(out.columns - done, recording->least_read),
                    stretch.first + stretch.count - first - done);
        TRY(resample_part(matrix_columns(out, done, count), step, segment_index,
                          (span){first + done, count}, stretch));
    }
    return PIAL_OK;
}

pial_status recording_resample(pial_recording **out, const pial_recording *source, double rate)
{
    OWNED pial_recording *recording = NULL;
    double ratio = rate / source->rate, least_error = INFINITY;
    size_t up = 1, down = 1;
    if (!(ratio >= 1e-3 && ratio <= 1e3))
        return REFUSE(
            "%s: %g Hz is too far from its rate, %g Hz.\nChange the rate by at most 1000 times.",
            name_of(source), rate, source->rate);
    for (size_t tried = 1;
         tried <= MOST_PHASES && least_error > 1e-12 && (double)tried / ratio <= 8 * MOST_PHASES;
         tried++) {
        double below = fmax(round((double)tried / ratio), 1),
               error = fabs((double)tried / below / ratio - 1);
        if (error < least_error) {
            least_error = error;
            up = tried;
            down = (size_t)below;
        }
    }
    TRY(recording_derive(&recording, source, read_resampled, &(resample_step){.source = source},
                         sizeof(resample_step)));
    resample_step *step = recording->state;
    resampler *design = &step->design;
    TRY(resampler_design(design, MEMORY(recording), up, down));
    recording->rate = source->rate * (double)up / (double)down;
    recording->samples = (source->samples * up + down - 1) / down;
    recording->first_sample = llround((double)source->first_sample * ratio);
    TRY(breaks_of(&step->old_breaks, MEMORY(recording), source));
    TRY(breaks_of(&step->new_breaks, MEMORY(recording), recording));
    /* So that what a read draws on is one of the source's own reads. */
    size_t tile = recording_tile(source), drawn = tile - MIN(tile / 2, design->weights.columns + 2);
    recording->least_read = MAX(drawn * MIN(up, down) / down, 1);
    if (source->lowpass == 0 || source->lowpass > recording->rate / 2)
        recording->lowpass = fmin(recording->rate, source->rate) / 2;
    *out = retain(up == down ? source : recording);
    return PIAL_OK;
}
