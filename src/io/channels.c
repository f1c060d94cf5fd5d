#include "io/channels.h"

#include "io/lengths.h"

#include <stdlib.h>
#include <string.h>

signal_unit signal_unit_named(const char *name)
{
    /* Micro as UTF-8's two signs, as Latin-1, as Shift-JIS both raw and taken for
     * Windows-1252, and as a spreadsheet puts it in capitals. */
    static const struct {
        const char *text;
        double factor;
    } prefixes[] = {{"", 1},
                    {"m", 1e-3},
                    {"milli", 1e-3},
                    {"u", 1e-6},
                    {"micro", 1e-6},
                    {"\xC2\xB5", 1e-6},
                    {"\xCE\xBC", 1e-6},
                    {"\xB5", 1e-6},
                    {"\x83\xCA", 1e-6},
                    {"\xC6\x92\xC3\x8A", 1e-6},
                    {"\xCE\x9C", 1e-6},
                    {"n", 1e-9},
                    {"p", 1e-12},
                    {"f", 1e-15}};
    static const struct {
        const char *text;
        signal_unit meaning;
    } bases[] = {{"V", {UNIT_VOLT, 1}},
                 {"volt", {UNIT_VOLT, 1}},
                 {"volts", {UNIT_VOLT, 1}},
                 {"T", {UNIT_TESLA, 1}},
                 {"S", {UNIT_NONE, 1}},
                 {"T/m", {UNIT_TESLA_PER_METRE, 1}},
                 {"T/cm", {UNIT_TESLA_PER_METRE, 100}}};
    for (size_t p = 0; p < COUNT_OF(prefixes); p++)
        for (size_t b = 0; starts_with(name, prefixes[p].text) && b < COUNT_OF(bases); b++)
            if (same_text(name + strlen(prefixes[p].text), bases[b].text))
                return (signal_unit){bases[b].meaning.unit,
                                     prefixes[p].factor * bases[b].meaning.factor};
    return (signal_unit){UNIT_NONE, 1};
}

/* The label starts with the word, and then has no letter but perhaps one for the side. */
static bool starts_with_word(const char *label, const char *word)
{
    if (!starts_with(label, word))
        return false;
    const char *rest = label + strlen(word);
    rest += *rest && strchr("LRHVlrhv", *rest);
    return (*rest | 0x20) < 'a' || (*rest | 0x20) > 'z';
}

channel_kind kind_of_label(const char *label)
{
    static const struct {
        const char *word;
        channel_kind kind;
    } words[] = {{"ECoG", KIND_ECOG},    {"SEEG", KIND_SEEG},      {"EOG", KIND_EOG},
                 {"HEOG", KIND_EOG},     {"VEOG", KIND_EOG},       {"LEOG", KIND_EOG},
                 {"REOG", KIND_EOG},     {"ECG", KIND_ECG},        {"EKG", KIND_ECG},
                 {"EMG", KIND_EMG},      {"Status", KIND_TRIGGER}, {"Trigger", KIND_TRIGGER},
                 {"TRIG", KIND_TRIGGER}, {"STI ", KIND_TRIGGER},   {"Resp", KIND_OTHER},
                 {"SaO2", KIND_OTHER},   {"SpO2", KIND_OTHER},     {"Pleth", KIND_OTHER},
                 {"Pulse", KIND_OTHER},  {"Photic", KIND_OTHER},   {"Event", KIND_OTHER}};
    if (starts_with(label, "EEG ") || starts_with(label, "POL "))
        label += strlen("EEG ");
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (starts_with_word(label, words[i].word))
            return words[i].kind;
    return KIND_UNKNOWN;
}

channel_kind kind_of_type(const char *type)
{
    static const struct {
        const char *start;
        channel_kind kind;
    } types[] = {{"MEGGRADPLANAR", KIND_GRAD},
                 {"MEGREF", KIND_MEG_REFERENCE},
                 {"MEGOTHER", KIND_OTHER},
                 {"MEG", KIND_MAG},
                 {"DBS", KIND_SEEG},
                 {"depth", KIND_SEEG},
                 {"stereo", KIND_SEEG},
                 {"grid", KIND_ECOG},
                 {"strip", KIND_ECOG},
                 {"subdural", KIND_ECOG},
                 {"surface", KIND_ECOG},
                 {"scalp", KIND_EEG},
                 {"cup", KIND_EEG},
                 {"ring", KIND_EEG},
                 {"HEOG", KIND_EOG},
                 {"VEOG", KIND_EOG},
                 {"EKG", KIND_ECG},
                 {"TRIG", KIND_TRIGGER},
                 {"stim", KIND_TRIGGER},
                 {"MISC", KIND_OTHER}};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (starts_with(type, types[i].start))
            return types[i].kind;
    channel_kind kind = kind_named(type);
    return kind == KIND_MEG_REFERENCE ? KIND_UNKNOWN : kind; /* BIDS's REF is an electrode */
}

