#include "io/text_encoding.h"

#include "io/text.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

const option option_encoding = {
    .name = "encoding",
    .type = OPTION_TEXT,
    .value = "NAME",
    .help = "the code page of text that is not Unicode, such as CP1251, GBK or CP932 (default: "
            "CP1252)"};

/* How many bytes the UTF-8 character at `at` has; 0 if it is malformed. One that the end cuts
 * short passes if `cut`. */
static size_t utf8_length(const unsigned char *at, size_t left, bool cut)
{
    size_t length = at[0] < 0xC2 ? 0 : at[0] < 0xE0 ? 2 : at[0] < 0xF0 ? 3 : at[0] < 0xF5 ? 4 : 0;
    if (length > left)
        return cut ? left : 0;
    for (size_t i = 1; i < length; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    bool overlong = length > 2 && at[1] < (at[0] == 0xE0 ? 0xA0 : at[0] == 0xF0 ? 0x90 : 0);
    bool beyond = length > 2 && at[1] > (at[0] == 0xED ? 0x9F : at[0] == 0xF4 ? 0x8F : 0xBF);
    return overlong || beyond ? 0 : length;
}

static bool is_utf8(bytes raw, bool cut)
{
    for (size_t i = 0, length; i < raw.size; i += length) {
        length = raw.data[i] < 0x80 ? 1 : utf8_length(raw.data + i, raw.size - i, cut);
        if (!length)
            return false;
    }
    return true;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t differing[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? differing[byte - 0x80] : byte;
}

typedef struct {
    number_type unit; /* U8 stands for UTF-8 where that is valid, else Windows-1252 */
    byte_order order;
} encoding;

/* Wide text shows by its byte-order mark, or by the zero halves of its first characters. */
static encoding encoding_of(bytes raw)
{
    const unsigned char *b = raw.data;
    if (raw.size < 4)
        return (encoding){U8, LITTLE_FIRST};
    if (memcmp(b, "\xFF\xFE\0\0", 4) == 0 || memcmp(b, "\0\0\xFE\xFF", 4) == 0)
        return (encoding){U32, b[0] ? LITTLE_FIRST : BIG_FIRST};
    if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1] && b[2] && !b[3]))
        return (encoding){U16, LITTLE_FIRST};
    if ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1] && !b[2] && b[3]))
        return (encoding){U16, BIG_FIRST};
    return (encoding){U8, LITTLE_FIRST};
}

static pial_status transcode(bytes *out, pool *memory, bytes raw, encoding from)
{
    size_t width = number_size(from.unit), count = raw.size / width;
    char *text;
    ALLOCATE_2D(memory, text, count + 1, 4);
    char *to = text;
    for (size_t i = 0; i < count; i++) {
        const unsigned char *at = raw.data + i * width;
        size_t valid = from.unit == U8 ? utf8_length(at, count - i, false) : 0;
        if (valid) {
            memcpy(to, at, valid);
            to += valid;
            i += valid - 1;
            continue;
        }
        uint32_t code = from.unit == U8 ? from_windows_1252(*at)
                                        : (uint32_t)decode_number(at, from.unit, from.order);
        if (from.unit == U16 && code >> 10 == 0x36 && i + 1 < count) {
            uint32_t low = (uint32_t)decode_number(at + width, U16, from.order);
            if (low >> 10 == 0x37) {
                code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
                i++;
            }
        }
        to = put_letter(to, code);
    }
    *out = (bytes){(unsigned char *)text, (size_t)(to - text)};
    return PIAL_OK;
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

static pial_status from_code_page(bytes *out, pool *memory, bytes raw, const char *name)
{
    SCRATCH(scratch);
    iconv_t converter = iconv_open("UTF-8", name);
    if ((intptr_t)converter == -1)
        return errno == ENOMEM
                   ? FAIL(PIAL_ERROR_MEMORY, "not enough memory.")
                   : REFUSE("the encoding \"%.40s\" is not known.\n`iconv -l` lists the names that "
                            "--encoding takes.",
                            name);
    TRY(pool_defer(scratch, close_converter, converter));
    char *text, *from = (char *)raw.data;
    ALLOCATE_2D(memory, text, raw.size + 1, 4);
    char *to = text;
    size_t left = raw.size, room = 4 * raw.size;
    if (iconv(converter, &from, &left, &to, &room) == (size_t)-1 ||
        iconv(converter, NULL, NULL, &to, &room) == (size_t)-1)
        return REFUSE("its text is not in the encoding %.40s, from byte %zu.\nGive another "
                      "--encoding, or save it as UTF-8.",
                      name, raw.size - left);
    *out = (bytes){(unsigned char *)text, (size_t)(to - text)};
    return PIAL_OK;
}

/* The code page that an XML file's first line declares, unless that is Unicode; or NULL. */
static const char *declared_code_page(char name[40], bytes raw)
{
    static const char key[] = "encoding=";
    const char *text = (const char *)raw.data;
    const char *at =
        raw.size > 100 && starts_with(text, "<?xml") ? memmem(text, 60, key, strlen(key)) : NULL;
    if (!at)
        return NULL;
    snprintf(name, 40, "%.39s", at + strlen(key) + 1);
    name[strcspn(name, "\"'")] = 0;
    return starts_with(name, "utf") ? NULL : name;
}

/* Western words have an accented letter here and there. Other scripts, taken for Windows-1252, give
 * runs of them, or letters mixed with signs. A sign for micro or degrees, and the no-break
 * space, are the same in most code pages, and so are no guess. */
static void say_guess(bytes raw, const char *path, const pial_options *options)
{
    bool guessed = false, garbled = false;
    for (size_t i = 0, run = 0, signs = 0; i < raw.size; i++) {
        unsigned char byte = raw.data[i];
        bool high = byte >= 0x80 && byte != 0xA0;
        run = high ? run + 1 : 0;
        signs = high ? signs + (byte < 0xC0) : 0;
        guessed |= high && (run > 1 || (byte != 0xB5 && byte != 0xB0));
        garbled |= run > 2 || (run == 2 && signs);
    }
    if (guessed)
        (garbled ? say_warning : say_note)(
            options,
            "%s: its text is not Unicode, and is taken as Western European (CP1252)%s give "
            "--encoding, such as CP1251 for Cyrillic, GBK for Chinese, CP932 for Japanese or CP949 "
            "for Korean.",
            path, garbled ? ", which garbles it:" : ". If names look wrong,");
}

bool is_wide_text(bytes raw)
{
    return encoding_of(raw).unit != U8;
}

pial_status to_utf8(bytes *out, pool *memory, bytes raw, bool cut, const char *path,
                    const pial_options *options)
{
    char declared[40];
    *out = raw;
    if (is_wide_text(raw))
        return transcode(out, memory, raw, encoding_of(raw));
    if (is_utf8(raw, cut))
        return PIAL_OK;
    const char *name = option_text(options, &option_encoding);
    name = name || cut ? name : declared_code_page(declared, raw);
    if (name)
        return from_code_page(out, memory, raw, name);
    say_guess(raw, path, options);
    return transcode(out, memory, raw, encoding_of(raw));
}
