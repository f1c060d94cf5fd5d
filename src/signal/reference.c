#include "signal/reference.h"

#include "model/bipolar.h"
#include "signal/derived.h"

#include <stdlib.h>
#include <string.h>

static bool is_good_potential(const channel *one)
{
    return is_potential(one) && !one->bad;
}

pial_status recording_mark_dead(pial_recording **out, const pial_recording *source,
                                const pial_options *options)
{
    enum { LOOKS = 16, LOOK_SAMPLES = 256 };
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    matrix look;
    double *least, *greatest;
    size_t channels = source->sensors->count;
    mention dead = {0};
    TRY(matrix_new(&look, scratch, channels, MIN(source->samples, (size_t)LOOK_SAMPLES)));
    ALLOCATE(scratch, least, channels);
    ALLOCATE(scratch, greatest, channels);
    for (size_t i = 0; i < channels; i++)
        least[i] = greatest[i] = NAN;
    for (size_t k = 0; k < LOOKS; k++) {
        TRY(recording_read(look, source, k * source->segment_count / LOOKS,
                           k * (source->samples - look.columns) / (LOOKS - 1)));
        for (size_t i = 0; i < channels * look.columns; i++) {
            least[i / look.columns] = fmin(least[i / look.columns], look.data[i]);
            greatest[i / look.columns] = fmax(greatest[i / look.columns], look.data[i]);
        }
    }
    TRY(sensors_select(&sensors, source->sensors, NULL, 0));
    for (size_t i = 0; i < channels; i++) {
        channel *one = &sensors->channels[i];
        bool flat = least[i] == greatest[i] && source->samples > 1;
        if (!one->bad &&
            (isnan(least[i]) || (flat && (is_potential(one) || kind_is_meg(one->kind))))) {
            one->bad = true;
            mention_add(&dead, "%s", one->name);
        }
    }
    if (dead.count)
        say_warning(options, "%s: flat or NaN channels are marked bad: %s.", name_of(source),
                    dead.text);
    TRY(object_shallow_copy(out, source, sizeof *source));
    SHARE(*out, sensors, sensors);
    return PIAL_OK;
}

/* Nothing later could tell that a reference had been subtracted from such channels. */
static pial_status refuse_bipolar(const pial_recording *source)
{
    SCRATCH(scratch);
    bool *bipolar;
    mention pairs = {0};
    ALLOCATE(scratch, bipolar, source->sensors->count);
    TRY(sensors_find_bipolar(bipolar, source->sensors));
    for (size_t i = 0; i < source->sensors->count; i++)
        if (bipolar[i] && is_good_potential(&source->sensors->channels[i]))
            mention_add(&pairs, "%s", source->sensors->channels[i].name);
    if (pairs.count)
        return REFUSE("%s: bipolar channels cannot take another reference: %s.\nLeave out "
                      "--reference, or leave them out with --pick or --bad.",
                      name_of(source), pairs.text);
    return PIAL_OK;
}

typedef struct {
    const pial_recording *source;
    size_t *channels, count; /* whose mean is the reference */
} reference_step;

static pial_status read_referenced(matrix out, const pial_recording *recording,
                                   size_t segment_index, size_t first)
{
    enum { PIECE = 512 };
    const reference_step *step = recording->state;
    TRY(recording_read(out, step->source, segment_index, first));
#pragma omp parallel for if (out.columns > 8 * PIECE)
    for (size_t start = 0; start < out.columns; start += PIECE) {
        double sum[PIECE] = {0};
        size_t count = MIN(out.columns - start, (size_t)PIECE);
        for (size_t i = 0; i < step->count; i++)
            vector_add(sum, 1, &AT(out, step->channels[i], start), count);
        for (size_t i = 0; i < out.rows; i++)
            if (is_good_potential(&recording->sensors->channels[i]))
                vector_add(&AT(out, i, start), -1 / (double)step->count, sum, count);
    }
    return PIAL_OK;
}

pial_status recording_reference(pial_recording **out, const pial_recording *source,
                                string_list names)
{
    OWNED pial_recording *recording = NULL;
    const pial_sensors *sensors = source->sensors;
    size_t good = 0;
    TRY(refuse_bipolar(source));
    TRY(recording_derive(&recording, source, read_referenced, &(reference_step){.source = source},
                         sizeof(reference_step)));
    reference_step *step = recording->state;
    ALLOCATE(MEMORY(recording), step->channels, MAX(sensors->count, names.count));
    for (size_t i = 0; i < sensors->count; i++)
        if (is_good_potential(&sensors->channels[i]))
            step->channels[good++] = i;
    if (good < 2)
        return REFUSE(
            "%s: it has %zu good electrode%s, too few for a new reference.\nLeave out --reference.",
            name_of(source), good, plural(good));
    step->count = names.count ? names.count : good;
    if (names.count)
        TRY(sensors_find(step->channels, names.items, names.count, sensors));
    for (size_t i = 0; i < names.count; i++)
        if (step->channels[i] == NO_INDEX || sensors->channels[step->channels[i]].bad)
            return REFUSE("%s: the reference \"%s\" is %s.\n--reference takes average, bipolar, "
                          "none, or the names of good channels.",
                          name_of(source), names.items[i],
                          step->channels[i] == NO_INDEX ? "not among the channels"
                                                        : "a bad channel");
    *out = retain(recording);
    return PIAL_OK;
}

