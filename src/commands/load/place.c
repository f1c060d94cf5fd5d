#include "commands/load/place.h"

const option option_source = {
    .name = "source",
    .type = OPTION_INPUT,
    .value = "WHERE",
    .repeatable = true,
    .help = "one source: its index, or X,Y,Z in mm, or to simulate X,Y,Z,DX,DY,DZ with a "
            "direction; repeatable (default: every one of --sources)"};

pial_status parse_place(place *out, const char *text, const pial_sources *sources)
{
    SCRATCH(scratch);
    string_list words = {0};
    double numbers[6] = {0};
    TRY(split_text(&words, scratch, text, ','));
    bool valid = words.count == 1 || words.count == 3 || words.count == 6;
    for (size_t i = 0; valid && i < words.count; i++)
        valid = parse_number(&numbers[i], words.items[i]) && isfinite(numbers[i]);
    *out = (place){NO_INDEX,
                   {1e-3 * numbers[0], 1e-3 * numbers[1], 1e-3 * numbers[2]},
                   {numbers[3], numbers[4], numbers[5]}};
    if (!valid || (words.count == 6 && !(norm(out->direction) > 0)))
        return MISUSE("\"%s\" is no source.\nGive an index, or X,Y,Z in mm, or X,Y,Z,DX,DY,DZ with "
                      "a direction that is not zero.",
                      text);
    if (words.count > 1)
        return PIAL_OK;
    if (!sources)
        return MISUSE("source %s is an index, and there is no list.\nGive --sources, or X,Y,Z.",
                      text);
    if (numbers[0] < 0 || numbers[0] != floor(numbers[0]) || numbers[0] >= (double)sources->count)
        return REFUSE("%s: there is no source %s.\nThey are numbered from 0 to %zu.",
                      name_of(sources), text, sources->count - 1);
    out->source = (size_t)numbers[0];
    out->position = sources->positions[out->source];
    return PIAL_OK;
}
