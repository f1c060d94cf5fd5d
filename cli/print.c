/* Prints a command's summary for people: values as lines, lists of objects as tables. */
#include "base/shortage.h"
#include "cli.h"

#include <math.h>
#include <string.h>

enum { MOST_ITEMS = 8, MOST_ROWS = 40, MOST_COLUMNS = 32 };

static pial_status append_number(string_builder *text, const char *key, double value)
{
    int decimals = strcmp(key, "orientation") == 0 ? 2 : key_decimals(key);
    if (decimals < 0 && (fabs(value) < 1000 || fabs(value) >= 1e7))
        return string_append(text, "%.4g", value);
    decimals = MAX(decimals, 0);
    return string_append(text, "%.*f", decimals,
                         fabs(value) < 0.5 * pow(10, -decimals) ? 0 : value);
}

static pial_status append_value(string_builder *text, const char *key, json_t *value)
{
    const char *name;
    json_t *item;
    size_t count = json_array_size(value), start = text->length;
    for (size_t i = 0; i < MIN(count, (size_t)MOST_ITEMS); i++) {
        TRY(string_append(text, "%s",
                          i == 0                                    ? ""
                          : json_is_array(json_array_get(value, i)) ? "; "
                                                                    : ", "));
        TRY(append_value(text, key, json_array_get(value, i)));
    }
    if (count > MOST_ITEMS)
        return string_append(text, " and %zu more", count - MOST_ITEMS);
    json_object_foreach (value, name, item) {
        const char *label;
        TRY(key_label(&label, text->memory, name));
        TRY(string_append(text, "%s%s ", text->length > start ? ", " : "", label));
        TRY(append_value(text, name, item));
    }
    if (json_is_real(value))
        return append_number(text, key, json_real_value(value));
    if (json_is_integer(value))
        return string_append(text, "%lld", json_integer_value(value));
    if (json_is_boolean(value))
        return string_append(text, json_is_true(value) ? "yes" : "no");
    if (json_is_string(value))
        return string_append(text, "%s", json_string_value(value));
    return text->length > start ? PIAL_OK
                                : string_append(text, json_is_array(value) ? "none" : "-");
}

static pial_status text_of(const char **out, pool *memory, const char *key, json_t *value)
{
    string_builder text = {.memory = memory};
    TRY(append_value(&text, key, value));
    *out = text.text;
    return PIAL_OK;
}

static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

static bool is_hidden(const char *key, const char *hidden)
{
    if (strcmp(key, "notes") == 0 || strcmp(key, "warnings") == 0)
        return true;
    for (size_t length; hidden && *hidden; hidden += length + (hidden[length] != 0)) {
        length = strcspn(hidden, " ");
        if (length == strlen(key) && strncmp(hidden, key, length) == 0)
            return true;
    }
    return false;
}

/* The keys that have a value in any row, in order of appearance. */
static size_t table_keys(const char **keys, json_t *rows, const char *hidden)
{
    size_t count = 0;
    for (size_t r = 0; r < json_array_size(rows); r++) {
        const char *key;
        json_t *value;
        json_object_foreach (json_array_get(rows, r), key, value) {
            size_t k = 0;
            while (k < count && strcmp(keys[k], key) != 0)
                k++;
            if (k == count && count < MOST_COLUMNS && !json_is_null(value) &&
                !is_hidden(key, hidden))
                keys[count++] = key;
        }
    }
    return count;
}

static pial_status print_table(const char *title, json_t *rows, const char *hidden)
{
    SCRATCH(scratch);
    const char *keys[MOST_COLUMNS], *cells[MOST_ROWS + 1][MOST_COLUMNS];
    int widths[MOST_COLUMNS] = {0};
    size_t columns = table_keys(keys, rows, hidden),
           shown = MIN(json_array_size(rows), (size_t)MOST_ROWS);
    for (size_t r = 0; r <= shown; r++)
        for (size_t k = 0; k < columns; k++) {
            TRY(r ? text_of(&cells[r][k], scratch, keys[k],
                            json_object_get(json_array_get(rows, r - 1), keys[k]))
                  : key_label(&cells[r][k], scratch, keys[k]));
            widths[k] = MAX(widths[k], width_of(cells[r][k]));
        }
    printf("\n%s\n", title);
    for (size_t r = 0; r <= shown; r++) {
        for (size_t k = 0; k < columns; k++) {
            printf("%*s", 2 + widths[k] - width_of(cells[r][k]), "");
            print_safely(stdout, cells[r][k], 0);
        }
        putchar('\n');
    }
    if (shown < json_array_size(rows))
        printf("  and %zu more rows, which --json lists\n", json_array_size(rows) - shown);
    return PIAL_OK;
}

static bool is_table(const json_t *value)
{
    return json_is_object(json_array_get(value, 0));
}

static pial_status print_object(json_t *summary, const char *hidden, int indent)
{
    SCRATCH(scratch);
    const char *key, *label, *text;
    json_t *value;
    int width = 0;
    json_object_foreach (summary, key, value) {
        TRY(key_label(&label, scratch, key));
        if (!is_hidden(key, hidden) && !is_table(value))
            width = MAX(width, width_of(label));
    }
    bool after_table = false;
    json_object_foreach (summary, key, value) {
        if (is_hidden(key, hidden))
            continue;
        TRY(key_label(&label, scratch, key));
        if (is_table(value)) {
            TRY(print_table(label, value, hidden));
            after_table = true;
            continue;
        }
        printf("%s%*s", after_table ? "\n" : "", indent, "");
        after_table = false;
        print_safely(stdout, label, 0);
        if (!indent && json_is_object(json_object_iter_value(json_object_iter(value)))) {
            putchar('\n');
            TRY(print_object(value, hidden, 2));
            continue;
        }
        TRY(text_of(&text, scratch, key, value));
        printf("%*s", 2 + width - width_of(label), "");
        print_safely(stdout, text, indent + width + 2);
        putchar('\n');
    }
    return PIAL_OK;
}

pial_status print_summary(json_t *summary, const char *hidden)
{
    return print_object(summary, hidden, 0);
}

pial_status print_json(const json_t *summary)
{
    if (json_dumpf(summary, stdout, JSON_REAL_PRECISION(12)) != 0)
        return shortage(0); /* or a failed write, which main() finds */
    putchar('\n');
    return PIAL_OK;
}
