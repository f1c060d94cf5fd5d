#include "base/words.h"

#include "base/plain_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool starts_with(const char *text, const char *start)
{
    for (; *start; text++, start++)
        if (lower(*text) != lower(*start))
            return false;
    return true;
}

bool same_text(const char *a, const char *b)
{
    return strlen(a) == strlen(b) && starts_with(a, b);
}

bool ends_with(const char *text, const char *end)
{
    size_t whole = strlen(text), part = strlen(end);
    return whole >= part && starts_with(text + whole - part, end);
}

double scan_number(const char *text, const char **end)
{
    return strtod_l(text, (char **)end, plain_locale());
}

bool parse_number(double *out, const char *text)
{
    const char *end;
    *out = scan_number(text, &end);
    return end != text && end[strspn(end, " \t\r\n")] == 0;
}

pial_status split_text(string_list *list, pool *memory, const char *text, char separator)
{
    for (const char *next = text; next; text = next + 1) {
        next = strchr(text, separator);
        size_t length = next ? (size_t)(next - text) : strlen(text);
        for (; length && (*text == ' ' || *text == '\t'); length--)
            text++;
        while (length && (text[length - 1] == ' ' || text[length - 1] == '\t'))
            length--;
        const char *piece;
        TRY(pool_print(&piece, memory, "%.*s", (int)length, text));
        APPEND(memory, list->items, list->count, piece);
        if (!next)
            break;
    }
    return PIAL_OK;
}

size_t edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 64 };
    size_t row[LONGEST + 1], length = strnlen(b, LONGEST);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t changed = diagonal + (lower(a[i]) != lower(b[j - 1]));
            size_t gap = MIN(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = MIN(changed, gap);
        }
    }
    return row[length];
}

void mention_add(mention *list, const char *format, ...)
{
    enum { MOST_SHOWN = 8, ITEM_SIZE = 40 };
    char *end = list->text + list->length;
    size_t room = sizeof list->text - list->length;
    if (++list->count > MOST_SHOWN) {
        snprintf(end, room, " and %zu more", list->count - list->shown);
        return;
    }
    PLAIN_LOCALE;
    char item[ITEM_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(item, sizeof item, format, arguments);
    va_end(arguments);
    list->length += (size_t)snprintf(end, room, "%s%s", list->shown++ ? ", " : "", item);
}

pial_status string_append(string_builder *builder, const char *format, ...)
{
    PLAIN_LOCALE;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    size_t more = (size_t)MAX(length, 0);
    TRY(pool_reserve(&builder->text, builder->memory, builder->length + more + 1, 1));
    va_start(arguments, format);
    vsnprintf(builder->text + builder->length, more + 1, format, arguments);
    va_end(arguments);
    builder->length += more;
    return PIAL_OK;
}

pial_status string_append_quoted(string_builder *builder, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:=@%";
    if (*word && word[strspn(word, plain)] == 0)
        return string_append(builder, "%s", word);
    TRY(string_append(builder, "'"));
    for (; *word; word++)
        TRY(*word == '\'' ? string_append(builder, "'\\''") : string_append(builder, "%c", *word));
    return string_append(builder, "'");
}
