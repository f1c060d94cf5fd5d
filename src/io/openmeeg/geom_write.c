/* A head as OpenMEEG takes it: NAME.geom, NAME.cond, and NAME-0.tri, ... from the inside out. */
#include "io/meshes/surface.h"
#include "io/paths.h"
#include "model/head.h"

#include <string.h>

/* One word, and no other domain's. */
static pial_status domain_words(const char ***out, pool *memory, const pial_head *head)
{
    ALLOCATE(memory, *out, head->domain_count);
    for (size_t d = 0; d < head->domain_count; d++) {
        string_builder word = {.memory = memory};
        TRY(string_append(&word, "%s", head->domains[d].name));
        for (char *c = word.text; *c; c++)
            *c = (char)((unsigned char)*c <= ' ' || strchr("\"#%',-/:;=`|", *c) ? '_' : *c);
        bool taken = !word.length || same_text(word.text, "Air");
        for (size_t k = 0; k < d; k++)
            taken |= same_text(word.text, (*out)[k]);
        if (taken)
            TRY(string_append(&word, "_%zu", d));
        (*out)[d] = word.text;
    }
    return PIAL_OK;
}

static void print_nested(FILE *stream, const pial_head *head, const char *stem, const char **words)
{
    size_t count = head->boundary_count;
    fprintf(stream, "Interfaces %zu\n", count);
    for (size_t b = 0; b < count; b++)
        fprintf(stream, "Interface I%zu: \"%s-%zu.tri\"\n", b, stem, b);
    fprintf(stream, "\nDomains %zu\nDomain %s: -I0\n", count + 1, words[0]);
    for (size_t d = 1; d < count; d++)
        fprintf(stream, "Domain %s: +I%zu -I%zu\n", words[d], d - 1, d);
    fprintf(stream, "Domain Air: +I%zu\n", count - 1);
}

/* What a boundary adds to the surface around the domains that are marked: 1 if it faces out of
 * them, -1 if into them, 0 if it is not part of that surface. */
static int facing(const head_boundary *boundary, const bool *marked)
{
    return (boundary->inner != AIR && marked[boundary->inner]) -
           (boundary->outer != AIR && marked[boundary->outer]);
}

static void print_interface(FILE *stream, const pial_head *head, const char *name, size_t number,
                            const bool *marked)
{
    fprintf(stream, "Interface %s%zu:", name, number);
    for (size_t b = 0; b < head->boundary_count; b++)
        if (facing(&head->boundaries[b], marked))
            fprintf(stream, " %cM%zu", facing(&head->boundaries[b], marked) > 0 ? '+' : '-', b);
    fputc('\n', stream);
}

/* Marks the domains that `domain` encloses: those that cannot reach the air without crossing it. */
static bool mark_enclosed(bool *marked, const pial_head *head, size_t domain)
{
    bool any = false;
    for (size_t d = 0; d < head->domain_count; d++)
        marked[d] = true;
    for (size_t round = 0; round < head->domain_count; round++)
        for (const head_boundary *b = head->boundaries; b < head->boundaries + head->boundary_count;
             b++)
            if (b->inner != domain && b->outer != domain && facing(b, marked))
                marked[facing(b, marked) > 0 ? b->inner : b->outer] = false;
    marked[domain] = false;
    for (size_t d = 0; d < head->domain_count; d++)
        any |= marked[d];
    return any;
}

/* Each domain lies inside its outer surface, and outside that of whatever it encloses. */
static pial_status print_general(FILE *stream, const pial_head *head, const char *stem,
                                 const char **words)
{
    SCRATCH(scratch);
    size_t domains = head->domain_count, interfaces = domains + 1;
    bool *marked;
    ALLOCATE(scratch, marked, domains);
    fprintf(stream, "Meshes %zu\n", head->boundary_count);
    for (size_t b = 0; b < head->boundary_count; b++)
        fprintf(stream, "Mesh M%zu: \"%s-%zu.tri\"\n", b, stem, b);
    for (size_t d = 0; d < domains; d++)
        interfaces += mark_enclosed(marked, head, d);
    fprintf(stream, "\nInterfaces %zu\n", interfaces);
    for (size_t d = 0; d < domains; d++) {
        if (mark_enclosed(marked, head, d))
            print_interface(stream, head, "Inner", d, marked);
        marked[d] = true;
        print_interface(stream, head, "Outer", d, marked);
    }
    for (size_t d = 0; d < domains; d++)
        marked[d] = true;
    print_interface(stream, head, "Outer", domains, marked);
    fprintf(stream, "\nDomains %zu\n", domains + 1);
    for (size_t d = 0; d < domains; d++) {
        fprintf(stream, "Domain %s: -Outer%zu", words[d], d);
        if (mark_enclosed(marked, head, d))
            fprintf(stream, " +Inner%zu", d);
        fputc('\n', stream);
    }
    fprintf(stream, "Domain Air: +Outer%zu\n", domains);
    return PIAL_OK;
}

static pial_status write_conductivities(const pial_head *head, const char **words, const char *path,
                                        output_files *files, const pial_options *options)
{
    FILE *stream;
    for (size_t d = 0; d < head->domain_count; d++)
        if (isnan(head->domains[d].conductivity)) {
            say_note(options, "%s is not written, since the head has no conductivities.", path);
            return PIAL_OK;
        }
    TRY(output_open(&stream, files, path));
    fputs("# Properties Description 1.0 (Conductivities)\n\nAir 0.0\n", stream);
    for (size_t d = 0; d < head->domain_count; d++)
        fprintf(stream, "%s %.12g\n", words[d], head->domains[d].conductivity);
    return PIAL_OK;
}

static pial_status write_geom(const void *item, const char *path, output_files *files,
                              const pial_options *options)
{
    SCRATCH(scratch);
    const pial_head *head = item;
    const char *stem, *beside, **words;
    FILE *stream;
    if (head->spherical || !head->boundary_count)
        return REFUSE("a spherical head has no surfaces.\nWrite .h5.");
    if (strpbrk(path_name(path), "\"\\\n"))
        return REFUSE(
            "a .geom cannot name its meshes with a quote or a backslash.\nChoose another name.");
    TRY(path_with_ending(&stem, scratch, path, ""));
    TRY(domain_words(&words, scratch, head));
    for (size_t b = 0; b < head->boundary_count; b++) {
        TRY(pool_print(&beside, scratch, "%s-%zu.tri", stem, b));
        TRY(output_open(&stream, files, beside));
        TRY(print_tri(stream, &head->boundaries[b].mesh));
    }
    TRY(path_with_ending(&beside, scratch, path, ".cond"));
    TRY(write_conductivities(head, words, beside, files, options));
    TRY(output_open(&stream, files, path));
    fputs("# Domain Description 1.1\n\n", stream);
    if (!head->nested)
        return print_general(stream, head, path_name(stem), words);
    print_nested(stream, head, path_name(stem), words);
    return PIAL_OK;
}

const format format_geom_head = {
    .name = "OpenMEEG", .noun = NOUN_HEAD, .extensions = ".geom", .write = write_geom};
