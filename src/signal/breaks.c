#include "signal/breaks.h"

#include "base/order.h"

pial_status breaks_of(break_list *out, pool *memory, const pial_recording *recording)
{
    double samples = (double)recording->samples;
    *out = (break_list){.samples = recording->samples};
    for (size_t i = 0; i < recording->event_count; i++) {
        const event *one = &recording->events[i];
        double at = round(one->onset * recording->rate);
        if (one->role == EVENT_BREAK && at > 0 && at < samples)
            APPEND(memory, out->places, out->count, (double)one->segment * samples + at);
    }
    if (out->count)
        sort_rising(out->places, out->count);
    return PIAL_OK;
}

span stretch_around(const break_list *breaks, size_t segment_index, size_t sample)
{
    double start = (double)segment_index * (double)breaks->samples;
    size_t low = 0, high = breaks->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (breaks->places[middle] <= start + (double)sample)
            low = middle + 1;
        else
            high = middle;
    }
    double first = low ? fmax(breaks->places[low - 1] - start, 0) : 0;
    double end =
        fmin(low < breaks->count ? breaks->places[low] - start : INFINITY, (double)breaks->samples);
    return (span){(size_t)first, (size_t)(end - first)};
}
