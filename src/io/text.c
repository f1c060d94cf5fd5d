#include "io/text.h"

#include "base/limits.h"
#include "io/text_encoding.h"

#include <string.h>

static const char blanks[] = " \t\n\f\v";

/* Makes line ends and blanks plain and, unless `verbatim`, minus signs too, and control characters
 * into question marks. False if there is a NUL, or more control characters than a text has. */
static bool make_plain(char *text, size_t size, bool verbatim)
{
    enum { DASHES = 2 }; /* which stand last */
    static const struct {
        const char *from, *to;
    } changes[] = {{"\r\r\n", "\n"},      {"\r\n", "\n"},        {"\r", "\n"},
                   {"\xEF\xBB\xBF", ""},  {"\xE2\x80\x8B", ""},  {"\xC2\xA0", " "},
                   {"\xE2\x80\xAF", " "}, {"\xE2\x80\x89", " "}, {"\xE3\x80\x80", " "},
                   {"\xE2\x88\x92", "-"}, {"\xE2\x80\x93", "-"}};
    size_t known = COUNT_OF(changes) - (verbatim ? DASHES : 0), controls = 0;
    text[size] = 0;
    char *to = text;
    for (char *from = text; from < text + size;) {
        unsigned char byte = (unsigned char)*from;
        size_t k = known;
        if (!byte)
            return false;
        if (!verbatim && (byte < '\t' || (byte > '\r' && byte < ' '))) {
            if (++controls > 2 + size / 100)
                return false;
            *from = '?';
        }
        if (byte == '\r' || byte >= 0xC2)
            for (k = 0; k < known && !starts_with(from, changes[k].from);)
                k++;
        if (k == known) {
            *to++ = *from++;
            continue;
        }
        from += strlen(changes[k].from);
        if (*changes[k].to)
            *to++ = *changes[k].to;
    }
    *to = 0;
    return true;
}

/* Without the zeros that pad it, and the mark that DOS puts at its end. */
static size_t unpadded_size(bytes text)
{
    while (text.size && (text.data[text.size - 1] == 0 || text.data[text.size - 1] == 0x1A))
        text.size--;
    return text.size;
}

static bool has_stray_zero(bytes raw)
{
    return !is_wide_text(raw) && memchr(raw.data, 0, unpadded_size(raw));
}

static pial_status load(char **out, pool *memory, const char *path, bool verbatim,
                        const pial_options *options)
{
    bytes raw, text = {0};
    TRY(bytes_load(&raw, memory, path));
    if (!has_stray_zero(raw))
        TRY_AT(path, to_utf8(&text, memory, raw, false, path, options));
    if (text.data != raw.data)
        pool_free(memory, raw.data);
    *out = (char *)text.data;
    if (!*out || !make_plain(*out, unpadded_size(text), verbatim))
        return REFUSE(
            "%s: this is not a text file, or it is damaged.\nSave it again as plain text.", path);
    for (const char *line = *out; text.size > limit_of(LIMIT_LINE) && *line;) {
        size_t length = strcspn(line, "\n");
        TRY_AT(path, check_limit(LIMIT_LINE, (double)length));
        line += length + (line[length] != 0);
    }
    return PIAL_OK;
}

pial_status text_load(char **out, pool *memory, const char *path, const pial_options *options)
{
    return load(out, memory, path, false, options);
}

pial_status text_load_verbatim(char **out, pool *memory, const char *path,
                               const pial_options *options)
{
    return load(out, memory, path, true, options);
}

pial_status text_decode(char **out, pool *memory, const void *field, size_t size, const char *path,
                        const pial_options *options)
{
    bytes text;
    size = strnlen(field, size);
    ALLOCATE(memory, *out, size + 1);
    memcpy(*out, field, size);
    TRY(to_utf8(&text, memory, (bytes){(unsigned char *)*out, size}, false, path, options));
    *out = (char *)text.data;
    return PIAL_OK;
}

char *text_of_probe(pool *memory, const probe *file)
{
    bytes text = {file->start, file->start_size};
    bool cut = file->start_size < file->size;
    unsigned char *copy;
    if (!text.size || has_stray_zero(text) ||
        pool_duplicate(&copy, memory, text.data, text.size + 1, 1) != PIAL_OK ||
        to_utf8(&text, memory, (bytes){copy, text.size}, cut, file->path, NULL) != PIAL_OK)
        return NULL;
    char *start = (char *)text.data;
    if (!make_plain(start, unpadded_size(text), false))
        return NULL;
    char *last = strrchr(start, '\n');
    if (cut && last && (size_t)(last - start) > strlen(last))
        last[1] = 0;
    return start;
}

bool text_opens_with(const probe *file, const char *start)
{
    SCRATCH(scratch);
    const char *text = text_of_probe(scratch, file);
    return text && starts_with(text + strspn(text, blanks), start);
}

char *trim(char *text)
{
    text += strspn(text, blanks);
    size_t length = strlen(text);
    while (length && strchr(blanks, text[length - 1]))
        length--;
    text[length] = 0;
    return text;
}

char *next_line(line_reader *lines)
{
    char *line = lines->rest;
    if (!*line)
        return NULL;
    lines->rest += strcspn(line, "\n");
    if (*lines->rest)
        *lines->rest++ = 0;
    lines->number++;
    return trim(line);
}

char *next_filled_line(line_reader *lines, const char *comment_marks)
{
    char *line = next_line(lines);
    while (line && strchr(comment_marks, *line)) /* which finds the NUL of an empty line too */
        line = next_line(lines);
    return line;
}

char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, blanks);
    *rest = word + strcspn(word, blanks);
    if (**rest)
        *(*rest)++ = 0;
    return *word ? word : NULL;
}
