/* -fwd.fif. MEG and electrodes have a block each, whose gains are stored as components × channels,
 * along the axes of the head frame as a rule. */
#include "base/parallel.h"
#include "io/fiff/geometry.h"
#include "io/fiff/sensors.h"
#include "model/leadfield.h"

enum { TILE_SOURCES = 64 };

/* A gain g along one frame's axes is g R along those of the frame that `map` = R comes from. Any
 * scaling in the map is left out, since a moment keeps its size. */
static void turn_gains(matrix tile, const affine *map)
{
    double size = cbrt(fabs(affine_determinant(map)));
    vec3 axes[3];
    for (int k = 0; k < 3; k++)
        axes[k] = scale(affine_direction(map, unit_axis(k)), 1 / size);
    for (size_t row = 0; row < tile.rows; row += 3)
        for (size_t c = 0; c < tile.columns; c++) {
            vec3 gain = {AT(tile, row, c), AT(tile, row + 1, c), AT(tile, row + 2, c)};
            for (size_t k = 0; k < 3; k++)
                AT(tile, row + k, c) = dot(gain, axes[k]);
        }
}

typedef struct {
    const fiff_node *block, *named;
    string_list names;
} solution;

/* MEG, then the electrodes; one that is missing has no names. */
static pial_status find_solutions(solution out[2], fiff_file *file)
{
    const fiff_node *root = file->root;
    if (fiff_block(root, BLOCK_INVERSE))
        return REFUSE("this is an inverse operator, which pial does not read.\nGive the forward "
                      "solution (-fwd.fif) that it was made from.");
    for (const fiff_node *one = root; (one = fiff_next_block(root, BLOCK_FORWARD, one));) {
        const fiff_node *named = fiff_block(one, BLOCK_NAMED_MATRIX);
        while (named && !fiff_tag(named, TAG_GAIN))
            named = fiff_next_block(one, BLOCK_NAMED_MATRIX, named);
        solution *found = &out[fiff_integer(one, TAG_METHOD, 0) == METHOD_EEG];
        *found = (solution){.block = one, .named = named};
        TRY(fiff_names(&found->names, MEMORY(file), file, named, TAG_COLUMN_NAMES));
        if (!found->names.count)
            return FIFF_DAMAGED("a forward solution names no channels");
    }
    return out[0].block || out[1].block ? PIAL_OK : REFUSE("it holds no forward solution.");
}

static pial_status read_row_sensors(pial_sensors **out, fiff_file *file, const solution parts[2],
                                    const pial_options *options)
{
    const fiff_node *info = fiff_block(file->root, BLOCK_PARENT_MEASUREMENT);
    OWNED pial_sensors *all = NULL;
    TRY(fiff_read_sensors(&all, file, info, info, options));
    size_t *rows = NULL, count = 0;
    for (const solution *part = parts; part < parts + 2; part++)
        for (size_t i = 0; i < part->names.count; i++) {
            size_t index = fiff_listed_channel(all, part->names.items[i]);
            /* Names too long for the list are cut, and then the channels are in order. */
            if (index == NO_INDEX && all->count == parts[0].names.count + parts[1].names.count)
                index = count;
            if (index == NO_INDEX)
                return REFUSE("it has gains for a channel \"%s\" that it does not describe.\nSave "
                              "it again with MNE-Python.",
                              part->names.items[i]);
            APPEND(MEMORY(file), rows, count, index);
        }
    return sensors_select(out, all, rows, count);
}

static pial_status find_map(affine *out, const fiff_file *file, int from, int to)
{
    fiff_transform stored = {.found = true, .map = AFFINE_IDENTITY};
    if (from != to)
        TRY(fiff_find_transform(&stored, file, fiff_block(file->root, BLOCK_PARENT_MRI), from, to));
    *out = stored.map;
    return stored.found ? PIAL_OK : FIFF_DAMAGED("it lacks the transform between head and MRI");
}

static pial_status check_layout(fiff_layout *out, const fiff_file *file, const solution *part,
                                size_t columns)
{
    TRY(fiff_layout_of(out, file, fiff_tag(part->named, TAG_GAIN), "gains"));
    if (out->rows != columns || out->columns != part->names.count)
        return FIFF_DAMAGED("its gains do not fit its sources and channels");
    return PIAL_OK;
}

