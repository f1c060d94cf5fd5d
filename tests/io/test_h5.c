/* pial's own files lose nothing. */
#include "made_nouns.h"
#include "model/table.h"

#define assert_same(a, b, member)                                                                  \
    assert_memory_equal(&(a)->member, &(b)->member, sizeof(__typeof__((a)->member)))
#define assert_same_array(a, b, member, count)                                                     \
    assert_memory_equal((a)->member, (b)->member, (count) * sizeof(__typeof__(*(a)->member)))

/* All of a struct's bytes from one member up to another. */
#define assert_same_between(a, b, from, to)                                                        \
    assert_memory_equal(&(a)->from, &(b)->from,                                                    \
                        (size_t)((const char *)&(a)->to - (const char *)&(a)->from))

static void assert_same_sensors(const pial_sensors *a, const pial_sensors *b)
{
    assert_same(a, b, count);
    for (size_t i = 0; i < a->count; i++) {
        const channel *c = &a->channels[i], *d = &b->channels[i];
        assert_string_equal(c->name, d->name);
        assert_true(c->kind == d->kind && c->unit == d->unit && c->bad == d->bad &&
                    c->placed == d->placed);
        assert_same_between(c, d, position, points);
        assert_same(c, d, point_count);
        assert_same_array(c, d, points, c->point_count);
    }
    assert_true(a->unnamed == b->unnamed && a->frame == b->frame &&
                a->original_frame == b->original_frame);
    assert_true(b->idealized && b->has_device && b->unit.guessed && b->unit.metres == 0.001);
    assert_same(a, b, from_device);
    assert_same(a, b, from_original);
    assert_same_array(a, b, points, a->point_count);
    assert_true(b->projector_count == 1 && b->projectors->applied && b->projectors->kind == 1);
    assert_string_equal(b->projectors->description, "blink");
    assert_string_equal(b->projectors->names[1], a->projectors->names[1]);
    assert_matrices_near(a->projectors->vectors, b->projectors->vectors, 0);
    assert_true(b->compensation_count == 1 && b->compensations->grade == 3);
    assert_string_equal(b->compensations->row_names[0], "MEG 1");
    assert_string_equal(b->compensations->column_names[0], "ref");
    assert_matrices_near(a->compensations->weights, b->compensations->weights, 0);
}

static void assert_same_mesh(const mesh *a, const mesh *b)
{
    assert_true(a->vertex_count == b->vertex_count && a->triangle_count == b->triangle_count);
    assert_same_array(a, b, vertices, a->vertex_count);
    assert_same_array(a, b, triangles, a->triangle_count);
}

static void assert_same_sources(const pial_sources *a, const pial_sources *b)
{
    assert_true(a->count == b->count && b->set_count == 1 && a->frame == b->frame && b->has_mni);
    assert_same_array(a, b, positions, a->count);
    assert_same_array(a, b, directions, a->count);
    assert_same_array(a, b, sizes, a->count);
    assert_same_array(a, b, vertices, a->count);
    assert_same_array(a, b, regions, a->count);
    assert_same(a, b, unit.metres);
    assert_same(a, b, to_mni);
    assert_string_equal(b->subject, "bert");
    assert_string_equal(b->region_names[1], "insula");
    assert_true(b->sets->shape == SET_SURFACE && b->sets->hemisphere == HEMISPHERE_RIGHT);
    assert_same(a->sets, b->sets, voxel_to_frame);
    assert_same_array(a->sets, b->sets, triangles, a->sets->triangle_count);
    const pial_surface *c = a->sets->surface, *d = b->sets->surface;
    assert_same_mesh(&c->mesh, &d->mesh);
    assert_same_array(c, d, normals, c->mesh.vertex_count);
    assert_true(d->has_scanner_offset && d->frame == FRAME_MRI && d->unit.guessed);
    assert_same(c, d, scanner_offset);
}

static void assert_same_head(const pial_head *a, const pial_head *b)
{
    assert_true(b->domain_count == 3 && b->boundary_count == 3 && b->nested && !b->spherical);
    for (size_t i = 0; i < 3; i++) {
        assert_string_equal(a->domains[i].name, b->domains[i].name);
        assert_same(a, b, domains[i].conductivity);
        assert_string_equal(a->boundaries[i].name, b->boundaries[i].name);
        assert_same_mesh(&a->boundaries[i].mesh, &b->boundaries[i].mesh);
        assert_same_between(a, b, boundaries[i].radius, boundaries[i + 1]);
    }
    assert_same(a, b, center);
    assert_true(b->frame == FRAME_MRI && b->unit.metres == 0.001 && b->fiducials.known);
    assert_same_between(a, b, fiducials.left, subject);
    assert_string_equal(a->subject, b->subject);
}

