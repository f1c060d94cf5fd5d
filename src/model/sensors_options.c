/* --kind, --pick and --bad. */
#include "model/bipolar_names.h"

#include <string.h>

const option option_kind = {.name = "kind",
                            .type = OPTION_TEXT,
                            .choices = "eeg|ecog|seeg|meg",
                            .value = "KIND",
                            .help = "what the sensors are, where their file does not say"};
const option option_pick = {
    .name = "pick",
    .type = OPTION_LIST,
    .value = "A,B",
    .help = "the channels to use, by kind (eeg, ecog, seeg, meg, grad, mag) or name"};
const option option_bad = {.name = "bad",
                           .type = OPTION_LIST,
                           .value = "A,B",
                           .help = "the channels to leave out, by name or kind"};

static bool is_of_kind(const channel *one, const char *word)
{
    return same_text(word, "meg") ? kind_is_meg(one->kind) : same_text(word, kind_name(one->kind));
}

static pial_status refuse_word(const pial_sensors *sensors, const option *which, const char *word)
{
    mention kinds = {0}, names = {0};
    bool present[KIND_COUNT] = {false};
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *one = &sensors->channels[i];
        if (!present[one->kind])
            mention_add(&kinds, "%s", kind_name(one->kind));
        present[one->kind] = true;
        mention_add(&names, "%s", one->name);
    }
    return REFUSE("%s: --%s %s names no channel of it, or none uniquely.\nIts kinds are %s; its "
                  "channels are %s.",
                  name_of(sensors), which->name, word, kinds.text, names.text);
}

static bool choose_exactly(bool *chosen, const pial_sensors *sensors, const char *word)
{
    bool found = false;
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *one = &sensors->channels[i];
        bool named = is_of_kind(one, word) || strcmp(one->name, word) == 0;
        chosen[i] |= named;
        found |= named;
    }
    return found;
}

/* Sets `chosen[i]` for the channels that the option names, and leaves the others. */
static pial_status choose(bool *chosen, const pial_sensors *sensors, const pial_options *options,
                          const option *which)
{
    SCRATCH(scratch);
    string_list words;
    name_index known = {0};
    TRY(option_values(&words, scratch, options, which));
    for (size_t w = 0; w < words.count; w++) {
        const char *word = words.items[w];
        size_t index;
        if (!*word || choose_exactly(chosen, sensors, word))
            continue;
        if (!known.items)
            TRY(name_index_of_sensors(&known, scratch, sensors));
        TRY(name_index_find(&index, &known, word));
        if (index != NO_INDEX) {
            chosen[index] = true;
            say_note(options, "--%s %s is taken as the channel %s.", which->name, word,
                     sensors->channels[index].name);
            continue;
        }
        bool found;
        TRY(choose_pairs_with(chosen, &found, sensors, word));
        if (!found && which == &option_pick)
            TRY(choose_contacts_of(chosen, &found, &known, word));
        if (!found)
            return refuse_word(sensors, which, word);
    }
    return PIAL_OK;
}

/* Amplifiers and exporters call every electrode EEG, so --kind overrules a file that has EEG alone.
 */
static channel_kind kind_to_replace(const pial_sensors *sensors, channel_kind wanted)
{
    size_t counts[KIND_COUNT] = {0};
    for (size_t i = 0; i < sensors->count; i++)
        counts[sensors->channels[i].kind]++;
    bool only_eeg = counts[KIND_EEG] && !counts[KIND_ECOG] && !counts[KIND_SEEG];
    return only_eeg && (wanted == KIND_ECOG || wanted == KIND_SEEG) ? KIND_EEG : KIND_UNKNOWN;
}

static void apply_kind(pial_sensors *sensors, const pial_options *options)
{
    bool meg = option_is(options, &option_kind, "meg");
    channel_kind wanted = meg ? KIND_MAG : kind_named(option_text(options, &option_kind));
    channel_kind replaced = kind_to_replace(sensors, wanted);
    if (replaced != KIND_UNKNOWN)
        say_note(options, "%s: its %s channels are taken as %s, as --kind says.", name_of(sensors),
                 kind_name(replaced), kind_name(wanted));
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        if (one->kind != KIND_UNKNOWN && one->kind != replaced)
            continue;
        one->kind = meg && one->unit == UNIT_TESLA_PER_METRE ? KIND_GRAD : wanted;
        if (one->unit == UNIT_NONE)
            one->unit = meg ? UNIT_TESLA : UNIT_VOLT;
    }
}

pial_status sensors_apply_options(pial_sensors *sensors, const pial_options *options)
{
    SCRATCH(scratch);
    bool *bad;
    if (option_given(options, &option_kind))
        apply_kind(sensors, options);
    ALLOCATE(scratch, bad, sensors->count);
    TRY(choose(bad, sensors, options, &option_bad));
    for (size_t i = 0; i < sensors->count; i++)
        sensors->channels[i].bad |= bad[i];
    return PIAL_OK;
}

pial_status sensors_pick(bool *picked, const pial_sensors *sensors, const pial_options *options)
{
    bool all = !option_given(options, &option_pick);
    for (size_t i = 0; i < sensors->count; i++)
        picked[i] = all;
    return choose(picked, sensors, options, &option_pick);
}