typedef struct {
    matrix gain;
    const fiff_file *file;
    const fiff_layout *layout;
    const affine *to_stored; /* NULL for fixed sources */
} stored_gains;

static pial_status read_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const stored_gains *stored = context;
    matrix tile;
    TRY(matrix_new(&tile, scratch, count, stored->gain.rows));
    TRY(fiff_read_numbers(tile.data, stored->file, stored->layout, first * tile.columns,
                          count * tile.columns));
    if (stored->to_stored)
        turn_gains(tile, stored->to_stored);
    matrix_transpose(matrix_columns(stored->gain, first, count), tile);
    return PIAL_OK;
}

static pial_status read_gains(matrix gain, const pial_leadfield *leadfield, const fiff_file *file,
                              const solution *part, const fiff_layout *layout)
{
    affine to_stored;
    TRY(find_map(&to_stored, file, fiff_frame_number(leadfield->sources->frame),
                 fiff_integer(part->block, TAG_FRAME, FIFF_HEAD)));
    stored_gains stored = {gain, file, layout, leadfield->components == 3 ? &to_stored : NULL};
    return parallel_tiles(read_tile, &stored, gain.columns, (size_t)3 * TILE_SOURCES, NULL, NULL);
}

static pial_status read_forward(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_sources *sources = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_leadfield *leadfield = NULL;
    solution parts[2] = {{0}};
    fiff_layout layouts[2] = {{0}};
    TRY(fiff_open(&file, found->path, options));
    TRY(find_solutions(parts, file));
    bool fixed = fiff_integer(parts[0].block ? parts[0].block : parts[1].block, TAG_ORIENTATION,
                              0) == ORIENTATION_FIXED;
    size_t components = fixed ? 1 : 3;
    TRY(fiff_read_sources(&sources, file, fixed));
    for (size_t i = 0; i < 2; i++)
        if (parts[i].block)
            TRY(check_layout(&layouts[i], file, &parts[i], components * sources->count));
    TRY(read_row_sensors(&sensors, file, parts, options));
    affine from_head;
    TRY(find_map(&from_head, file, FIFF_HEAD, fiff_frame_number(sources->frame)));
    sensors->frame = FRAME_HEAD;
    if (sources->frame != FRAME_HEAD)
        sensors_move(sensors, &from_head, sources->frame);
    TRY(leadfield_new(&leadfield, sensors, sources, components));
    for (size_t i = 0, row = 0; i < 2; row += parts[i++].names.count)
        if (parts[i].block)
            TRY(read_gains(matrix_rows(leadfield->gain, row, parts[i].names.count), leadfield, file,
                           &parts[i], &layouts[i]));
    *out = retain(leadfield);
    return PIAL_OK;
}

static pial_status put_gains(FILE *stream, const pial_leadfield *leadfield, const size_t *rows,
                             size_t count, const affine *from_head)
{
    SCRATCH(scratch);
    size_t components = leadfield->components, sources = leadfield->sources->count;
    matrix room;
    TRY(matrix_new(&room, scratch, components * TILE_SOURCES, count));
    for (size_t first = 0; first < sources; first += TILE_SOURCES) {
        matrix tile = matrix_rows(room, 0, components * MIN((size_t)TILE_SOURCES, sources - first));
        for (size_t c = 0; c < count; c++)
            for (size_t k = 0; k < tile.rows; k++)
                AT(tile, k, c) = AT(leadfield->gain, rows[c], components * first + k);
        if (components == 3)
            turn_gains(tile, from_head);
        for (size_t k = 0; k < tile.rows; k++)
            if (!leadfield->unused[first + k / components])
                write_numbers(stream, row_of(tile, k), count, F32, BIG_FIRST);
    }
    return PIAL_OK;
}

