/* Chooses the row of the format table for a file. */
#include "io/format.h"

#include "base/plain_locale.h"
#include "base/shortage.h"
#include "io/bytes.h"
#include "io/conversion.h"
#include "io/in_use.h"
#include "io/text.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { PROBE_SIZE = 8192 };

struct probe_memo {
    noun (*find)(const probe *file);
    noun found;
};

noun probe_noun(const probe *file, noun (*find)(const probe *file))
{
    if (file->memo->find != find)
        *file->memo = (struct probe_memo){find, find(file)};
    return file->memo->found;
}

static pial_status probe_file(probe *out, pool *memory, const char *path)
{
    struct stat facts;
    TRY(in_use_as_input(path));
    if (stat(path, &facts) != 0)
        return FAIL(
            PIAL_ERROR_SYSTEM, "%s%s", errno == ENOENT ? "there is no such file." : strerror(errno),
            errno == ENOENT ? "\nCheck its name, and the folder that the path starts from." : ".");
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    *out = (probe){.path = path,
                   .is_folder = S_ISDIR(facts.st_mode),
                   .size = (uint64_t)facts.st_size,
                   .start = (const unsigned char *)""};
    ALLOCATE(memory, out->memo, 1);
    TRY(pool_print(&out->name, memory, "%.*s", (int)(ends_with(path, ".gz") ? length - 3 : length),
                   path));
    if (out->is_folder)
        return PIAL_OK;
    if (!S_ISREG(facts.st_mode))
        return REFUSE("this is a pipe or a device.\nSave its content as a file first.");
    if (!out->size)
        return REFUSE("the file is empty.\nCopy or export it again.");
    bytes start;
    TRY(bytes_load_start(&start, memory, path, PROBE_SIZE));
    out->start = start.data;
    out->start_size = start.size;
    return PIAL_OK;
}

static bool serves(noun held, noun wanted)
{
    return wanted == NOUN_ANY || held == wanted || conversion_between(held, wanted);
}

/* The length of the longest of the extensions that ends the path, or 0. */
static size_t extension_fit(const char *extensions, const char *path)
{
    size_t longest = 0, whole = strlen(path);
    for (const char *next = extensions; next && *next; next += strspn(next, " ")) {
        size_t length = strcspn(next, " ");
        if (length <= whole && strncasecmp(path + whole - length, next, length) == 0)
            longest = MAX(longest, length);
        next += length;
    }
    return longest;
}

static bool has_extension(const probe *file, const char *extensions)
{
    return extension_fit(extensions, file->name) > 0;
}

static void say_unknown(const probe *file)
{
    SCRATCH(scratch);
    if (has_extension(file, ".xlsx .xls .xlsm .ods .numbers"))
        error_set("this is a workbook, which pial does not read.\nSave the sheet as CSV.");
    else if (!file->is_folder && has_extension(file, ".tsv .csv .txt") &&
             !text_of_probe(scratch, file))
        error_set("this is not a text file, or it is damaged.\nSave it again as plain text.");
    else
        error_set("this %s is in no format that pial reads, or its start is damaged.\n`pial "
                  "info --formats` lists the formats.",
                  file->is_folder ? "folder" : "file");
}

/* The surest row that can give the noun; among equals, one that needs no conversion. A file that
 * is certainly something else is not forced on a reader that merely might take it. */
static pial_status choose_reader(const format **out, const probe *file, noun wanted)
{
    const format *surest = NULL;
    sniff_score highest = SNIFF_NO, chosen = SNIFF_NO;
    int best = 0;
    *out = NULL;
    for (const format *const *row = formats; *row; row++) {
        sniff_score score = (*row)->read ? (*row)->sniff(file) : SNIFF_NO;
        /* Numbers that are asked for as a matrix must not pass through positions, which are scaled.
         */
        int merit = 2 * (int)score + ((*row)->noun == wanted) * (wanted == NOUN_ARRAY ? 5 : 1);
        if (score > highest) {
            highest = score;
            surest = *row;
        }
        if (score && merit > best && serves((*row)->noun, wanted)) {
            best = merit;
            chosen = score;
            *out = *row;
        }
    }
    if (!surest) {
        say_unknown(file);
        return PIAL_ERROR_INPUT;
    }
    if (!*out || (highest == SNIFF_CERTAIN && chosen == SNIFF_FALLBACK))
        return REFUSE("this is a %s file (%s), where a %s file is needed.%s",
                      noun_name(surest->noun), surest->name, noun_name(wanted),
                      surest->noun == NOUN_TABLE ? "\nCheck its heading: positions need name, x, y "
                                                   "and z, and events onset and duration."
                                                 : "");
    return PIAL_OK;
}

pial_status io_identify(const format **out, noun wanted, const char *path)
{
    SCRATCH(scratch);
    probe file;
    TRY_AT(path, probe_file(&file, scratch, path));
    TRY_AT(path, choose_reader(out, &file, wanted));
    return PIAL_OK;
}

