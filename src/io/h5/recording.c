#include "model/recording.h"
#include "io/h5/h5.h"

static const char *const layouts[] = {
    [LAYOUT_CONTINUOUS] = "continuous", [LAYOUT_EPOCHS] = "epochs", [LAYOUT_AVERAGES] = "averages"};
static const char *const roles[] = {
    [EVENT_MARK] = "mark", [EVENT_BAD] = "bad", [EVENT_BREAK] = "break"};

static pial_status fill(matrix out, const void *item, size_t layer, size_t row, size_t column)
{
    (void)row;
    return recording_read(out, item, layer, column);
}

static pial_status read_samples(matrix out, const pial_recording *recording, size_t index,
                                size_t first)
{
    TRY_AT(recording->base.path, h5_read_tile(out, recording->state, index, 0, first));
    return PIAL_OK;
}

static void lay_out_events(h5_group group, pial_recording *recording)
{
    H5_LIST(group, "count", recording->events, recording->event_count);
    h5_within(group, LIMIT_EVENTS, recording->event_count);
    event *events = recording->events;
    size_t count = recording->event_count;
    H5_WORDS(group, "role", events, count, role, roles);
    H5_COLUMN(group, "implied", events, count, implied);
    H5_COLUMN(group, "onset", events, count, onset);
    H5_COLUMN(group, "duration", events, count, duration);
    H5_COLUMN(group, "segment", events, count, segment);
    H5_COLUMN(group, "code", events, count, code);
    H5_COLUMN(group, "text", events, count, text);
    for (size_t i = 0; i < count; i++)
        h5_require(group,
                   events[i].segment < recording->segment_count &&
                       isfinite(events[i].onset + events[i].duration),
                   "events");
}

static void lay_out(h5_group group, void *item)
{
    pial_recording *recording = item;
    h5_object(group, "sensors", &h5_sensors, &recording->sensors);
    H5_WORD(group, "layout", recording->layout, layouts);
    H5_VALUE(group, "samples", recording->samples);
    H5_VALUE(group, "rate", recording->rate);
    H5_VALUE(group, "start", recording->start);
    H5_VALUE(group, "first_sample", recording->first_sample);
    H5_VALUE(group, "highpass", recording->highpass);
    H5_VALUE(group, "lowpass", recording->lowpass);
    H5_VALUE(group, "mains", recording->mains);
    h5_group segments = h5_child(group, "segments");
    H5_LIST(segments, "count", recording->segments, recording->segment_count);
    h5_within(group, LIMIT_SEGMENTS, recording->segment_count);
    h5_within(group, LIMIT_SAMPLES, recording->samples);
    H5_COLUMN(segments, "name", recording->segments, recording->segment_count, name);
    H5_COLUMN(segments, "code", recording->segments, recording->segment_count, code);
    H5_COLUMN(segments, "trials", recording->segments, recording->segment_count, trials);
    lay_out_events(h5_child(group, "events"), recording);
    h5_require(group, recording->rate > 0 && isfinite(recording->rate + recording->start), "rate");
    h5_require(group, recording->segment_count, "segments");
    if (!h5_require(group, recording->sensors, "sensors") || !recording->sensors)
        return;
    h5_tiles tiles = {
        .shape = {recording->segment_count, recording->sensors->count, recording->samples},
        .whole_columns = true,
        .fill = fill,
        .item = recording};
    void *stored = h5_tiled(group, "values", &tiles);
    if (group.reading) {
        recording->state = stored;
        recording->read = read_samples;
    }
}

const h5_noun h5_recording = {NOUN_RECORDING, sizeof(pial_recording), lay_out};
H5_FUNCTIONS(h5_recording)
const format format_h5_recording = H5_ROW(NOUN_RECORDING);