static pial_status put_solution(FILE *stream, const pial_leadfield *leadfield, int method,
                                const size_t *rows, size_t count, const affine *from_head)
{
    if (!count)
        return PIAL_OK;
    size_t used = 0;
    for (size_t s = 0; s < leadfield->sources->count; s++)
        used += !leadfield->unused[s];
    size_t shape[] = {used * leadfield->components, count};
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_select(&sensors, leadfield->sensors, rows, count));
    fiff_start(stream, BLOCK_FORWARD);
    fiff_put_integer(stream, TAG_METHOD, method);
    fiff_put_integer(stream, TAG_FRAME, FIFF_HEAD);
    fiff_put_integer(stream, TAG_ORIENTATION,
                     leadfield->components == 1 ? ORIENTATION_FIXED : ORIENTATION_FREE);
    fiff_put_integer(stream, TAG_SPACE_POINT_COUNT, (double)used);
    fiff_put_integer(stream, TAG_CHANNEL_COUNT, (double)count);
    fiff_start(stream, BLOCK_NAMED_MATRIX);
    fiff_put_integer(stream, TAG_ROW_COUNT, (double)shape[0]);
    fiff_put_integer(stream, TAG_COLUMN_COUNT, (double)shape[1]);
    TRY(fiff_put_channel_names(stream, TAG_COLUMN_NAMES, sensors));
    TRY(fiff_start_matrix(stream, TAG_GAIN, TYPE_F32, shape, 2));
    TRY(put_gains(stream, leadfield, rows, count, from_head));
    fiff_end_matrix(stream, shape, 2);
    fiff_end(stream, BLOCK_NAMED_MATRIX);
    fiff_end(stream, BLOCK_FORWARD);
    return PIAL_OK;
}

static pial_status put_forward(FILE *stream, const void *item, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_leadfield *leadfield = item;
    const pial_sensors *all = leadfield->sensors;
    if (!leadfield->sources)
        return REFUSE("a forward solution needs its sources' positions.\nGive --sources.");
    size_t *rows = NULL, count = 0;
    for (size_t i = 0; i < all->count; i++)
        if (kind_is_meg(all->channels[i].kind))
            APPEND(scratch, rows, count, i);
    size_t meg = count;
    for (size_t i = 0; i < all->count; i++)
        if (kind_is_electrode(all->channels[i].kind) || all->channels[i].kind == KIND_UNKNOWN)
            APPEND(scratch, rows, count, i);
    if (!count)
        return REFUSE("a forward solution needs MEG channels or electrodes.");
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_select(&sensors, all, rows, count));
    sensors->point_count = sensors->projector_count = sensors->compensation_count = 0;
    affine from_head = fiff_from_head(sensors), to_head = affine_inverse(&from_head);
    fiff_start(stream, BLOCK_MNE);
    fiff_start(stream, BLOCK_PARENT_MRI);
    fiff_put_text(stream, TAG_FILE_NAME, "pial");
    fiff_put_transform(stream, FIFF_MRI, FIFF_HEAD, &to_head);
    fiff_end(stream, BLOCK_PARENT_MRI);
    fiff_start(stream, BLOCK_PARENT_MEASUREMENT);
    fiff_put_text(stream, TAG_FILE_NAME, "pial");
    TRY(fiff_put_sensors(stream, sensors, options));
    fiff_end(stream, BLOCK_PARENT_MEASUREMENT);
    TRY(fiff_put_sources(stream, leadfield->sources, leadfield->unused));
    TRY(put_solution(stream, leadfield, METHOD_MEG, rows, meg, &from_head));
    TRY(put_solution(stream, leadfield, METHOD_EEG, rows + meg, count - meg, &from_head));
    fiff_end(stream, BLOCK_MNE);
    return PIAL_OK;
}

static pial_status write_forward(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    return fiff_write_file(path, files, NOUN_LEADFIELD, put_forward, item, options);
}

static sniff_score sniff(const probe *file)
{
    return fiff_sniff(file, NOUN_LEADFIELD);
}

const format format_fiff_leadfield = {.name = "FIFF forward solution",
                                      .noun = NOUN_LEADFIELD,
                                      .extensions = FIFF_ENDINGS("fwd") FIFF_ANY_ENDING,
                                      .sniff = sniff,
                                      .read = read_forward,
                                      .write = write_forward};
