#include "model/spelling.h"

#include <string.h>

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

size_t stem_length(const char *name)
{
    size_t length = strlen(name);
    while (length && is_digit(name[length - 1]))
        length--;
    return length;
}

/* In lower case, without blanks, punctuation and leading zeros. "G1-2" stays apart from "G12", and
 * a primed depth electrode (A'1) from its twin on the other side (A1). */
static pial_status plain_spelling(const char **out, pool *memory, const char *name, size_t length)
{
    char *key;
    ALLOCATE(memory, key, length + 1);
    *out = key;
    bool after_digit = false;
    for (const char *at = name, *end = name + length; at < end; at++) {
        if (strchr(" ._-", *at))
            continue;
        if (is_digit(*at) && (at == name || !is_digit(at[-1]))) {
            while (*at == '0' && at + 1 < end && is_digit(at[1]))
                at++;
            if (after_digit)
                *key++ = '-';
        }
        after_digit = is_digit(*at);
        bool prime = starts_with(at, "’") || starts_with(at, "′");
        *key++ = (char)(prime ? '\'' : *at >= 'A' && *at <= 'Z' ? *at | 0x20 : *at);
        at += prime ? 2 : 0;
    }
    return PIAL_OK;
}

/* The dash before CTF's serial number ("MLC11-1609"), or NULL. "G100-101" is a bipolar pair. */
static const char *serial_number(const char *name)
{
    const char *dash = strrchr(name, '-'), *number = dash;
    if (!dash)
        return NULL;
    size_t digits = strspn(dash + 1, "0123456789");
    while (number > name && is_digit(number[-1]))
        number--;
    return digits >= 3 && digits <= 5 && !dash[1 + digits] && number > name && number < dash &&
                   fabs(scan_number(number, NULL) - scan_number(dash + 1, NULL)) > 1
               ? dash
               : NULL;
}

/* A system has one serial number. "G93-101" and "G94-102" are pairs across a grid. */
static bool share_serial_number(const char *const *names, size_t count)
{
    const char *shared = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *own = serial_number(names[i]);
        if (own && shared && strcmp(own, shared) != 0)
            return false;
        shared = own ? own : shared;
    }
    return true;
}

/* Leaves out a type before the name and a common reference after it. A second electrode
 * ("C3-A2", "G1-G2") stays: such a channel is not the potential of one contact. */
static pial_status undecorate(spelling *one, pool *memory, bool has_serial)
{
    static const char *const types[] = {"EEG", "ECoG", "sEEG", "iEEG", "POL"};
    static const char *const references[] = {"Ref", "Ref1", "Org", "LE",   "AR",
                                             "AV",  "Avg",  "CAR", "A1A2", "M1M2"};
    const char *name = one->keys[EXACT] + strspn(one->keys[EXACT], " ");
    for (size_t i = 0; i < COUNT_OF(types) && !one->prefix; i++) {
        size_t length = strlen(types[i]);
        if (starts_with(name, types[i]) && name[length] && strchr(" _-:.", name[length])) {
            name += length + 1;
            one->prefix = i + 1;
        }
    }
    size_t length = strlen(name), last = length;
    while (last && !strchr("-_ :", name[last - 1]))
        last--;
    for (size_t i = 0; last > 1 && i < COUNT_OF(references); i++)
        if (same_text(name + last, references[i]))
            length = last - 1;
    if (has_serial && serial_number(name))
        length = last - 1;
    return plain_spelling(&one->keys[UNDECORATED], memory, name, length);
}

/* T3 to T6 became T7, T8, P7 and P8 on the scalp. On a strip they are other contacts. */
static void modernize(spelling *one, bool on_scalp)
{
    static const char *const renamed[][2] = {
        {"t3", "t7"}, {"t4", "t8"}, {"t5", "p7"}, {"t6", "p8"}};
    one->keys[MODERN_NAME] = on_scalp ? one->keys[UNDECORATED] : "";
    for (size_t k = 0; k < COUNT_OF(renamed); k++)
        if (strcmp(one->keys[MODERN_NAME], renamed[k][0]) == 0)
            one->keys[MODERN_NAME] = renamed[k][1];
}

