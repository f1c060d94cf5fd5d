#include "base/limits.h"
#include "io/openmeeg/geom.h"
#include "io/text.h"

#include <string.h>

typedef struct {
    geom *description;
    pool *memory;
    geom_section *section; /* the one being read */
    size_t stated[3];      /* how many meshes, interfaces and domains there should be */
} parser;

/* Without quotes, and with slashes for Windows's backslashes. */
static char *file_name_in(char *text)
{
    text = trim(text);
    if (*text == '"') {
        text++;
        text[strcspn(text, "\"")] = 0;
    }
    for (char *mark = text; (mark = strchr(mark, '\\'));)
        *mark = '/';
    return text;
}

static pial_status add_terms(geom_entry *entry, pool *memory, char *rest, const geom_section *among,
                             const char *what)
{
    for (const char *word;
         (word = next_word(&rest)) && *word != '#' && strcmp(word, "shared") != 0;) {
        geom_term term = {.minus = *word == '-'};
        TRY(check_limit(LIMIT_DOMAINS, (double)entry->term_count + 1));
        word += *word == '-' || *word == '+';
        while (term.index < among->count && strcmp(among->items[term.index].name, word) != 0)
            term.index++;
        if (term.index == among->count)
            return REFUSE(
                "%s refers to the %s \"%.40s\", which is not listed above it.\nCheck the name.",
                entry->name, what, word);
        APPEND(memory, entry->terms, entry->term_count, term);
    }
    return entry->term_count
               ? PIAL_OK
               : REFUSE("%s refers to no %s: the file may be cut off.", entry->name, what);
}

/* Cuts "Keyword name:" off a line. Version 1.0 has bare file names, and domains without a colon. */
static pial_status take_name(const char **out, parser *state, char **rest)
{
    size_t length = strcspn(*rest, " \t:");
    bool keyword = (length == 4 && starts_with(*rest, "Mesh")) ||
                   (length == 9 && starts_with(*rest, "Interface")) ||
                   (length == 6 && starts_with(*rest, "Domain"));
    char *colon = *rest + strcspn(*rest, ":\"");
    *out = NULL;
    if (keyword && *colon == ':') {
        *colon = 0;
        *out = trim(*rest + length);
        *rest = colon + 1;
    } else if (keyword) {
        *rest += length;
        *out = state->section == &state->description->domains ? next_word(rest) : NULL;
    }
    return *out && **out ? PIAL_OK
                         : pool_print(out, state->memory, "%zu", state->section->count + 1);
}

static pial_status add_entry(parser *state, char *rest)
{
    geom *all = state->description;
    geom_entry entry = {0};
    if (!state->section)
        return REFUSE(
            "\"%.40s\" stands before any section.\nA .geom lists Interfaces, then Domains.", rest);
    TRY(check_limit(LIMIT_DOMAINS, (double)state->section->count + 1));
    TRY(take_name(&entry.name, state, &rest));
    if (state->section == &all->domains) {
        TRY(add_terms(&entry, state->memory, rest, &all->interfaces, "interface"));
    } else if (state->section == &all->meshes) {
        entry.file = file_name_in(rest);
    } else if (state->stated[0]) {
        TRY(add_terms(&entry, state->memory, rest, &all->meshes, "mesh"));
    } else {
        APPEND(state->memory, entry.terms, entry.term_count,
               (geom_term){.index = all->meshes.count});
        APPEND(state->memory, all->meshes.items, all->meshes.count,
               (geom_entry){.name = entry.name, .file = file_name_in(rest)});
    }
    APPEND(state->memory, state->section->items, state->section->count, entry);
    return PIAL_OK;
}

pial_status geom_parse(geom *out, pool *memory, const char *path, const pial_options *options)
{
    static const char *const titles[] = {"Meshes", "Interfaces", "Domains"};
    geom_section *const sections[] = {&out->meshes, &out->interfaces, &out->domains};
    parser state = {.description = out, .memory = memory};
    line_reader lines = {0};
    *out = (geom){0};
    TRY(text_load(&lines.rest, memory, path, options));
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        size_t s = 0, length = strcspn(line, " \t");
        while (s < COUNT_OF(titles) &&
               !(length == strlen(titles[s]) && starts_with(line, titles[s])))
            s++;
        if (starts_with(line, "MeshFile"))
            return REFUSE(
                "its meshes are in one VTK XML file, which pial does not read.\nSave each "
                "mesh in a file of its own, and list them under Meshes.");
        if (s < COUNT_OF(titles)) {
            state.section = sections[s];
            TRY(take_count(&state.stated[s], &(char *){line + length}, INT32_MAX));
        } else {
            TRY(add_entry(&state, line));
        }
    }
    for (size_t s = 0; s < COUNT_OF(titles); s++)
        if (state.stated[s] ? state.stated[s] != sections[s]->count : s > 0)
            return REFUSE("it announces %zu %s and lists %zu: the file is cut off or was edited.\n"
                          "A head needs its Interfaces and Domains, each after their count.",
                          state.stated[s], titles[s], sections[s]->count);
    return PIAL_OK;
}
