/* Every format that is written reads back. The table of formats drives it, so a new row needs no
 * new test. A format may drop names or refuse a hard case, but must not change what it keeps. */
#include "io/test_round_trips.h"

#include "io/paths.h"

enum { SEEDS = 3, MOST_NUMBERS = 5000 };

/* What is compared: numbers, each to a precision of its row's largest; and names. */
typedef struct {
    double numbers[MOST_NUMBERS], sizes[MOST_NUMBERS];
    const char *names[20];
    size_t count, name_count;
} content;

static void add_matrix(content *all, matrix values)
{
    for (size_t row = 0; row < values.rows; row++) {
        double size = 0;
        assert_true(all->count + values.columns <= MOST_NUMBERS);
        for (size_t k = 0; k < values.columns; k++)
            size = fmax(size, fabs(AT(values, row, k)));
        for (size_t k = 0; k < values.columns; k++) {
            all->sizes[all->count] = size;
            all->numbers[all->count++] = AT(values, row, k);
        }
    }
}

static void add_number(content *all, double value)
{
    add_matrix(all, matrix_view(&value, 1, 1));
}

static void add_point(content *all, vec3 point)
{
    add_matrix(all, matrix_view((double[]){point.x, point.y, point.z}, 1, 3));
}

static void add_names(content *all, const pial_sensors *sensors)
{
    for (size_t i = 0; !sensors->unnamed && i < sensors->count; i++)
        all->names[all->name_count++] = sensors->channels[i].name;
}

/* By triangles, since STL numbers the vertices anew. */
static void add_mesh(content *all, const mesh *shape)
{
    for (size_t i = 0; i < 3 * shape->triangle_count; i++)
        add_point(all, mesh_corner(shape, i / 3, (int)(i % 3)));
}

static void add_dipole(content *all, const dipole *one)
{
    add_point(all, one->position);
    add_point(all, scale(one->orientation, one->moment));
}

static void add_table(content *all, const pial_table *table)
{
    for (const table_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        all->names[all->name_count++] = column->name;
        for (size_t r = 0; r < table->rows; r++)
            if (column->texts)
                all->names[all->name_count++] = column->texts[r];
            else
                add_number(all, column->numbers[r]);
    }
}

static void add_lists(content *all, const void *item, noun which)
{
    const pial_sensors *sensors = item;
    const pial_sources *sources = item;
    const pial_events *events = item;
    const pial_dipoles *dipoles = item;
    const pial_head *head = item;
    for (size_t i = 0; which == NOUN_SENSORS && i < sensors->count; i++)
        add_point(all, sensors->channels[i].position);
    for (size_t i = 0; which == NOUN_SOURCES && i < sources->count; i++) {
        add_point(all, sources->positions[i]);
        add_point(all, sources->directions[i]);
    }
    for (size_t i = 0; which == NOUN_EVENTS && i < events->count; i++) {
        const event *one = &events->events[i];
        add_matrix(all,
                   matrix_view((double[]){one->onset, one->duration, events->in_samples}, 3, 1));
        if (!parse_number(&(double){0}, one->text)) /* or that is its code */
            add_number(all, one->code);
        all->names[all->name_count++] = one->text;
    }
    for (size_t i = 0; which == NOUN_DIPOLES && i < dipoles->count; i++)
        add_dipole(all, &dipoles->dipoles[i]);
    for (size_t i = 0; which == NOUN_HEAD && i < head->boundary_count; i++) {
        add_mesh(all, &head->boundaries[i].mesh);
        add_number(all, head->domains[i].conductivity);
    }
}

static matrix room_for(size_t rows, size_t columns)
{
    return matrix_view(NEW(double, rows *columns), rows, columns);
}

/* Sources × samples, as an estimate has them. */
static matrix values_of_volume(const pial_volume *volume)
{
    matrix values =
        room_for(volume->shape[0] * volume->shape[1] * volume->shape[2], volume->shape[3]);
    for (size_t i = 0; i < values.rows * values.columns; i++)
        AT(values, i % values.rows, i / values.rows) = volume->values[i];
    return values;
}

/* Of recordings and estimates the first `samples` count. */
static content *content_of(const void *item, size_t samples)
{
    content *all = NEW(content, 1);
    noun which = ((const object *)item)->noun;
    const pial_recording *recording = item;
    const pial_estimate *estimate = item;
    matrix values = {0};
    add_lists(all, item, which);
    if (which == NOUN_SENSORS) {
        add_names(all, item);
    } else if (which == NOUN_RECORDING) {
        values = room_for(recording->sensors->count, MIN(samples, recording->samples));
        assert_ok(recording_read(values, recording, 0, 0));
        add_number(all, recording->rate);
        add_names(all, recording->sensors);
    } else if (which == NOUN_ESTIMATE) {
        values = room_for(estimate->sources->count, MIN(samples, estimate->samples));
        assert_ok(estimate_read(values, estimate, 0, 0, 0));
    } else if (which == NOUN_LEADFIELD) {
        values = ((const pial_leadfield *)item)->gain;
        add_names(all, ((const pial_leadfield *)item)->sensors);
    } else if (which == NOUN_COVARIANCE) {
        values = ((const pial_covariance *)item)->values;
        add_names(all, ((const pial_covariance *)item)->sensors);
    } else if (which == NOUN_SURFACE) {
        add_mesh(all, &((const pial_surface *)item)->mesh);
    } else if (which == NOUN_TRANSFORM) {
        values = matrix_view((double *)((const pial_transform *)item)->map.m, 3, 4);
    } else if (which == NOUN_VOLUME) {
        values = values_of_volume(item);
    } else if (which == NOUN_ARRAY) {
        values = array_matrix(item);
        add_number(all, (double)values.rows);
    } else if (which == NOUN_TABLE) {
        add_table(all, item);
    } else if (which == NOUN_TRANSFER) {
        values = ((const pial_transfer *)item)->map;
    } else if (which == NOUN_FILTER) {
        values = ((const pial_filter *)item)->patterns;
    }
    add_matrix(all, values);
    return all;
}

