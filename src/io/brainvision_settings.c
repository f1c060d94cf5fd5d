#include "io/brainvision.h"

#include <string.h>

/* Windows drops the quotes around a value. */
static char *unquoted(char *value)
{
    size_t length = strlen(value);
    if (length < 2 || value[0] != '"' || strchr(value + 1, '"') != value + length - 1)
        return value;
    value[length - 1] = 0;
    return value + 1;
}

pial_status settings_load(settings *out, pool *memory, const char *path,
                          const pial_options *options)
{
    line_reader lines = {0};
    const char *section = "";
    *out = (settings){0};
    TRY(text_load_verbatim(&lines.rest, memory, path, options));
    for (char *line; (line = next_filled_line(&lines, ";"));) {
        char *equals = strchr(line, '=');
        if (*line == '[') {
            section = line;
        } else if (equals && !same_text(section, "[Comment]")) {
            *equals = 0;
            APPEND(memory, out->items, out->count,
                   (setting){section, trim(line), unquoted(trim(equals + 1))});
        }
    }
    return PIAL_OK;
}

const char *setting_text(const settings *header, const char *key)
{
    for (size_t i = 0; i < header->count; i++)
        if (same_text(header->items[i].key, key))
            return header->items[i].value;
    return "";
}

double number_or(double fallback, const char *text)
{
    double value;
    return word_number(&value, text, DECIMAL_EITHER) ? value : fallback;
}

size_t setting_count(const settings *header, const char *key)
{
    double value = number_or(0, setting_text(header, key));
    return value > 0 && value < 1e15 ? (size_t)value : 0;
}

/* Old recorders write the byte 1 itself. */
static char *with_commas(char *field)
{
    char *to = field;
    for (const char *from = field; *from; from++) {
        bool escaped = from[0] == '\\' && from[1] == '1';
        *to++ = (char)(escaped || *from == '\1' ? ',' : *from);
        from += escaped;
    }
    *to = 0;
    return field;
}

void setting_fields(const char *out[SETTING_FIELDS], char *value)
{
    for (size_t i = 0; i < SETTING_FIELDS; i++)
        out[i] = value ? with_commas(trim(strsep(&value, ","))) : "";
}
