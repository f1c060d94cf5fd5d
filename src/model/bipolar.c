#include "model/bipolar_names.h"

#include "base/say.h"
#include "model/montage.h"

#include <string.h>

static bool may_be_electrode(const channel *one)
{
    return kind_is_electrode(one->kind) || one->kind == KIND_UNKNOWN;
}

static pial_status likely_pairs(name_halves **out, pool *memory, const pial_sensors *sensors)
{
    ALLOCATE(memory, *out, sensors->count);
    for (size_t i = 0; i < sensors->count; i++)
        if (may_be_electrode(&sensors->channels[i]))
            TRY(name_likely_pair(&(*out)[i], memory, sensors->channels[i].name));
    return PIAL_OK;
}

static double number_of(const char *name)
{
    return scan_number(name + strcspn(name, "0123456789"), NULL);
}

pial_status sensors_find_bipolar(bool *out, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    name_halves *halves;
    const char *reference = NULL;
    size_t whole = 0, sharing = 0, abridged = 0, adjacent = 0;
    TRY(likely_pairs(&halves, scratch, sensors));
    for (const name_halves *one = halves; one < halves + sensors->count; one++) {
        if (one->first && one->abridged) {
            abridged++;
            adjacent += fabs(number_of(one->first) - number_of(one->second)) == 1;
        } else if (one->first) {
            whole++;
            reference = reference ? reference : one->second;
            sharing += strcmp(reference, one->second) == 0;
        }
    }
    /* "G1-2" may also be the second contact of a grid's first row. */
    bool whole_are_pairs = whole < 3 || sharing < whole;
    bool abridged_are_pairs = 4 * adjacent > 3 * abridged;
    for (size_t i = 0; i < sensors->count; i++)
        out[i] = sensors->channels[i].bipolar ||
                 (halves[i].first && (halves[i].abridged ? abridged_are_pairs : whole_are_pairs));
    return PIAL_OK;
}

pial_status sensors_find_contacts(contact_pair **out, pool *memory, const pial_sensors *recorded,
                                  const pial_sensors *contacts)
{
    SCRATCH(scratch);
    size_t *same;
    name_index known = {0};
    contact_pair *pairs;
    ALLOCATE(memory, pairs, recorded->count);
    ALLOCATE(scratch, same, recorded->count);
    *out = pairs;
    for (size_t i = 0; i < recorded->count; i++)
        pairs[i] = NO_PAIR;
    if (recorded->unnamed || contacts->unnamed)
        return PIAL_OK;
    pial_status status = sensors_match(same, recorded, contacts, NULL);
    if (status != PIAL_OK && status != PIAL_ERROR_INPUT)
        return status;
    for (size_t i = 0; i < recorded->count; i++) {
        if ((status == PIAL_OK && same[i] != NO_INDEX) || !may_be_electrode(&recorded->channels[i]))
            continue;
        if (!known.items)
            TRY(name_index_of_sensors(&known, scratch, contacts));
        contact_pair pair;
        TRY(name_find_contacts(&pair, &known, recorded->channels[i].name));
        if (pair.first != NO_INDEX && may_be_electrode(&contacts->channels[pair.first]) &&
            may_be_electrode(&contacts->channels[pair.second]))
            pairs[i] = pair;
    }
    return PIAL_OK;
}

pial_status sensors_adopt_contacts(bool *paired, pial_sensors *sensors,
                                   const pial_sensors *contacts)
{
    SCRATCH(scratch);
    contact_pair *pairs;
    TRY(sensors_find_contacts(&pairs, scratch, sensors, contacts));
    *paired = false;
    for (size_t i = 0; i < sensors->count; i++)
        if (pairs[i].first != NO_INDEX)
            *paired = sensors->channels[i].bipolar = true;
    if (*paired)
        SHARE(sensors, contacts, contacts);
    return PIAL_OK;
}

/* There are only a few hundred such names, so the search stays short. */
static pial_status add_named_contact(string_list *names, pool *memory, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return PIAL_OK;
    APPEND(memory, names->items, names->count, name);
    return PIAL_OK;
}

