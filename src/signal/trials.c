#include "signal/trials.h"

#include "signal/derived.h"

#include <omp.h>

static trial_fate fate_beside(const event *other, const trial *one, const trial_set *set)
{
    const double rounding = 1e-6;
    double first = (double)one->first, end = first + (double)set->samples;
    double from = other->onset * set->source->rate, to = from + other->duration * set->source->rate;
    if (other->role == EVENT_BAD)
        return from < end - rounding && to > first + rounding ? IN_BAD_SPAN : KEPT;
    return round(from) > first && round(from) < end ? ACROSS_BREAK : KEPT;
}

/* The first trial in a later segment, or in this one and ending after `sample`. */
static trial *first_reaching(const trial_set *set, size_t segment_index, double sample)
{
    size_t low = 0, high = set->count;
    while (low < high) {
        const trial *middle = &set->trials[(low + high) / 2];
        if (middle->segment < segment_index ||
            (middle->segment == segment_index &&
             (double)middle->first + (double)set->samples <= sample))
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    }
    return set->trials + low;
}

void trials_check_place(trial_set *set)
{
    const pial_recording *source = set->source;
    trial *end = set->trials + set->count;
    for (trial *one = set->trials; one < end; one++)
        one->fate =
            one->first < 0 || (size_t)one->first + set->samples > source->samples ? OUTSIDE : KEPT;
    for (size_t i = 0; i < source->event_count; i++) {
        const event *other = &source->events[i];
        if (other->role == EVENT_MARK)
            continue;
        double last = (other->onset + fmax(other->duration, 0)) * source->rate + 1;
        for (trial *one = first_reaching(set, other->segment, other->onset * source->rate - 1);
             one < end && one->segment == other->segment && (double)one->first < last; one++)
            if (one->fate == KEPT)
                one->fate = fate_beside(other, one, set);
    }
}

/* A filtered recording costs as much for a short read as for one as long as its filter. So trials
 * that are near each other are read in one batch, which is kept for the next of them. */
typedef struct {
    const pial_recording *source;
    trial *trials;
    omp_lock_t lock;
    matrix batch;
    size_t segment;
    span held;
} trial_reader;

static pial_status hold_trial(trial_reader *reader, const pial_recording *recording, size_t index)
{
    const trial *one = &reader->trials[index];
    size_t first = (size_t)one->first, end = first + recording->samples;
    if (one->segment == reader->segment && first >= reader->held.first &&
        end <= reader->held.first + reader->held.count)
        return PIAL_OK;
    for (const trial *next = one + 1; next < reader->trials + recording->segment_count; next++) {
        size_t next_end = (size_t)next->first + recording->samples;
        if (next->segment != one->segment || next->first < one->first ||
            (size_t)next->first > end + reader->source->least_read / 4 ||
            next_end > first + reader->batch.columns)
            break;
        end = MAX(end, next_end);
    }
    reader->held.count = 0;
    TRY(recording_read(matrix_columns(reader->batch, 0, end - first), reader->source, one->segment,
                       first));
    reader->segment = one->segment;
    reader->held = (span){first, end - first};
    return PIAL_OK;
}

static pial_status read_trial(matrix out, const pial_recording *recording, size_t segment_index,
                              size_t first)
{
    trial_reader *reader = recording->state;
    const trial *one = &reader->trials[segment_index];
    if (!reader->batch.columns)
        return recording_read(out, reader->source, one->segment, (size_t)one->first + first);
    omp_set_lock(&reader->lock);
    pial_status status = hold_trial(reader, recording, segment_index);
    if (status == PIAL_OK)
        matrix_copy(out,
                    matrix_columns(reader->batch, (size_t)one->first + first - reader->held.first,
                                   out.columns));
    omp_unset_lock(&reader->lock);
    return status;
}

static void destroy_lock(void *lock)
{
    omp_destroy_lock(lock);
}

/* A single trial keeps the events that fall in it, so that a cropped recording loses none. */
static pial_status keep_events(pial_recording *recording, const pial_recording *source,
                               const trial *only)
{
    double shift = (double)only->first / source->rate,
           length = (double)recording->samples / source->rate;
    recording->first_sample += only->first;
    for (size_t i = 0; i < source->event_count; i++) {
        event one = source->events[i];
        double end = one.onset + one.duration - shift;
        if (one.segment != only->segment || end < 0 || one.onset - shift >= length)
            continue;
        one.segment = 0;
        one.onset = fmax(one.onset - shift, 0);
        one.duration = fmin(end, length) - one.onset;
        TRY(recording_add_event(recording, one));
    }
    return PIAL_OK;
}

pial_status trials_recording(pial_recording **out, const trial_set *set)
{
    const pial_recording *source = set->source;
    OWNED pial_recording *recording = NULL;
    TRY(recording_derive(&recording, source, read_trial, &(trial_reader){.source = source},
                         sizeof(trial_reader)));
    trial_reader *reader = recording->state;
    omp_init_lock(&reader->lock);
    TRY(pool_defer(MEMORY(recording), destroy_lock, &reader->lock));
    ALLOCATE(MEMORY(recording), reader->trials, set->count);
    ALLOCATE(MEMORY(recording), recording->segments, set->count);
    recording->layout = LAYOUT_EPOCHS;
    recording->samples = set->samples;
    recording->start = set->start;
    recording->events = NULL;
    recording->event_count = recording->segment_count = 0;
    for (const trial *one = set->trials; one < set->trials + set->count; one++) {
        if (one->fate != KEPT)
            continue;
        segment *epoch = &recording->segments[recording->segment_count];
        *epoch = set->conditions[one->condition];
        if (epoch->name)
            TRY(pool_print(&epoch->name, MEMORY(recording), "%s", epoch->name));
        reader->trials[recording->segment_count++] = *one;
    }
    if (recording->segment_count == 1)
        TRY(keep_events(recording, source, reader->trials));
    else if (source->least_read >= set->samples)
        TRY(matrix_new(&reader->batch, MEMORY(recording), source->sensors->count,
                       recording_tile(source)));
    if (set->baseline.count)
        return recording_subtract_baseline(out, recording, set->baseline);
    *out = retain(recording);
    return PIAL_OK;
}
