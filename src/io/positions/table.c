/* Sensors from a table: BIDS's electrodes and channels, .sfp, .xyz, OpenMEEG's .patches and
 * .squids, and whatever people type. */
#include "io/bids/sidecars.h"
#include "io/channels.h"
#include "io/positions/layout.h"
#include "io/positions/montage.h"

#include <string.h>

static bool is_channel_list(const delimited *table)
{
    return name_column(table) != NO_INDEX && delimited_column(table, "type") != NO_INDEX &&
           delimited_column(table, "units|unit|status") != NO_INDEX;
}

static bool is_scalp_file(const char *name)
{
    return ends_with(name, ".sfp") || ends_with(name, ".xyz") || ends_with(name, ".ced");
}

static sniff_score sniff(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    point_layout layout;
    if (!delimited_of_probe(&table, scratch, file))
        return SNIFF_NO;
    if (is_scalp_file(file->name) || ends_with(file->name, ".squids") ||
        ends_with(file->name, ".patches") || ends_with(file->name, "electrodes.tsv") ||
        ends_with(file->name, "channels.tsv") || is_channel_list(&table))
        return SNIFF_CERTAIN;
    if (!find_point_layout(&layout, &table))
        return SNIFF_NO;
    if (layout.headed)
        return layout.name != NO_INDEX && !table.heading_is_comment ? SNIFF_CERTAIN : SNIFF_LIKELY;
    if (layout.numbers == 3 && (!has_other_heading(&table) || layout.name != NO_INDEX))
        return SNIFF_POSSIBLE;
    return SNIFF_FALLBACK;
}

/* By BIDS's words for a channel's or an electrode's type, or by pial's own. */
static channel_kind kind_of_type(const char *type)
{
    static const struct {
        const char *start;
        channel_kind kind;
    } types[] = {{"MEGGRADPLANAR", KIND_GRAD},
                 {"MEGREF", KIND_MEG_REFERENCE},
                 {"MEGOTHER", KIND_OTHER},
                 {"MEG", KIND_MAG},
                 {"DBS", KIND_SEEG},
                 {"depth", KIND_SEEG},
                 {"stereo", KIND_SEEG},
                 {"grid", KIND_ECOG},
                 {"strip", KIND_ECOG},
                 {"subdural", KIND_ECOG},
                 {"surface", KIND_ECOG},
                 {"scalp", KIND_EEG},
                 {"cup", KIND_EEG},
                 {"ring", KIND_EEG},
                 {"HEOG", KIND_EOG},
                 {"VEOG", KIND_EOG},
                 {"EKG", KIND_ECG},
                 {"TRIG", KIND_TRIGGER},
                 {"stim", KIND_TRIGGER},
                 {"MISC", KIND_OTHER}};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (starts_with(type, types[i].start))
            return types[i].kind;
    channel_kind kind = kind_named(type);
    return kind == KIND_MEG_REFERENCE ? KIND_UNKNOWN : kind; /* BIDS's REF is an electrode */
}

typedef struct {
    const delimited *table;
    point_layout layout;
    bool has_positions, coils, scalp;
    size_t type, status, size;
} sensor_table;

/* Rows of one name are the points at which one MEG sensor is integrated. */
static pial_status add_coil_point(pial_sensors *sensors, const sensor_table *from,
                                  const text_row *row, channel added)
{
    coil_point point = {.position = added.position, .weight = 1};
    TRY(row_point(&point.normal, from->table, row, from->layout.direction));
    if (from->layout.weight != NO_INDEX)
        TRY(row_number(&point.weight, from->table, row, from->layout.weight));
    if (!is_finite(point.position) || !isnormal(norm(point.normal)) || !isfinite(point.weight))
        return REFUSE("line %zu: a MEG sensor needs a position and a direction.\nCorrect the row, "
                      "or remove it.",
                      row->line);
    point.normal = normalize(point.normal);
    size_t index = added.name ? 0 : sensors->count;
    while (index < sensors->count && strcmp(sensors->channels[index].name, added.name) != 0)
        index++;
    added.kind = added.kind == KIND_UNKNOWN ? KIND_MAG : added.kind;
    added.ez = point.normal;
    added.ex = perpendicular(added.ez);
    added.ey = cross(added.ez, added.ex);
    if (index == sensors->count)
        TRY(montage_add(sensors, added));
    if (index < sensors->count)
        APPEND(MEMORY(sensors), sensors->channels[index].points,
               sensors->channels[index].point_count, point);
    return PIAL_OK;
}

static pial_status take_position(vec3 *out, const sensor_table *from, const text_row *row)
{
    const point_layout *layout = &from->layout;
    const size_t *columns = layout->position;
    bool name_alone = row->count == 1 && layout->name == 0 &&
                      row->line < from->table->rows[from->table->row_count - 1].line;
    *out = NO_POSITION;
    if (!from->has_positions || name_alone)
        return PIAL_OK;
    bool has_radius = columns[2] != NO_INDEX;
    TRY(row_point(out, from->table, row,
                  (size_t[]){columns[0], columns[1], columns[has_radius ? 2 : 1]}));
    if (layout->spherical)
        *out = point_of_angles(out->x, out->y, has_radius ? out->z : 1);
    if (layout->lps)
        *out = (vec3){-out->x, -out->y, out->z};
    return PIAL_OK;
}