/* A list of dipoles or peaks in JSON comes back as a plain table, with x, y and z after the source.
 */
static void keep_first_position(content *written, content *read, const pial_table *table)
{
    *read = (content){0};
    add_point(read, scale((vec3){table->columns[1].numbers[0], table->columns[2].numbers[0],
                                 table->columns[3].numbers[0]},
                          1e-3));
    written->count = 3;
}

static void assert_same(const void *item, const void *again, const char *path)
{
    noun which = ((const object *)item)->noun, found = ((const object *)again)->noun;
    bool is_edf = ends_with(path, ".edf") || ends_with(path, ".bdf");
    /* EDF fills its last record, and .w holds the map. */
    size_t samples = is_edf                  ? ((const pial_recording *)item)->samples
                     : ends_with(path, ".w") ? 1
                                             : SIZE_MAX;
    content *written = content_of(item, samples), *read = NEW(content, 1);
    if (which == NOUN_ESTIMATE && (found == NOUN_DIPOLES || found == NOUN_TABLE)) {
        *written = (content){0};
        add_dipole(written, &((const pial_estimate *)item)->peaks[0].dipole);
    }
    if (found == NOUN_TABLE && which != NOUN_TABLE)
        keep_first_position(written, read, again);
    else
        read = content_of(again, samples);
    if (!written->count || written->count != read->count)
        fail_msg("%s: %zu numbers came back as %zu", path, written->count, read->count);
    for (size_t i = 0; i < written->count; i++)
        if (!(fabs(written->numbers[i] - read->numbers[i]) <=
              (is_edf ? 1e-4 : 2e-6) * written->sizes[i]))
            fail_msg("%s: number %zu, %.9g, came back as %.9g", path, i, written->numbers[i],
                     read->numbers[i]);
    for (size_t i = 0; read->name_count && i < written->name_count; i++)
        if (!read->names[i] || strcmp(written->names[i], read->names[i]) != 0)
            fail_msg("%s: \"%s\" came back as \"%s\"", path, written->names[i], read->names[i]);
}

/* As what was written or else, if the format keeps only a part of that, as what it is. */
static const void *read_back(pool *memory, noun which, const char *stem, const char *extension,
                             const pial_options *options)
{
    const format *row;
    const char *path;
    void *again;
    assert_ok(pool_print(&path, memory, "%s%s", stem, extension));
    if (!path_exists(path))
        assert_ok(pool_print(&path, memory, "%s-vl%s", stem, extension));
    assert_ok(io_identify(&row, NOUN_ANY, path));
    bool is_part = which == NOUN_ESTIMATE && row->noun == NOUN_DIPOLES;
    if (is_part || io_identify(&row, which, path) != PIAL_OK)
        which = NOUN_ANY;
    assert_ok(io_read(&again, which, path, options));
    return kept(memory, again);
}

static void try_format(const format *row, const char *extension, const pial_options *options)
{
    for (size_t trial = 0; trial < (size_t)SEEDS * CASE_COUNT; trial++) {
        SCRATCH(scratch);
        maker from = {scratch, (hard_case)(trial % CASE_COUNT),
                      random_start(trial / CASE_COUNT, trial), 0};
        output_files files = {.memory = scratch};
        const char *stem, *path;
        assert_non_null(makers[row->noun]);
        const void *item = makers[row->noun](&from);
        assert_ok(pool_print(&stem, scratch, "%s %s %zu", noun_name(row->noun),
                             from.which == ODD_NAMES ? "Ä, 'é'" : "trial", trial));
        stem = temporary_path(stem);
        assert_ok(pool_print(&path, scratch, "%s%s", stem, extension));
        pial_status status = row->write(item, path, &files, options);
        if (status == PIAL_ERROR_INPUT && from.which != USUAL)
            continue;
        assert_ok(status);
        assert_ok(output_commit(&files));
        assert_same(item, read_back(scratch, row->noun, stem, extension, options), path);
    }
}

TEST(every_format_that_is_written_reads_back)
{
    size_t tried = 0;
    assert_ok(pial_options_set(options, option_rate.name, "250"));
    for (const format *const *row = formats; *row; row++) {
        string_list extensions = {0};
        bool is_picture = (*row)->write && (strstr((*row)->extensions, ".png") ||
                                            strstr((*row)->extensions, ".html"));
        if ((*row)->write && !is_picture)
            assert_ok(split_text(&extensions, scratch, (*row)->extensions, ' '));
        for (size_t i = 0; i < extensions.count; i++, tried++)
            try_format(*row, extensions.items[i], options);
    }
    assert_true(tried > 80);
}