static pial_status spell(spelling *out, pool *memory, const char *name, bool has_serial)
{
    *out = (spelling){.keys = {name}};
    TRY(plain_spelling(&out->keys[PLAIN_SPELLING], memory, name, strlen(name)));
    return undecorate(out, memory, has_serial);
}

pial_status bare_spelling(const char **out, pool *memory, const char *name)
{
    spelling one = {.keys = {name}};
    TRY(undecorate(&one, memory, false));
    *out = one.keys[UNDECORATED];
    return PIAL_OK;
}

/* FNV-1a. */
static size_t bucket_of(const name_index *index, const char *key)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *key; key++)
        hash = (hash ^ (unsigned char)*key) * 0x100000001b3U;
    return hash % index->buckets;
}

static pial_status fill_buckets(name_index *index, pool *memory, match_step step)
{
    ALLOCATE(memory, index->firsts[step], index->buckets);
    ALLOCATE(memory, index->nexts[step], index->count);
    for (size_t b = 0; b < index->buckets; b++)
        index->firsts[step][b] = NO_INDEX;
    for (size_t i = index->count; i--;) {
        const char *key = index->items[i].keys[step];
        size_t *first = &index->firsts[step][bucket_of(index, key)];
        index->nexts[step][i] = *first;
        *first = *key ? i : *first;
    }
    return PIAL_OK;
}

pial_status name_index_build(name_index *out, pool *memory, const char *const *names, size_t count)
{
    bool has_serial = share_serial_number(names, count);
    *out = (name_index){.count = count, .buckets = 2 * count + 1};
    ALLOCATE(memory, out->items, count);
    for (size_t i = 0; i < count; i++) {
        TRY(spell(&out->items[i], memory, names[i], has_serial));
        out->on_scalp |= strcmp(out->items[i].keys[UNDECORATED], "cz") == 0;
    }
    for (size_t i = 0; i < count; i++)
        modernize(&out->items[i], out->on_scalp);
    for (int step = 0; step < STEP_COUNT; step++)
        TRY(fill_buckets(out, memory, (match_step)step));
    return PIAL_OK;
}

pial_status name_index_of_sensors(name_index *out, pool *memory, const pial_sensors *sensors)
{
    const char **names;
    TRY(sensors_names(&names, memory, sensors));
    return name_index_build(out, memory, names, sensors->count);
}

agreeing agreeing_with(const name_index *index, const spelling *one, match_step step)
{
    size_t first = index->firsts[step][bucket_of(index, one->keys[step])];
    return (agreeing){.index = index, .one = one, .step = step, .next = first};
}

bool next_agreeing(agreeing *each)
{
    const char *key = each->one->keys[each->step];
    while (each->next != NO_INDEX) {
        each->item = each->next;
        each->next = each->index->nexts[each->step][each->item];
        if (strcmp(each->index->items[each->item].keys[each->step], key) != 0)
            continue;
        size_t ours = each->one->prefix, theirs = each->index->items[each->item].prefix;
        /* "EEG 1" is not "ECoG 1". */
        if (each->step < UNDECORATED || !is_digit(*key) || !ours || !theirs || ours == theirs)
            return true;
    }
    return false;
}

pial_status name_index_find(size_t *out, const name_index *index, const char *name)
{
    SCRATCH(scratch);
    spelling one;
    TRY(spell(&one, scratch, name, false));
    modernize(&one, index->on_scalp);
    *out = NO_INDEX;
    for (int step = 0; step < STEP_COUNT; step++) {
        agreeing each = agreeing_with(index, &one, (match_step)step);
        if (!next_agreeing(&each))
            continue;
        size_t found = each.item;
        *out = next_agreeing(&each) ? NO_INDEX : found;
        break;
    }
    return PIAL_OK;
}
