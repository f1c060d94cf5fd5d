/* Parts of the sources: labels, named regions and balls. */
#include "analysis/atlas.h"
#include "commands/load/anatomy.h"

#include "io/format.h"
#include "io/paths.h"

#include <string.h>

const option option_region = {.name = "region",
                              .type = OPTION_INPUT,
                              .value = "REGION",
                              .repeatable = true,
                              .help = "search only here: a label file, a region's name or "
                                      "ball:X,Y,Z,R in mm; several with commas between"};

pial_status split_places(string_list *out, pool *memory, const char *text)
{
    string_list pieces = {0};
    if (path_exists(text))
        APPEND(memory, pieces.items, pieces.count, text);
    else
        TRY(split_text(&pieces, memory, text, ','));
    for (size_t i = 0; i < pieces.count; i++) {
        const char *piece = pieces.items[i];
        double number;
        if (!*piece)
            return MISUSE("\"%s\" has an empty item.\nPut one comma between items.", text);
        while (strstr(piece, "ball:") && i + 1 < pieces.count &&
               parse_number(&number, pieces.items[i + 1]))
            TRY(pool_print(&piece, memory, "%s,%s", piece, pieces.items[++i]));
        APPEND(memory, out->items, out->count, piece);
    }
    return PIAL_OK;
}

pial_status parse_ball(ball *out, const char *text)
{
    SCRATCH(scratch);
    string_list words = {0};
    double numbers[4] = {0};
    TRY(split_text(&words, scratch, text + strlen("ball:"), ','));
    bool valid = words.count == 4;
    for (size_t i = 0; i < 4 && valid; i++)
        valid = parse_number(&numbers[i], words.items[i]) && isfinite(numbers[i]);
    if (!valid || numbers[3] <= 0)
        return MISUSE(
            "\"%s\" is no ball.\nGive its centre and a positive radius in mm: ball:-50,-20,10,15.",
            text);
    *out = (ball){scale((vec3){numbers[0], numbers[1], numbers[2]}, 1e-3), numbers[3] * 1e-3};
    return PIAL_OK;
}

pial_status mark_region(bool *marks, const pial_sources *sources, const char *text,
                        const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_label *label = NULL;
    bool *own, any = false;
    ALLOCATE(scratch, own, sources->count);
    if (starts_with(text, "ball:")) {
        ball region;
        TRY(parse_ball(&region, text));
        for (size_t i = 0; i < sources->count; i++)
            own[i] = distance(sources->positions[i], region.center) <= region.radius * (1 + 1e-9);
    } else if (path_exists(text) || strchr(text, '/') || ends_with(text, ".label")) {
        TRY(io_read(&label, NOUN_LABEL, text, options));
        TRY(atlas_mark_label(own, sources, label));
    } else {
        TRY(atlas_mark_region(own, sources, text));
    }
    for (size_t i = 0; i < sources->count; i++) {
        marks[i] |= own[i];
        any |= own[i];
    }
    if (!any)
        return REFUSE("%s holds no source.\nCheck that it is in the sources' frame, or make the "
                      "sources finer.",
                      text);
    return PIAL_OK;
}

pial_status load_region(bool **out, pool *memory, const pial_sources *sources,
                        const pial_options *options)
{
    SCRATCH(scratch);
    string_list values, places = {0};
    *out = NULL;
    if (!option_given(options, &option_region))
        return PIAL_OK;
    ALLOCATE(memory, *out, sources->count);
    TRY(option_values(&values, scratch, options, &option_region));
    for (size_t i = 0; i < values.count; i++)
        TRY(split_places(&places, scratch, values.items[i]));
    for (size_t i = 0; i < places.count; i++)
        TRY(mark_region(*out, sources, places.items[i], options));
    return PIAL_OK;
}