TEST(a_leadfield_keeps_all_that_made_it)
{
    const pial_leadfield *a = made_leadfield(scratch),
                         *b = written_and_read(scratch, a, "a.h5", options);
    assert_matrices_near(a->gain, b->gain, 0);
    assert_matrices_near(a->calibration, b->calibration, 0);
    assert_true(b->components == 3 && b->loose == 0.2);
    assert_same_array(a, b, unused, a->sources->count);
    assert_string_equal(b->model, "bem");
    assert_same_sensors(a->sensors, b->sensors);
    assert_same_sensors(a->references, b->references);
    assert_same_sources(a->sources, b->sources);
    assert_same_head(a->head, b->head);
}

TEST(what_is_absent_stays_absent)
{
    pial_leadfield *a = made_leadfield(scratch);
    a->sources = NULL;
    a->head = NULL;
    a->model = NULL;
    a->calibration = (matrix){0};
    a->gain = matrix_columns(a->gain, 3, 6);
    const pial_leadfield *b = written_and_read(scratch, a, "a.h5", options);
    assert_true(!b->sources && !b->head && !b->model && !b->calibration.data);
    assert_matrices_near(a->gain, b->gain, 0);
}

TEST(parts_are_files_by_themselves)
{
    const pial_leadfield *all = made_leadfield(scratch);
    assert_same_sensors(all->sensors, written_and_read(scratch, all->sensors, "a.h5", options));
    assert_same_sources(all->sources, written_and_read(scratch, all->sources, "a.h5", options));
    assert_same_head(all->head, written_and_read(scratch, all->head, "a.h5", options));
    const pial_covariance *a = made_covariance(scratch),
                          *b = written_and_read(scratch, a, "a.h5", options);
    assert_matrices_near(a->values, b->values, 0);
    assert_same(a, b, degrees_of_freedom);
    pial_transform *transform = kept(scratch, object_create(NOUN_TRANSFORM, sizeof *transform));
    transform->from = FRAME_SCANNER;
    transform->to = FRAME_MNI;
    transform->map = made_map();
    const pial_transform *again = written_and_read(scratch, transform, "a.h5", options);
    assert_same_between(transform, again, from, map);
    assert_same(transform, again, map);
}

TEST(a_table_keeps_its_columns)
{
    OWNED pial_table *a = NULL;
    double *numbers;
    const char **texts;
    assert_ok(table_new(&a, 2));
    assert_ok(table_add_texts(&texts, a, "name"));
    assert_ok(table_add_numbers(&numbers, a, "error_mm / 2", false));
    texts[1] = "Gyrus Ω";
    numbers[0] = NAN;
    const pial_table *b = written_and_read(scratch, a, "a.h5", options);
    assert_true(b->column_count == 2 && b->columns[0].is_key && !b->columns[0].numbers &&
                !b->columns[0].texts[0]);
    assert_string_equal(b->columns[0].texts[1], texts[1]);
    assert_string_equal(b->columns[1].name, "error_mm / 2");
    assert_same_array(a, b, columns[1].numbers, 2);
}

TEST(a_recording_of_several_tiles_can_replace_its_own_file)
{
    const pial_recording *a = made_recording(scratch, LAYOUT_AVERAGES, 400000);
    const pial_recording *b =
        written_and_read(scratch, written_and_read(scratch, a, "a.h5", options), "a.h5", options);
    assert_same_samples(scratch, a, b, 0);
    assert_same_between(a, b, samples, events);
    assert_true(b->layout == LAYOUT_AVERAGES && b->segments[0].code == 4 &&
                b->segments[0].trials == 55 && !b->segments[1].name);
    assert_true(b->event_count == 1 && b->events->role == EVENT_BAD && b->events->implied &&
                b->events->code == 9);
    assert_same_between(a->events, b->events, onset, code);
    assert_string_equal(b->events->text, "bad: blink");
}

static pial_estimate *made_estimate(pool *memory, size_t sources, size_t samples)
{
    OWNED pial_sources *places = NULL;
    pial_estimate *estimate;
    peak *top;
    assert_ok(sources_new(&places, sources));
    assert_ok(estimate_new(&estimate, places, samples, -0.1, 250));
    assert_ok(estimate_add_peak(&top, estimate, sources - 2));
    top->dipole = (dipole){sources - 2, {1, 2, 3}, 0.1, {0, 0, 1}, 2e-8, 0.9, NAN, NO_INDEX};
    top->value = 7;
    fill_with_noise(matrix_view(top->waveform, 1, samples));
    summary_text(top->details, "nearest_channel", "G1");
    return kept(memory, estimate);
}

static void assert_same_values(pool *memory, const pial_estimate *a, const pial_estimate *b,
                               size_t epoch)
{
    matrix first, second;
    assert_ok(matrix_new(&first, memory, a->sources->count, a->samples));
    assert_ok(matrix_new(&second, memory, a->sources->count, a->samples));
    assert_ok(estimate_read(first, a, epoch, 0, 0));
    int failures = 0;
#pragma omp parallel for num_threads(4) reduction(+ : failures)
    for (size_t s = 0; s < first.rows; s++)
        failures += estimate_read(matrix_rows(second, s, 1), b, epoch, s, 0) != PIAL_OK;
    assert_int_equal(failures, 0);
    assert_memory_equal(first.data, second.data, first.rows * first.columns * sizeof(double));
}