typedef struct {
    const pial_recording *source;
    size_t *plus, *minus; /* `minus` is NO_INDEX for a channel that stays as it is */
} bipolar_step;

static pial_status read_bipolar(matrix out, const pial_recording *recording, size_t segment_index,
                                size_t first)
{
    SCRATCH(scratch);
    const bipolar_step *step = recording->state;
    matrix all;
    TRY(matrix_new(&all, scratch, step->source->sensors->count, out.columns));
    TRY(recording_read(all, step->source, segment_index, first));
    for (size_t i = 0; i < out.rows; i++) {
        matrix_copy(matrix_rows(out, i, 1), matrix_rows(all, step->plus[i], 1));
        if (step->minus[i] != NO_INDEX)
            vector_add(row_of(out, i), -1, row_of(all, step->minus[i]), out.columns);
    }
    return PIAL_OK;
}

/* A name around its last number: "EEG A" 1 "-Ref". */
typedef struct {
    size_t stem, end;
    long number;
} contact_name;

static contact_name split_name(const char *name)
{
    const char *decoration = strcasestr(name, "-ref");
    contact_name parts = {.end = decoration ? (size_t)(decoration - name) : strlen(name)};
    for (parts.stem = parts.end;
         parts.stem && name[parts.stem - 1] >= '0' && name[parts.stem - 1] <= '9';)
        parts.stem--;
    parts.number = parts.stem < parts.end ? strtol(name + parts.stem, NULL, 10) : -2;
    return parts;
}

static size_t next_contact(const pial_sensors *sensors, const char *name)
{
    contact_name own = split_name(name);
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *other = &sensors->channels[i];
        contact_name parts = split_name(other->name);
        if (is_good_potential(other) && parts.number - 1 == own.number && parts.stem == own.stem &&
            strncmp(name, other->name, own.stem) == 0)
            return i;
    }
    return NO_INDEX;
}

pial_status recording_bipolar(pial_recording **out, const pial_recording *source)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    const channel *contacts = source->sensors->channels;
    size_t count = 0, pairs = 0;
    TRY(refuse_bipolar(source));
    TRY(recording_derive(&recording, source, read_bipolar, &(bipolar_step){.source = source},
                         sizeof(bipolar_step)));
    bipolar_step *step = recording->state;
    ALLOCATE(MEMORY(recording), step->plus, source->sensors->count);
    ALLOCATE(MEMORY(recording), step->minus, source->sensors->count);
    for (size_t i = 0; i < source->sensors->count; i++) {
        step->plus[count] = i;
        step->minus[count] = is_good_potential(&contacts[i])
                                 ? next_contact(source->sensors, contacts[i].name)
                                 : NO_INDEX;
        pairs += step->minus[count] != NO_INDEX;
        count += step->minus[count] != NO_INDEX || !is_potential(&contacts[i]);
    }
    if (!pairs)
        return REFUSE("%s: no two good contacts follow each other by name, as A1 and A2 "
                      "do.\nChoose another --reference.",
                      name_of(source));
    TRY(sensors_select(&sensors, source->sensors, step->plus, count));
    sensors->unnamed = false;
    sensors->projector_count = 0;
    SHARE(sensors, contacts, source->sensors);
    for (size_t i = 0; i < count; i++) {
        if (step->minus[i] == NO_INDEX)
            continue;
        const char *plus = contacts[step->plus[i]].name, *minus = contacts[step->minus[i]].name;
        size_t kind_word =
            starts_with(plus, "EEG ") || starts_with(plus, "POL ") ? strlen("EEG ") : 0;
        TRY(pool_print(&sensors->channels[i].name, MEMORY(sensors), "%.*s-%.*s",
                       (int)(split_name(plus).end - kind_word), plus + kind_word,
                       (int)(split_name(minus).end - kind_word), minus + kind_word));
        sensors->channels[i].bipolar = true;
        sensors->channels[i].placed = false; /* Its gain is that of its two contacts. */
    }
    SHARE(recording, sensors, sensors);
    *out = retain(recording);
    return PIAL_OK;
}
