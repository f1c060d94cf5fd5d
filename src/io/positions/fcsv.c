/* 3D Slicer's lists of points. They are in the frame of the image that they were marked on. */
#include "io/positions/montage.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".fcsv") ? SNIFF_CERTAIN : SNIFF_NO;
}

/* What follows "key =" in the comments, or NULL. */
static char *setting(char *text, const char *key)
{
    for (char *at = text; (at = strcasestr(at, key));) {
        at += strlen(key);
        at += strspn(at, " ");
        if (*at == '=')
            return at + 1 + strspn(at + 1, " ");
    }
    return NULL;
}

/* Rows may have more cells than the heading, so decimal commas show only in what they push into the
 * columns of a point's axis. */
static pial_status check_axis(const delimited *table, const text_row *row)
{
    for (const char *const *name = (const char *const[]){"ox", "oy", "oz", NULL}; *name; name++) {
        double value;
        if (word_number(&value, row_cell(row, delimited_column(table, *name)), table->mark) &&
            fabs(value) > 1.01 && row->count > table->heading.count)
            return REFUSE("line %zu has more values than columns, so its commas may be decimal "
                          "ones.\nSave it again with decimal points.",
                          row->line);
    }
    return PIAL_OK;
}

static pial_status read_fcsv(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    char *text;
    delimited table;
    string_list names = {0};
    TRY(text_load(&text, scratch, file->path, options));
    const char *system = setting(text, "CoordinateSystem"), *heading = setting(text, "columns");
    bool lps = system && (*system == '1' || starts_with(system, "LPS"));
    if (system && !lps && *system != '0' && !starts_with(system, "RAS"))
        return REFUSE("its CoordinateSystem is neither RAS nor LPS.\nSave it again from Slicer.");
    if (!system)
        say_warning(options, "%s: it does not tell its CoordinateSystem, and is taken as RAS.",
                    file->path);
    heading = heading ? heading : "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label";
    TRY(pool_print(&heading, scratch, "%.*s", (int)strcspn(heading, "\n"), heading));
    TRY(split_text(&names, scratch, heading,
                   strchr(heading, '\t')  ? '\t'
                   : strchr(heading, ';') ? ';'
                                          : ','));
    TRY(delimited_split(&table, scratch, text));
    table.heading = (text_row){.cells = names.items, .count = names.count};
    size_t label = delimited_column(&table, "label");
    size_t columns[] = {delimited_column(&table, "x"), delimited_column(&table, "y"),
                        delimited_column(&table, "z")};
    TRY(sensors_new(&sensors, 0));
    for (const text_row *row = table.rows; row < table.rows + table.row_count; row++) {
        vec3 at;
        if (MAX(MAX(columns[0], columns[1]), MAX(columns[2], label)) >= row->count)
            return REFUSE("line %zu lacks its x, y, z or label: the file may be cut off.\nSave it "
                          "again from Slicer.",
                          row->line);
        TRY(check_axis(&table, row));
        TRY(row_point(&at, &table, row, columns));
        TRY(montage_add(sensors, (channel){.name = row->cells[label],
                                           .position = lps ? point_of_lps(at) : at}));
    }
    TRY(montage_finish(sensors, 1e-3, file->path, options));
    sensors->frame = FRAME_SCANNER;
    *out = retain(sensors);
    return PIAL_OK;
}

const format format_fcsv = {.name = "3D Slicer points",
                            .noun = NOUN_SENSORS,
                            .extensions = ".fcsv",
                            .sniff = sniff,
                            .read = read_fcsv};