static pial_status add_row(pial_sensors *sensors, const sensor_table *from, const text_row *stored)
{
    SCRATCH(scratch);
    text_row row;
    TRY(mend_row(&row, scratch, from->table, stored, &from->layout));
    const char *type = row_cell(&row, from->type);
    channel added = {.name =
                         from->layout.name == NO_INDEX ? NULL : row_cell(&row, from->layout.name),
                     .kind = kind_of_type(type),
                     .bad = same_text(row_cell(&row, from->status), "bad")};
    if (!from->has_positions && added.kind == KIND_UNKNOWN && !cell_is_missing(type) &&
        !same_text(type, "unknown"))
        added.kind = KIND_OTHER;
    if (cell_number(&added.area, from->table, row_cell(&row, from->size)) && isfinite(added.area))
        added.area = 1e-6 * fmax(added.area, 0);
    else
        added.area = 0;
    TRY(take_position(&added.position, from, &row));
    if (added.name && cell_is_missing(added.name) && from->has_positions &&
        !is_finite(added.position))
        return PIAL_OK; /* a rule, or a row left blank */
    if (from->coils ||
        (kind_is_meg(added.kind) && from->has_positions && from->layout.direction[0] != NO_INDEX))
        return add_coil_point(sensors, from, &row, added);
    if (from->scalp && added.kind == KIND_UNKNOWN)
        return montage_add_eeg(sensors, added.name, added.position);
    return montage_add(sensors, added);
}

static bool has_normals(const delimited *table, const point_layout *layout)
{
    SCRATCH(scratch);
    text_row row;
    vec3 normal;
    return mend_row(&row, scratch, table, &table->rows[table->row_count / 2], layout) == PIAL_OK &&
           row_point(&normal, table, &row, layout->direction) == PIAL_OK &&
           fabs(norm(normal) - 1) < 0.02;
}

static pial_status find_columns(sensor_table *out, const delimited *table, const probe *file,
                                const pial_options *options)
{
    *out = (sensor_table){.table = table,
                          .type = delimited_column(table, "type|kind|channeltype|electrodetype"),
                          .status = delimited_column(table, "status"),
                          .size = delimited_column(table, "size|area")};
    point_layout *layout = &out->layout;
    out->has_positions = find_point_layout(layout, table);
    if (!layout->headed && (is_channel_list(table) || (ends_with(file->name, "channels.tsv") &&
                                                       name_column(table) != NO_INDEX))) {
        out->has_positions = false;
        *layout = (point_layout){.name = name_column(table), .width = table->columns};
        return PIAL_OK;
    }
    if (!out->has_positions)
        return REFUSE(
            "its columns of positions cannot be told.\nGive it a heading with name, x, y and z.");
    for (int axis = 1; axis < 3 && !layout->spherical; axis++)
        if (delimited_unit(table, layout->position[axis]) != layout->unit &&
            delimited_unit(table, layout->position[axis]))
            return REFUSE("its x, y and z are in different units.\nGive them in one.");
    bool directed = layout->direction[0] != NO_INDEX,
         meg = ends_with(file->name, ".squids") || option_is(options, &option_kind, "meg");
    out->coils = meg && directed;
    out->scalp = layout->spherical || is_scalp_file(file->name);
    if (ends_with(file->name, ".squids") && !directed)
        return REFUSE("its rows lack the sensors' directions.\nEach needs x, y, z, nx, ny and nz.");
    if (!layout->headed && directed && !meg && !has_normals(table, layout))
        return REFUSE("its rows have %zu numbers, and which are the position cannot be told.\nGive "
                      "it a heading with name, x, y and z, and no commas between numbers that have "
                      "decimal commas.",
                      layout->numbers);
    if (!layout->headed && directed && !meg && !option_given(options, &option_kind))
        return REFUSE(
            "its rows have %zu numbers, where a position has 3.\nGive --kind: the further "
            "three are then directions of MEG sensors, or are ignored.",
            layout->numbers);
    if (!layout->headed &&
        (layout->numbers == 4 || (table->heading.count && !table->heading_is_comment)))
        say_note(options, "%s: columns %zu to %zu are taken as x, y and z.", file->path,
                 layout->position[0] + 1, layout->position[2] + 1);
    return PIAL_OK;
}

static bool is_summary(const char *name)
{
    return same_text(name, "total") || same_text(name, "sum") || same_text(name, "mean") ||
           same_text(name, "average");
}

static pial_status read_table(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    delimited table;
    sensor_table from;
    bool described;
    TRY(delimited_load(&table, scratch, file->path, options));
    TRY(find_columns(&from, &table, file, options));
    TRY(sensors_new(&sensors, 0));
    if (table.row_count && is_summary(row_cell(&table.rows[table.row_count - 1], from.layout.name)))
        say_note(options, "%s: line %zu is taken for a summary, not a sensor.", file->path,
                 table.rows[--table.row_count].line);
    for (size_t r = 0; r < table.row_count; r++)
        TRY(add_row(sensors, &from, &table.rows[r]));
    TRY(bids_finish_electrodes(&described, sensors, file->path, options));
    if (!described)
        TRY(montage_finish(sensors, from.layout.unit, file->path, options));
    if (from.layout.als)
        TRY(montage_from_als(sensors, file->path, options));
    montage_check_axes(sensors, file->path, options);
    *out = retain(sensors);
    return PIAL_OK;
}

const format format_position_table = {.name = "table of positions or channels",
                                      .noun = NOUN_SENSORS,
                                      .extensions =
                                          ".tsv .csv .txt .sfp .xyz .ced .patches .squids",
                                      .sniff = sniff,
                                      .read = read_table};
