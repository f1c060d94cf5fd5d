/* Sources from a table of three columns, or of six with their directions. */
#include "io/paths.h"
#include "io/positions/layout.h"
#include "io/positions/montage.h"
#include "model/sources.h"

#include <string.h>

/* Three bare columns are more often sensors, unless there are thousands of rows or the name says.
 */
static sniff_score sniff(const probe *file)
{
    enum { MOST_SENSORS = 2000 };
    SCRATCH(scratch);
    delimited table;
    point_layout layout;
    if (!delimited_of_probe(&table, scratch, file) || !find_point_layout(&layout, &table))
        return SNIFF_NO;
    bool directed = layout.direction[0] != NO_INDEX;
    if (layout.name != NO_INDEX || layout.spherical)
        return layout.headed ? SNIFF_POSSIBLE : SNIFF_FALLBACK;
    if (!layout.headed && layout.numbers % 3)
        return SNIFF_NO;
    if (!layout.headed && has_other_heading(&table))
        return SNIFF_FALLBACK;
    const char *name = path_name(file->name);
    if (strcasestr(name, "source") || strcasestr(name, "dip") ||
        table.row_count * file->size > MOST_SENSORS * file->start_size)
        return SNIFF_LIKELY;
    return directed || layout.headed ? SNIFF_POSSIBLE : SNIFF_FALLBACK;
}

static pial_status read_list(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sources *sources = NULL;
    delimited table;
    point_layout layout;
    TRY(delimited_load(&table, scratch, file->path, options));
    if (!find_point_layout(&layout, &table) || layout.spherical || !table.row_count ||
        layout.numbers % 3)
        return REFUSE(
            "this is no list of sources.\nGive every row x, y and z, and perhaps a direction.");
    TRY(check_point_layout(&layout, &table, file->path, options));
    TRY(sources_new(&sources, table.row_count));
    if (layout.direction[0] != NO_INDEX)
        ALLOCATE(MEMORY(sources), sources->directions, sources->count);
    for (size_t i = 0; i < sources->count; i++) {
        text_row row;
        TRY(mend_row(&row, scratch, &table, &table.rows[i], &layout));
        TRY(row_point(&sources->positions[i], &table, &row, layout.position));
        if (!is_finite(sources->positions[i]))
            return REFUSE("line %zu: this source has no position.\nCorrect the row, or remove it.",
                          row.line);
        if (!sources->directions)
            continue;
        TRY(row_point(&sources->directions[i], &table, &row, layout.direction));
        if (!is_finite(sources->directions[i]))
            sources->directions[i] = (vec3){0};
    }
    for (size_t i = 0; layout.lps && i < sources->count; i++) {
        sources->positions[i] = point_of_lps(sources->positions[i]);
        if (sources->directions)
            sources->directions[i] = point_of_lps(sources->directions[i]);
    }
    sources->unit =
        stated_to_metres(sources->positions, sources->count, layout.unit, file->path, options);
    *out = retain(sources);
    return PIAL_OK;
}

const format format_source_list = {.name = "table of sources",
                                   .noun = NOUN_SOURCES,
                                   .extensions = ".txt .tsv .csv .dip",
                                   .sniff = sniff,
                                   .read = read_list};
