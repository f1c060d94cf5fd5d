#include "base/summary.h"

#include "base/plain_locale.h"
#include "base/shortage.h"
#include "base/words.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void drop(void *json)
{
    json_decref(json);
}

pial_status summary_keep(json_t **out, pool *memory, json_t *value)
{
    *out = NULL;
    TRY(pool_defer(memory, drop, value));
    *out = value;
    return PIAL_OK;
}

pial_status summary_new(json_t **out, pool *memory)
{
    TRY(summary_keep(out, memory, json_object()));
    return *out ? PIAL_OK : shortage(0);
}

static json_t *from_latin1(const char *text)
{
    SCRATCH(scratch);
    unsigned char *wide = pool_allocate(scratch, strlen(text), 2, 1), *end = wide;
    if (!wide)
        return NULL;
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        if (*byte >= 0x80)
            *end++ = (unsigned char)(0xC0 | *byte >> 6);
        *end++ = *byte >= 0x80 ? (unsigned char)(0x80 | (*byte & 0x3F)) : *byte;
    }
    return json_stringn((const char *)wide, (size_t)(end - wide));
}

static json_t *text_value(const char *text)
{
    errno = 0;
    json_t *string = json_string(text);
    return string || errno == ENOMEM ? string : from_latin1(text);
}

static json_t *put(json_t *target, const char *key, json_t *value)
{
    errno = 0;
    int failed =
        key ? json_object_set_new(target, key, value) : json_array_append_new(target, value);
    if (failed && target && (!value || errno == ENOMEM))
        shortage(0);
    return failed ? NULL : value;
}

void summary_number(json_t *target, const char *key, double value)
{
    put(target, key, isfinite(value) ? json_real(value) : json_null());
}

void summary_count(json_t *target, const char *key, size_t value)
{
    put(target, key, value == NO_INDEX ? json_null() : json_integer((json_int_t)value));
}

void summary_flag(json_t *target, const char *key, bool value)
{
    put(target, key, json_boolean(value));
}

void summary_text(json_t *target, const char *key, const char *text)
{
    if (text)
        put(target, key, text_value(text));
}

void summary_numbers(json_t *target, const char *key, const double *values, size_t count,
                     double factor)
{
    json_t *list = summary_list(target, key);
    for (size_t i = 0; i < count; i++)
        summary_number(list, NULL, values[i] * factor);
}

json_t *summary_object(json_t *target, const char *key)
{
    return put(target, key, json_object());
}

json_t *summary_list(json_t *target, const char *key)
{
    return put(target, key, json_array());
}

void summary_share(json_t *target, const char *key, const json_t *value)
{
    if (value)
        put(target, key, json_incref((json_t *)value));
}

void summary_merge(json_t *target, const json_t *from)
{
    json_t *other = (json_t *)from;
    if (target && other &&
        (json_is_array(other) ? json_array_extend(target, other)
                              : json_object_update(target, other)) != 0)
        shortage(0);
}

/* jansson overlooks some of its failed allocations, but those leave their errno. */
pial_status summary_to_text(const char **out, pool *memory, const json_t *value)
{
    PLAIN_LOCALE;
    errno = 0;
    char *text = json_dumps(value, JSON_COMPACT);
    bool whole = text && errno != ENOMEM;
    TRY(pool_defer(memory, free, text));
    *out = text;
    return whole ? PIAL_OK : shortage(0);
}

pial_status summary_from_text(json_t **out, pool *memory, const char *text, size_t size)
{
    PLAIN_LOCALE;
    errno = 0;
    json_t *value = json_loadb(text, size, 0, NULL);
    bool whole = value || errno != ENOMEM;
    TRY(summary_keep(out, memory, value));
    return whole ? PIAL_OK : shortage(0);
}

static const struct {
    const char *ending, *unit;
    int decimals; /* or -1 for four figures */
} units[] = {{"_mm", "mm", 1},  {"_mm2", "mm²", -1},         {"_mm3", "mm³", -1},
             {"_ms", "ms", 1},  {"_hz", "Hz", -1},           {"_nAm", "nAm", -1},
             {"_uV", "µV", -1}, {"_percent", "%", -1},       {"_db", "dB", 1},
             {"_deg", "°", 1},  {"_s_per_m", "S/m", -1},     {"_s", "s", -1},
             {"_fT", "fT", -1}, {"_fT_per_cm", "fT/cm", -1}, {"", "", -1}};

static size_t unit_of(const char *key)
{
    size_t i = 0;
    while (!ends_with(key, units[i].ending))
        i++;
    return i;
}

pial_status key_label(const char **out, pool *memory, const char *key)
{
    string_builder label = {.memory = memory};
    size_t unit = unit_of(key);
    TRY(string_append(&label, "%.*s", (int)(strlen(key) - strlen(units[unit].ending)), key));
    for (char *c = label.text; (c = strchr(c, '_'));)
        *c = ' ';
    if (*units[unit].unit)
        TRY(string_append(&label, " (%s)", units[unit].unit));
    *out = label.text;
    return PIAL_OK;
}

int key_decimals(const char *key)
{
    return units[unit_of(key)].decimals;
}