TEST(an_estimate_keeps_its_peaks_dipoles_and_extras)
{
    pial_estimate *a = made_estimate(scratch, 5, 7);
    matrix values;
    a->epochs = 2;
    assert_ok(estimate_allocate(&values, a));
    fill_with_noise(values);
    a->method = "particles";
    a->unit = "";
    a->sensors = made_sensors(scratch);
    a->map = values.data;
    a->map_first = a->unplaced = true;
    a->dipoles = &a->peaks->dipole;
    a->dipole_count = 1;
    a->extras = (estimate_extra[]){{"model/order", values}, {"none", matrix_rows(values, 0, 0)}};
    a->extra_count = 2;
    summary_number(a->details, "lambda", 1.0 / 3);
    const pial_estimate *b = written_and_read(scratch, a, "a.h5", options);
    assert_same_values(scratch, a, b, 1);
    assert_same_between(a, b, epochs, read);
    assert_same_sensors(a->sensors, b->sensors);
    assert_true(b->map_first && b->unplaced && !*b->unit && b->peak_count == 1 &&
                b->extra_count == 2);
    assert_string_equal(b->method, "particles");
    assert_same_array(a, b, map, 5);
    assert_same_array(a, b, dipoles, 1);
    assert_same_between(a->peaks, b->peaks, dipole, waveform);
    assert_same_array(a->peaks, b->peaks, waveform, 7);
    assert_true(json_equal(a->details, b->details) &&
                json_equal(a->peaks->details, b->peaks->details));
    assert_string_equal(b->extras[0].name, "model/order");
    assert_matrices_near(a->extras[0].values, b->extras[0].values, 0);
    assert_matrices_near(a->extras[1].values, b->extras[1].values, 0);
}

TEST(a_few_dipoles_make_a_small_file)
{
    const pial_estimate *a = made_estimate(scratch, 600, 4200),
                        *b = written_and_read(scratch, a, "a.h5", options);
    bytes file;
    assert_same_values(scratch, a, b, 0);
    assert_ok(bytes_load(&file, scratch, temporary_path("a.h5")));
    assert_below((double)file.size, 600 * 4200 * sizeof(double) / 50.0);
}

TEST(damaged_files_get_a_message)
{
    assert_survives_damage(made_leadfield(scratch), "a.h5", 0, 60);
    assert_survives_damage(made_recording(scratch, LAYOUT_EPOCHS, 20), "b.h5", 0, 60);
    assert_survives_damage(made_estimate(scratch, 40, 7), "c.h5", 0, 60);
}

/* All that a file holds, as pial writes it again. */
static pial_status rewritten(bytes *out, pool *memory, const char *path)
{
    OWNED object *item = NULL;
    TRY(io_read(&item, NOUN_ANY, path, NULL));
    TRY(io_write(item, temporary_path("again.h5"), NULL, NULL));
    return bytes_load(out, memory, temporary_path("again.h5"));
}

/* Changes one byte at a time: `steps` spread over the file, and those that index its chunks. */
static void assert_damage_is_refused_or_harmless(const void *item, size_t steps)
{
    SCRATCH(scratch);
    bytes whole, sound, found = {0};
    assert_ok(io_write(item, temporary_path("whole.h5"), NULL, NULL));
    assert_ok(bytes_load(&whole, scratch, temporary_path("whole.h5")));
    assert_ok(rewritten(&sound, scratch, temporary_path("whole.h5")));
    unsigned char *copy = (unsigned char *)whole.data;
    const unsigned char *tree = memmem(copy, whole.size, "TREE", 4);
    size_t tree_start = tree ? (size_t)(tree - copy) : whole.size, refused = 0;
    for (size_t place = 0; place < whole.size; place++) {
        SCRATCH(trial);
        if (place % (whole.size / steps) && place - tree_start >= 80)
            continue;
        copy[place] ^= 0xFF;
        pial_status status = rewritten(&found, trial, temporary_file("a.h5", copy, whole.size));
        copy[place] ^= 0xFF;
        refused += status == PIAL_ERROR_INPUT;
        if (status == PIAL_ERROR_INPUT)
            continue;
        assert_ok(status);
        assert_int_equal(found.size, sound.size);
        assert_memory_equal(found.data, sound.data, sound.size);
    }
    assert_true(refused > steps / 2);
}

TEST(damage_never_gives_a_wrong_number)
{
    pial_leadfield *leadfield = made_leadfield(scratch);
    OWNED pial_sources *many = NULL;
    assert_ok(sources_new(&many, 2000));
    assert_ok(matrix_new(&leadfield->gain, scratch, 3, many->count * 3));
    fill_with_noise(leadfield->gain);
    leadfield->sources = many;
    leadfield->unused = NEW(bool, many->count);
    assert_damage_is_refused_or_harmless(leadfield, 40);
    assert_damage_is_refused_or_harmless(made_recording(scratch, LAYOUT_EPOCHS, 1000), 40);
    assert_damage_is_refused_or_harmless(made_estimate(scratch, 300, 30), 40);
}