static pial_status convert(void *out, const object *item, noun wanted, const pial_options *options)
{
    if (!serves(item->noun, wanted))
        return MISUSE("a %s was given where a %s is needed.", noun_name(item->noun),
                      noun_name(wanted));
    OWNED void *made = NULL;
    if (wanted == NOUN_ANY || wanted == item->noun) {
        made = retain(item);
    } else {
        TRY(conversion_between(item->noun, wanted)->convert(&made, item, options));
        TRY(object_set_path(made, item->path));
    }
    void *kept = retain(made);
    memcpy(out, &kept, sizeof kept);
    return PIAL_OK;
}

/* The handle that `text` stands for, if it is the very text that an option's getter gave. */
static const object *handle_behind(const char *text, const pial_options *options)
{
    for (size_t i = 0; options && i < options->count; i++)
        if (options->entries[i].text == text)
            return options->entries[i].handle;
    return NULL;
}

static pial_status read_file(void **out, noun wanted, const char *path, const pial_options *options)
{
    SCRATCH(scratch);
    probe file;
    const format *row;
    OWNED void *item = NULL;
    TRY(probe_file(&file, scratch, path));
    TRY(choose_reader(&row, &file, wanted));
    TRY(row->read(&item, &file, options));
    TRY(object_set_path(item, path));
    return convert(out, item, wanted, options);
}

pial_status io_read(void *out, noun wanted, const char *path, const pial_options *options)
{
    PLAIN_LOCALE;
    const object *handle = handle_behind(path, options);
    if (handle)
        return convert(out, handle, wanted, options);
    OWNED void *item = NULL;
    size_t before = shortage_count();
    TRY_AT(path, unless_short(before, read_file(&item, wanted, path, options)));
    void *kept = retain(item);
    memcpy(out, &kept, sizeof kept);
    return PIAL_OK;
}

pial_status io_read_option(void *out, noun wanted, const pial_options *options, const option *which)
{
    const char *path = option_text(options, which);
    memset(out, 0, sizeof(void *));
    return path ? io_read(out, wanted, path, options) : PIAL_OK;
}

static bool is_listed(string_list list, const char *word)
{
    for (size_t i = 0; i < list.count; i++)
        if (strcmp(list.items[i], word) == 0)
            return true;
    return false;
}

pial_status io_extensions(string_list *out, pool *memory, noun which, bool written, bool converted)
{
    *out = (string_list){0};
    for (const format *const *row = formats; *row; row++) {
        string_list each = {0};
        bool fits =
            converted ? which == NOUN_ANY || serves(which, (*row)->noun) : (*row)->noun == which;
        if (fits && (*row)->extensions && (written ? !!(*row)->write : !!(*row)->read))
            TRY(split_text(&each, memory, (*row)->extensions, ' '));
        for (size_t i = 0; i < each.count; i++)
            if (!is_listed(*out, each.items[i]))
                APPEND(memory, out->items, out->count, each.items[i]);
    }
    return PIAL_OK;
}

static pial_status refuse_extension(noun which, const char *path)
{
    SCRATCH(scratch);
    string_list known;
    string_builder all = {.memory = scratch};
    TRY(io_extensions(&known, scratch, which, true, true));
    for (size_t i = 0; i < known.count; i++)
        TRY(string_append(&all, " %s", known.items[i]));
    return MISUSE(
        "%s: pial cannot write this result (%s) under such a name.\nEnd the name in one of:%s",
        path, noun_name(which), all.text ? all.text : "");
}

static pial_status choose_writer(const format **out, noun which, const char *path)
{
    size_t best = 0;
    *out = NULL;
    for (const format *const *row = formats; *row; row++) {
        if (!(*row)->write || (which != NOUN_ANY && !serves(which, (*row)->noun)))
            continue;
        size_t fit = extension_fit((*row)->extensions, path);
        /* Of two conversions, the one that stands first in their table. */
        size_t rank = (*row)->noun == which || which == NOUN_ANY || (*row)->noun == NOUN_ANY
                          ? 0
                          : 1 + (size_t)(conversion_between(which, (*row)->noun) - conversions);
        size_t merit = 1000 * fit - rank;
        if (fit && merit > best) {
            best = merit;
            *out = *row;
        }
    }
    if (*out)
        return PIAL_OK;
    TRY(refuse_extension(which, path));
    return PIAL_ERROR_USAGE;
}

pial_status io_check_output(noun which, const char *path)
{
    const format *row;
    TRY(choose_writer(&row, which, path));
    return output_check(path);
}

pial_status io_write(const void *item, const char *path, output_files *files,
                     const pial_options *options)
{
    PLAIN_LOCALE;
    SCRATCH(scratch);
    size_t before = shortage_count();
    output_files own = {.memory = scratch};
    const format *row;
    OWNED void *fitting = NULL;
    TRY(choose_writer(&row, ((const object *)item)->noun, path));
    TRY_AT(path, convert(&fitting, item, row->noun, options));
    TRY_AT(path, unless_short(before, row->write(fitting, path, files ? files : &own, options)));
    return output_commit(&own);
}