/* The other channels, and then the electrodes that pairs such as "Fp1-F7" name. */
static pial_status contacts_from_names(pial_sensors **out, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    OWNED pial_sensors *contacts = NULL;
    name_halves *halves;
    string_list named = {0};
    bool *bipolar, certain = false;
    size_t *kept, *same, count = 0;
    ALLOCATE(scratch, bipolar, sensors->count);
    ALLOCATE(scratch, kept, sensors->count);
    TRY(sensors_find_bipolar(bipolar, sensors));
    TRY(likely_pairs(&halves, scratch, sensors));
    for (size_t i = 0; i < sensors->count; i++) {
        name_halves one = halves[i];
        if (!bipolar[i] || !one.first || !montage_has(one.first) || !montage_has(one.second)) {
            kept[count++] = i;
            continue;
        }
        /* Strips and shafts are named F1, F2 and so on too, but their pairs keep to one stem. */
        certain |= *one.first != *one.second && sensors->channels[i].kind <= KIND_EEG;
        TRY(add_named_contact(&named, scratch, one.first));
        TRY(add_named_contact(&named, scratch, one.second));
    }
    if (!certain)
        return sensors_select(out, sensors, NULL, 0);
    TRY(sensors_select(&contacts, sensors, kept, count));
    ALLOCATE(scratch, same, named.count);
    TRY(sensors_find(same, named.items, named.count, contacts));
    for (size_t k = 0; k < named.count; k++) {
        channel added = {.kind = KIND_EEG, .unit = UNIT_VOLT};
        TRY(montage_spelling(&added.name, MEMORY(contacts), named.items[k]));
        if (same[k] == NO_INDEX)
            APPEND(MEMORY(contacts), contacts->channels, contacts->count, added);
    }
    *out = retain(contacts);
    return PIAL_OK;
}

pial_status sensors_contacts(pial_sensors **out, const pial_sensors *sensors)
{
    if (!sensors->contacts)
        return contacts_from_names(out, sensors);
    TRY(sensors_select(out, sensors->contacts, NULL, 0));
    return object_set_path(*out, sensors->base.path);
}

static pial_status describe_pair(channel *out, pool *memory, const char *name, const channel *first,
                                 const channel *second)
{
    out->bipolar = true;
    out->bad = first->bad || second->bad;
    out->placed = first->placed && second->placed;
    out->position = scale(add(first->position, second->position), 0.5);
    return pool_print(&out->name, memory, "%s", name);
}

static pial_status list_rows(pairing *found, const contact_pair *pairs,
                             const pial_sensors *recorded, const pial_sensors *contacts)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    const char **names;
    bool *joined;
    size_t *same, *firsts, count = 0;
    ALLOCATE(scratch, joined, contacts->count);
    ALLOCATE(scratch, same, contacts->count);
    ALLOCATE(scratch, firsts, contacts->count + recorded->count);
    ALLOCATE(MEMORY(found), found->rows, contacts->count + recorded->count);
    TRY(sensors_names(&names, scratch, contacts));
    TRY(sensors_find(same, names, contacts->count, recorded));
    for (size_t i = 0; i < recorded->count; i++)
        if (pairs[i].first != NO_INDEX)
            joined[pairs[i].first] = joined[pairs[i].second] = true;
    for (size_t c = 0; c < contacts->count; c++)
        if (!joined[c] || same[c] != NO_INDEX)
            found->rows[count++] = (contact_pair){c, NO_INDEX};
    size_t row = count;
    for (size_t i = 0; i < recorded->count; i++)
        if (pairs[i].first != NO_INDEX)
            found->rows[count++] = pairs[i];
    for (size_t i = 0; i < count; i++)
        firsts[i] = found->rows[i].first;
    TRY(sensors_select(&sensors, contacts, firsts, count));
    SHARE(sensors, contacts, contacts);
    for (size_t i = 0; i < recorded->count; i++)
        if (pairs[i].first != NO_INDEX)
            TRY(describe_pair(&sensors->channels[row++], MEMORY(sensors),
                              recorded->channels[i].name, &contacts->channels[pairs[i].first],
                              &contacts->channels[pairs[i].second]));
    SHARE(found, sensors, sensors);
    return PIAL_OK;
}

pial_status pairing_find(pairing **out, const pial_sensors *recorded, const pial_sensors *contacts,
                         const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pairing *found = NULL;
    contact_pair *pairs;
    mention taken = {0};
    *out = NULL;
    if (contacts->contacts) /* they are paired already */
        return PIAL_OK;
    TRY(sensors_find_contacts(&pairs, scratch, recorded, contacts));
    for (size_t i = 0; i < recorded->count; i++)
        if (pairs[i].first != NO_INDEX)
            mention_add(&taken, "\"%s\" = %s − %s", recorded->channels[i].name,
                        contacts->channels[pairs[i].first].name,
                        contacts->channels[pairs[i].second].name);
    if (!taken.count)
        return PIAL_OK;
    CREATE(found, NOUN_INTERNAL);
    TRY(list_rows(found, pairs, recorded, contacts));
    say_note(options,
             "%s: %zu channel%s taken as bipolar, each the difference of two contacts: %s.",
             name_of(recorded), taken.count, taken.count == 1 ? " is" : "s are", taken.text);
    *out = retain(found);
    return PIAL_OK;
}
