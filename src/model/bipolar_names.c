#include "model/bipolar_names.h"

#include "model/montage.h"

#include <string.h>

/* A longer name is not read as two, so that the work for one stays small. */
enum { LONGEST_PAIR = 80 };

static const char DIGITS[] = "0123456789";

typedef struct {
    name_halves *items;
    size_t count;
} name_readings;

static size_t separator_length(const char *at)
{
    return starts_with(at, "–") || starts_with(at, "−") ? strlen("–") : strchr("-_:", *at) != NULL;
}

static pial_status readings_of_name(name_readings *out, pool *memory, const char *name)
{
    *out = (name_readings){0};
    if (strlen(name) > LONGEST_PAIR)
        return PIAL_OK;
    for (const char *at = name; *at; at++) {
        const char *end = at, *rest = at + separator_length(at);
        if (rest == at)
            continue;
        while (end > name && end[-1] == ' ')
            end--;
        rest += strspn(rest, " ");
        name_halves halves = {.second = rest, .abridged = !rest[strspn(rest, DIGITS)]};
        /* "LA1_2" is how programs tell two channels of one name apart. */
        if (end == name || !*rest || (halves.abridged && strchr("_:", *at)))
            continue;
        TRY(pool_print(&halves.first, memory, "%.*s", (int)(end - name), name));
        size_t stem = stem_length(halves.first);
        if (halves.abridged && !halves.first[stem])
            continue;
        if (halves.abridged)
            TRY(pool_print(&halves.second, memory, "%.*s%s", (int)stem, name, rest));
        APPEND(memory, out->items, out->count, halves);
    }
    return PIAL_OK;
}

pial_status name_find_contacts(contact_pair *out, const name_index *contacts, const char *name)
{
    SCRATCH(scratch);
    name_readings readings;
    contact_pair found = *out = NO_PAIR;
    TRY(readings_of_name(&readings, scratch, name));
    for (size_t i = 0; i < readings.count; i++) {
        contact_pair pair;
        TRY(name_index_find(&pair.first, contacts, readings.items[i].first));
        TRY(name_index_find(&pair.second, contacts, readings.items[i].second));
        if (pair.first == NO_INDEX || pair.second == NO_INDEX || pair.first == pair.second)
            continue;
        if (found.first != NO_INDEX && (found.first != pair.first || found.second != pair.second))
            return PIAL_OK;
        found = pair;
    }
    *out = found;
    return PIAL_OK;
}

static bool are_of_one_stem(const char *first, const char *second)
{
    size_t stem = stem_length(first);
    return stem && first[stem] && second[stem_length(second)] && stem == stem_length(second) &&
           strncmp(first, second, stem) == 0;
}

pial_status name_likely_pair(name_halves *out, pool *memory, const char *name)
{
    name_readings readings;
    *out = (name_halves){0};
    TRY(readings_of_name(&readings, memory, name));
    for (const name_halves *one = readings.items; one && one < readings.items + readings.count;
         one++) {
        const char *first, *second;
        TRY(bare_spelling(&first, memory, one->first));
        TRY(bare_spelling(&second, memory, one->second));
        bool on_scalp = !one->abridged && montage_has(first) && montage_has(second);
        if (strcmp(first, second) != 0 && (on_scalp || are_of_one_stem(first, second)))
            *out = (name_halves){first, second, one->abridged};
    }
    return PIAL_OK;
}

pial_status choose_pairs_with(bool *chosen, bool *found, const pial_sensors *pairs,
                              const char *contact)
{
    SCRATCH(scratch);
    const char *wanted, *first, *second;
    TRY(bare_spelling(&wanted, scratch, contact));
    *found = false;
    for (size_t i = 0; *wanted && i < pairs->count; i++) {
        name_readings readings;
        TRY(readings_of_name(&readings, scratch, pairs->channels[i].name));
        for (size_t k = 0; k < readings.count; k++) {
            TRY(bare_spelling(&first, scratch, readings.items[k].first));
            TRY(bare_spelling(&second, scratch, readings.items[k].second));
            /* A contact ends in a number, or is on the midline; "Ref" and "EEG" do not. */
            bool joins = (strcmp(first, wanted) == 0 || strcmp(second, wanted) == 0) &&
                         (wanted[stem_length(wanted)] || montage_has(wanted));
            chosen[i] |= joins;
            *found |= joins;
        }
    }
    return PIAL_OK;
}

pial_status choose_contacts_of(bool *chosen, bool *found, const name_index *contacts,
                               const char *pair)
{
    contact_pair both;
    TRY(name_find_contacts(&both, contacts, pair));
    *found = both.first != NO_INDEX;
    if (*found)
        chosen[both.first] = chosen[both.second] = true;
    return PIAL_OK;
}