bool is_auxiliary_type(const char *type)
{
    static const char *const types[] = {"ADC",   "AUDIO", "DAC",  "EYEGAZE",  "FITERR",
                                        "GSR",   "HLU",   "NIRS", "PD",       "PPG",
                                        "PUPIL", "REF",   "RESP", "SYSCLOCK", "TEMP"};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (starts_with(type, types[i]))
            return true;
    return false;
}

pial_status channel_describe(double *factor, pial_sensors *sensors, size_t index, const char *label,
                             const char *unit)
{
    channel *one = &sensors->channels[index];
    signal_unit meaning = signal_unit_named(unit);
    if (*label) {
        TRY(pool_print(&one->name, MEMORY(sensors), "%s", label));
        sensors->unnamed = false;
    }
    one->kind = kind_of_label(label);
    if (one->kind == KIND_TRIGGER)
        meaning = signal_unit_named("");
    one->unit = meaning.unit;
    bool stated = *unit && !same_text(unit, "n/a") && !same_text(unit, "?");
    if (one->kind == KIND_UNKNOWN && stated && one->unit != UNIT_VOLT)
        one->kind = one->unit == UNIT_NONE    ? KIND_OTHER
                    : one->unit == UNIT_TESLA ? KIND_MAG
                                              : KIND_GRAD;
    if (factor)
        *factor = meaning.factor;
    return PIAL_OK;
}

pial_status channels_scale_to_head(pial_sensors *sensors, const char *path,
                                   const pial_options *options)
{
    SCRATCH(scratch);

    vec3 *points = NULL;
    size_t count = 0;
    double radius = 0;
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->placed) {
            one->kind = one->kind == KIND_UNKNOWN ? KIND_EEG : one->kind;
            radius += norm(one->position);
            APPEND(scratch, points, count, one->position);
        }
    if (!count)
        return PIAL_OK;
    radius /= (double)count;
    sensors->frame = FRAME_HEAD;
    sensors->idealized = radius > 0.4 && radius < 2.5;
    if (!sensors->idealized)
        sensors->unit = points_to_metres(points, count, path, options);
    double factor = sensors->idealized ? TEMPLATE_RADIUS / radius : sensors->unit.metres;
    for (size_t i = 0; i < sensors->count; i++)
        sensors->channels[i].position = scale(sensors->channels[i].position, factor);
    for (size_t i = 0; i < sensors->point_count; i++)
        sensors->points[i].position = scale(sensors->points[i].position, factor);
    return PIAL_OK;
}

static int compare_names(const void *first, const void *second)
{
    const channel *a = *(const channel *const *)first, *b = *(const channel *const *)second;
    int order = strcmp(a->name, b->name);
    return order ? order : (a > b) - (a < b);
}

pial_status channels_first_of_name(size_t **out, pool *memory, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    const channel **sorted;
    ALLOCATE(memory, *out, sensors->count);
    ALLOCATE(scratch, sorted, sensors->count);
    for (size_t i = 0; i < sensors->count; i++)
        sorted[i] = &sensors->channels[i];
    qsort(sorted, sensors->count, sizeof(const channel *), compare_names);
    for (size_t i = 0, first = 0; i < sensors->count; i++) {
        first = strcmp(sorted[i]->name, sorted[first]->name) == 0 ? first : i;
        (*out)[sorted[i] - sensors->channels] = (size_t)(sorted[first] - sensors->channels);
    }
    return PIAL_OK;
}

pial_status channels_number_repeats(pial_sensors *sensors, const char *path,
                                    const pial_options *options)
{
    SCRATCH(scratch);
    mention repeated = {0};
    size_t *first, *repeats;
    TRY(channels_first_of_name(&first, scratch, sensors));
    ALLOCATE(scratch, repeats, sensors->count);
    for (size_t i = 0; i < sensors->count; i++) {
        const char **name = &sensors->channels[i].name;
        if (first[i] != i)
            TRY(pool_print(name, MEMORY(sensors), "%s-%zu", *name, ++repeats[first[i]]));
    }
    for (size_t i = 0; i < sensors->count; i++) {
        const char **name = &sensors->channels[i].name;
        if (!repeats[i])
            continue;
        mention_add(&repeated, "%s", *name);
        TRY(pool_print(name, MEMORY(sensors), "%s-0", *name));
    }
    if (repeated.count)
        say_note(options, "%s: repeated channel names were numbered -0, -1, ...: %s.", path,
                 repeated.text);
    return PIAL_OK;
}

pial_status accept_cut_off(double found, double stated, const char *what, const char *path,
                           const pial_options *options)
{
    if (!option_flag(options, &option_partial))
        return REFUSE("the recording is cut off: it holds %.0f of %.0f %s.\nCopy or export it "
                      "again, or give --partial to take what is there.",
                      found, stated, what);
    say_warning(options, "%s: the recording is cut off; %.0f of its %.0f %s were taken.", path,
                found, stated, what);
    return PIAL_OK;
}
