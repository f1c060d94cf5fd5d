/* Caps given by angles: EEGLAB's polar .loc, and BrainVision's .bvef. */
#include "io/positions/layout.h"
#include "io/positions/montage.h"
#include "io/xml.h"

static sniff_score sniff_loc(const probe *file)
{
    return ends_with(file->name, ".loc") || ends_with(file->name, ".locs") ||
                   ends_with(file->name, ".eloc")
               ? SNIFF_CERTAIN
               : SNIFF_NO;
}

static sniff_score sniff_bvef(const probe *file)
{
    return ends_with(file->name, ".bvef") ? SNIFF_CERTAIN : SNIFF_NO;
}

/* A row is a number, the angle from the nose towards the right ear, the angle from the vertex in
 * half turns, and a name. */
static pial_status read_loc(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    const point_layout layout = {.name = 3, .width = 4};
    delimited table;
    TRY(delimited_load(&table, scratch, file->path, options));
    TRY(sensors_new(&sensors, 0));
    for (size_t r = 0; r < table.row_count; r++) {
        text_row row;
        vec3 polar;
        TRY(mend_row(&row, scratch, &table, &table.rows[r], &layout));
        TRY(row_point(&polar, &table, &row, (size_t[]){0, 1, 2}));
        TRY(row_check_width(&table, &row, layout.width));
        if (!*row_cell(&row, layout.name))
            return REFUSE(
                "line %zu has no name: the file may be cut off.\nCopy or export it again.",
                row.line);
        TRY(montage_add_eeg(sensors, row.cells[layout.name],
                            point_of_angles(180 * polar.z, 90 - polar.y, 1)));
    }
    sensors->idealized = true;
    TRY(montage_finish(sensors, 0, file->path, options));
    *out = retain(sensors);
    return PIAL_OK;
}

static pial_status read_bvef(void **out, const probe *file, const pial_options *options)
{
    static const char *const fields[] = {"Theta", "Phi", "Radius"};
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    xml_element *root;
    char *text;
    TRY(text_load(&text, scratch, file->path, options));
    TRY(xml_parse(&root, scratch, text));
    TRY(sensors_new(&sensors, 0));
    for (const xml_element *one = xml_child(root, "Electrode"); one; one = xml_next(one)) {
        const char *name = xml_child_text(one, "Name");
        double values[COUNT_OF(fields)];
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            if (!word_number(&values[i], xml_child_text(one, fields[i]), DECIMAL_EITHER))
                return REFUSE("the electrode \"%.40s\" has no %s.\nExport the file again.", name,
                              fields[i]);
        TRY(montage_add_eeg(sensors, name, point_of_angles(values[0], values[1], values[2])));
    }
    TRY(montage_finish(sensors, 1e-3, file->path, options));
    *out = retain(sensors);
    return PIAL_OK;
}

const format format_loc = {.name = "EEGLAB polar positions",
                           .noun = NOUN_SENSORS,
                           .extensions = ".loc .locs .eloc",
                           .sniff = sniff_loc,
                           .read = read_loc};
const format format_bvef = {.name = "BrainVision electrodes",
                            .noun = NOUN_SENSORS,
                            .extensions = ".bvef",
                            .sniff = sniff_bvef,
                            .read = read_bvef};
