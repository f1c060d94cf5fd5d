/* Sensors from a table: BIDS's electrodes and channels, .sfp, .xyz, OpenMEEG's .patches and
 * .squids, and whatever people type. */
#include "base/summary.h"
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
    if (is_scalp_file(file->name) || ends_with(file->name, ".squids") ||
        ends_with(file->name, ".patches") || ends_with(file->name, "electrodes.tsv") ||
        ends_with(file->name, "channels.tsv"))
        return SNIFF_CERTAIN;
    if (!delimited_of_probe(&table, scratch, file))
        return SNIFF_NO;
    if (is_channel_list(&table))
        return SNIFF_CERTAIN;
    if (!find_point_layout(&layout, &table))
        return SNIFF_NO;
    if (layout.headed)
        return layout.name != NO_INDEX && !table.heading_is_comment ? SNIFF_CERTAIN : SNIFF_LIKELY;
    if (layout.numbers == 3 && (!has_other_heading(&table) || layout.name != NO_INDEX))
        return SNIFF_POSSIBLE;
    return SNIFF_FALLBACK;
}

typedef struct {
    const delimited *table;
    point_layout layout;
    bool has_positions, coils, scalp;
    size_t type, status, size;
    json_t *coils_by_name; /* the index of each MEG sensor so far */
    mention odd_types, odd_statuses;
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
    const json_t *known = added.name ? json_object_get(from->coils_by_name, added.name) : NULL;
    size_t index = known ? (size_t)json_integer_value(known) : sensors->count;
    added.kind = added.kind == KIND_UNKNOWN ? KIND_MAG : added.kind;
    added.ez = point.normal;
    added.ex = perpendicular(added.ez);
    added.ey = cross(added.ez, added.ex);
    if (index == sensors->count)
        TRY(montage_add(sensors, added));
    if (index == sensors->count) /* it is a fiducial */
        return PIAL_OK;
    if (added.name && !known)
        summary_count(from->coils_by_name, added.name, index);
    APPEND(MEMORY(sensors), sensors->channels[index].points, sensors->channels[index].point_count,
           point);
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
        *out = point_of_lps(*out);
    return PIAL_OK;
}

static pial_status add_row(pial_sensors *sensors, sensor_table *from, const text_row *stored)
{
    SCRATCH(scratch);
    text_row row;
    TRY(mend_row(&row, scratch, from->table, stored, &from->layout));
    const char *type = row_cell(&row, from->type), *status = row_cell(&row, from->status);
    channel added = {.name =
                         from->layout.name == NO_INDEX ? NULL : row_cell(&row, from->layout.name),
                     .kind = kind_of_type(type),
                     .bad = same_text(status, "bad")};
    if (!added.bad && !same_text(status, "good") && !cell_is_missing(status))
        mention_add(&from->odd_statuses, "%s", status);
    if (added.kind == KIND_UNKNOWN && !cell_is_missing(type) && !same_text(type, "unknown")) {
        added.kind = from->has_positions ? KIND_UNKNOWN : KIND_OTHER;
        if (!is_auxiliary_type(type))
            mention_add(&from->odd_types, "%s", type);
    }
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

static bool is_in_radians(const delimited *table, const point_layout *layout)
{
    size_t angles = 0;
    for (size_t r = 0; r < table->row_count; r++)
        for (int k = 0; k < 2; k++) {
            double angle;
            if (!word_number(&angle, row_cell(&table->rows[r], layout->position[k]), table->mark))
                continue;
            if (fabs(angle) > 6.3)
                return false;
            angles += angle != 0;
        }
    return angles > 2;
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
    if (!layout->headed && ends_with(file->name, "channels.tsv"))
        return REFUSE("it has no column of names.\nGive it a heading with name, type and status.");
    if (!out->has_positions)
        return REFUSE(
            "its columns of positions cannot be told.\nGive it a heading with name, x, y and z.");
    TRY(check_point_layout(layout, table, file->path, options));
    if (layout->spherical && is_in_radians(table, layout))
        return REFUSE("its angles are all so small that they must be radians.\nGive theta and phi "
                      "in degrees.");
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
    if (!layout->headed && (layout->numbers == 4 ||
                            (layout->name == 0 && table->row_count &&
                             cell_resembles_number(table->rows[0].cells[0])) ||
                            (table->heading.count && !table->heading_is_comment)))
        say_note(options, "%s: columns %zu to %zu are taken as x, y and z.", file->path,
                 layout->position[0] + 1, layout->position[2] + 1);
    return PIAL_OK;
}

static bool is_summary(const text_row *row, const sensor_table *from)
{
    const char *name = row_cell(row, from->layout.name);
    return cell_is_missing(row_cell(row, from->status)) &&
           (same_text(name, "total") || same_text(name, "sum") || same_text(name, "mean") ||
            same_text(name, "average"));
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
    TRY(summary_new(&from.coils_by_name, scratch));
    TRY(sensors_new(&sensors, 0));
    if (table.row_count && is_summary(&table.rows[table.row_count - 1], &from))
        say_note(options, "%s: line %zu is taken for a summary, not a sensor.", file->path,
                 table.rows[--table.row_count].line);
    for (size_t r = 0; r < table.row_count; r++)
        TRY(add_row(sensors, &from, &table.rows[r]));
    if (from.odd_types.count && from.has_positions)
        say_note(options, "%s: these types tell no kind of sensor: %s.", file->path,
                 from.odd_types.text);
    else if (from.odd_types.count)
        say_warning(options, "%s: channels of a type that BIDS does not have are not used: %s.",
                    file->path, from.odd_types.text);
    if (from.odd_statuses.count)
        say_warning(options, "%s: a status that is neither good nor bad is taken as good: %s.",
                    file->path, from.odd_statuses.text);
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
