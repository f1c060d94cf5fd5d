/* FreeSurfer's labels (one region, as text) and annotations (a region for every vertex). */
#include "base/limits.h"
#include "io/bytes.h"
#include "io/lengths.h"
#include "io/paths.h"
#include "io/text.h"
#include "io/vertex_values.h"

#include <string.h>

static sniff_score sniff_label(const probe *file)
{
    return ends_with(file->name, ".label") || text_opens_with(file, "#!ascii label") ? SNIFF_CERTAIN
                                                                                     : SNIFF_NO;
}

static sniff_score sniff_annotation(const probe *file)
{
    return ends_with(file->name, ".annot") ? SNIFF_CERTAIN : SNIFF_NO;
}

/* "lh.V1.label" and "V1-lh.label" are both V1. */
static pial_status name_region(pial_label *label, const char *path)
{
    const char *name;
    TRY(path_with_ending(&name, MEMORY(label), path_name(path), ""));
    if (starts_with(name, "lh.") || starts_with(name, "rh."))
        name += strlen("lh.");
    else if (ends_with(name, "-lh") || ends_with(name, "-rh"))
        TRY(pool_print(&name, MEMORY(label), "%.*s", (int)(strlen(name) - strlen("-lh")), name));
    APPEND(MEMORY(label), label->names, label->name_count, name);
    return PIAL_OK;
}

static pial_status read_label(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_label *label = NULL;
    line_reader lines = {0};
    size_t stated, count = 0;
    TRY(text_load(&lines.rest, scratch, file->path, NULL));
    char *line = next_filled_line(&lines, "#");
    TRY(take_count(&stated, line ? &line : &lines.rest, INT32_MAX));
    TRY(label_new(&label, strlen(lines.rest) / strlen("0 0 0 0") + 1, file->path));
    ALLOCATE(MEMORY(label), label->positions, label->count);
    for (; (line = next_filled_line(&lines, "#")); count++) {
        double vertex;
        vec3 position;
        TRY(take_number(&vertex, &line));
        TRY(take_point(&position, &line));
        if (vertex != floor(vertex) || vertex < -1 || vertex >= (double)limit_of(LIMIT_VERTICES))
            return REFUSE(
                "line %zu: %g is no vertex's number.\nA row is a vertex, x, y, z and a value.",
                lines.number, vertex);
        label->vertices[count] = (int32_t)vertex;
        label->positions[count] = scale(position, 1e-3);
        label->regions[count] = 0;
    }
    label->count = count;
    if (count != stated)
        say_warning(options, "%s: it announces %zu vertices and lists %zu; it may be cut off.",
                    file->path, stated, count);
    TRY(name_region(label, file->name));
    *out = retain(label);
    return PIAL_OK;
}

typedef struct {
    bytes all;
    size_t at;
} cursor;

static pial_status take_integers(double *out, size_t count, cursor *from)
{
    TRY(check_fits(from->all.size, from->at, count, 4));
    decode_numbers(out, from->all.data + from->at, count, I32, BIG_FIRST);
    from->at += 4 * count;
    return PIAL_OK;
}

static pial_status take_string(char **out, pool *memory, cursor *from)
{
    double length;
    TRY(take_integers(&length, 1, from));
    size_t size = (size_t)fabs(length);
    TRY(check_fits(from->all.size, from->at, size, 1));
    TRY(text_decode(out, memory, from->all.data + from->at, size, NULL, NULL));
    from->at += size;
    return PIAL_OK;
}

/* A vertex's code is the colour of its region. The old form of the table opens with its count, and
 * the new one with a negative version. */
static pial_status read_colour_table(pial_label *label, cursor *from, const double *codes)
{
    SCRATCH(scratch);
    double count, ignored, colour[4], *region_codes = NULL;
    size_t coded = 0;
    char *name;
    TRY(take_integers(&count, 1, from));
    bool indexed = count < 0;
    if (indexed)
        TRY(take_integers(&ignored, 1, from));
    TRY(take_string(&name, scratch, from));
    if (indexed)
        TRY(take_integers(&count, 1, from));
    for (long entry = 0; entry < (long)count; entry++) {
        if (indexed)
            TRY(take_integers(&ignored, 1, from));
        TRY(take_string(&name, MEMORY(label), from));
        TRY(take_integers(colour, 4, from));
        APPEND(MEMORY(label), label->names, label->name_count, name);
        APPEND(scratch, region_codes, coded, colour[0] + 256 * colour[1] + 65536 * colour[2]);
    }
    return label_assign_regions(label, codes, region_codes);
}

static pial_status read_annotation(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_label *label = NULL;
    cursor from = {0};
    double number, *codes;
    TRY(bytes_load(&from.all, scratch, file->path));
    TRY(take_integers(&number, 1, &from));
    size_t count = (size_t)fabs(number);
    TRY(check_fits(from.all.size, from.at, count, 8));
    TRY(check_limit(LIMIT_VERTICES, (double)count));
    TRY(label_new(&label, count, file->path));
    ALLOCATE(scratch, codes, count);
    for (size_t i = 0; i < count; i++) {
        double pair[2];
        TRY(take_integers(pair, 2, &from));
        if (pair[0] < 0 || pair[0] >= (double)count)
            return REFUSE("it names vertex %.0f of %zu: the file is damaged.\nCopy it again.",
                          pair[0], count);
        codes[(size_t)pair[0]] = pair[1];
    }
    TRY(take_integers(&number, 1, &from));
    if (number == 0)
        return REFUSE("it has no table of region names.\nSave it with its colour table.");
    TRY(read_colour_table(label, &from, codes));
    *out = retain(label);
    return PIAL_OK;
}

const format format_freesurfer_label = {.name = "FreeSurfer label",
                                        .noun = NOUN_LABEL,
                                        .extensions = ".label",
                                        .sniff = sniff_label,
                                        .read = read_label};
const format format_freesurfer_annotation = {.name = "FreeSurfer annotation",
                                             .noun = NOUN_LABEL,
                                             .extensions = ".annot",
                                             .sniff = sniff_annotation,
                                             .read = read_annotation};
