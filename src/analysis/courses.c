/* The modes are those of MNE-Python's extract_label_time_course(). */
#include "analysis/courses.h"

#include "inverse/block.h"
#include "linalg/factor.h"

enum { TILE_VALUES = 1 << 21 };

typedef enum { MEAN, MEAN_FLIP, PCA_FLIP, GREATEST } course_mode;

const option option_course_mode = {
    .name = "course-mode",
    .type = OPTION_TEXT,
    .choices = "mean|mean-flip|pca-flip|max",
    .value = "HOW",
    .help = "how a region's sources make one course (default: mean-flip if fixed, else mean)"};

pial_status regions_add(region_list *list, pool *memory, const char *name, const bool *marks,
                        size_t sources)
{
    source_region added = {.name = name};
    for (size_t s = 0; s < sources; s++)
        if (marks[s])
            APPEND(memory, added.sources, added.count, s);
    if (added.count)
        APPEND(memory, list->items, list->count, added);
    return PIAL_OK;
}

pial_status regions_of_sources(region_list *list, pool *memory, const pial_sources *sources)
{
    SCRATCH(scratch);
    bool *marks;
    ALLOCATE(scratch, marks, sources->count);
    for (size_t r = 0; sources->regions && r < sources->region_count; r++) {
        for (size_t s = 0; s < sources->count; s++)
            marks[s] = sources->regions[s] == (int32_t)r;
        TRY(regions_add(list, memory, sources->region_names[r], marks, sources->count));
    }
    return PIAL_OK;
}

typedef struct {
    size_t *sources, count;
    double *signs;   /* against the region's main direction, so that opposite banks do not cancel */
    double *weights; /* of each source in the course */
    /* For the first component: the sources' values if there are fewer samples than sources, and
     * else their scatter. */
    matrix kept;
} course;

static pial_status start_course(course *out, pool *memory, const source_region *region,
                                const vec3 *directions, const bool *usable)
{
    block axes = {0};
    vec3 axis, sum = {0};
    *out = (course){0};
    for (size_t i = 0; i < region->count; i++)
        if (usable[region->sources[i]])
            APPEND(memory, out->sources, out->count, region->sources[i]);
    for (size_t i = 0; directions && i < out->count; i++) {
        vec3 direction = directions[out->sources[i]];
        block outer = block_outer(direction, direction);
        for (int k = 0; k < 3; k++)
            vector_add(axes.m[k], 1, outer.m[k], 3);
        sum = add(sum, direction);
    }
    block_main_axis(&axis, axes);
    axis = scale(axis, dot(axis, sum) < 0 ? -1 : 1);
    ALLOCATE(memory, out->signs, out->count);
    ALLOCATE(memory, out->weights, out->count);
    for (size_t i = 0; i < out->count; i++) {
        out->signs[i] = directions && dot(directions[out->sources[i]], axis) < 0 ? -1 : 1;
        out->weights[i] = out->signs[i] / (double)out->count;
    }
    return PIAL_OK;
}

static bool keeps_values(const course *one)
{
    return one->kept.columns < one->count;
}

static pial_status keep_values(course *one, matrix values, size_t first)
{
    SCRATCH(scratch);
    matrix own;
    if (keeps_values(one))
        own = matrix_columns(one->kept, first, values.columns);
    else
        TRY(matrix_new(&own, scratch, one->count, values.columns));
    for (size_t i = 0; i < one->count; i++)
        matrix_copy(matrix_rows(own, i, 1), matrix_rows(values, one->sources[i], 1));
    if (!keeps_values(one))
        matrix_add_product(one->kept, 1, own, PLAIN, own, TRANSPOSED);
    return PIAL_OK;
}

/* The first principal component, with the mean power of the region's sources. */
static pial_status weigh_by_component(course *one)
{
    SCRATCH(scratch);
    matrix products = one->kept;
    if (keeps_values(one)) {
        TRY(matrix_new(&products, scratch, one->kept.columns, one->kept.columns));
        matrix_gram(products, one->kept, TRANSPOSED);
    }
    double *powers, total = matrix_trace(products);
    if (!(total > 0))
        return PIAL_OK;
    ALLOCATE(scratch, powers, products.rows);
    TRY(matrix_eigen(powers, products));
    if (keeps_values(one))
        matrix_apply(one->weights, one->kept, PLAIN, products.data);
    else
        matrix_copy(matrix_view(one->weights, 1, one->count), matrix_rows(products, 0, 1));
    double factor =
        sqrt(total / ((double)one->count * powers[0])) / vector_norm(one->weights, one->count);
    vector_scale(one->weights, copysign(factor, vector_dot(one->weights, one->signs, one->count)),
                 one->count);
    return PIAL_OK;
}

static void add_values(double *out, const course *one, matrix values, course_mode mode)
{
    for (size_t i = 0; i < one->count; i++) {
        const double *own = row_of(values, one->sources[i]);
        for (size_t t = 0; mode == GREATEST && t < values.columns; t++)
            out[t] = fmax(out[t], fabs(own[t]));
        if (mode != GREATEST)
            vector_add(out, one->weights[i], own, values.columns);
    }
}

/* Reads the whole estimate, into what the courses keep or, if it has room, into `out`. */
static pial_status go_through(matrix out, course *courses, size_t count,
                              const pial_estimate *estimate, course_mode mode,
                              const pial_options *options)
{
    SCRATCH(scratch);
    size_t sources = estimate->sources->count, samples = estimate->samples;
    matrix tile;
    TRY(matrix_new(&tile, scratch, sources, MIN(samples, TILE_VALUES / sources + 1)));
    for (size_t e = 0; e < estimate->epochs; e++)
        for (size_t first = 0; first < samples; first += tile.columns) {
            matrix values = matrix_columns(tile, 0, MIN(samples - first, tile.columns));
            TRY(estimate_read(values, estimate, e, 0, first));
            for (size_t r = 0; r < count; r++)
                if (out.data)
                    add_values(&AT(out, e * count + r, first), &courses[r], values, mode);
                else
                    TRY(keep_values(&courses[r], values, e * samples + first));
            TRY(say_progress(options, "regions", e * samples + first + values.columns,
                             estimate->epochs * samples));
        }
    return PIAL_OK;
}

static pial_status new_recording(pial_recording **out, const pial_estimate *estimate,
                                 region_list regions)
{
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_new(&sensors, regions.count));
    sensors->unnamed = false;
    for (size_t r = 0; r < regions.count; r++) {
        sensors->channels[r].kind = KIND_OTHER;
        TRY(pool_print(&sensors->channels[r].name, MEMORY(sensors), "%s", regions.items[r].name));
    }
    TRY(recording_new(out, sensors, estimate->epochs, estimate->samples, estimate->rate));
    (*out)->start = estimate->start;
    (*out)->layout = estimate->epochs > 1 ? LAYOUT_EPOCHS : LAYOUT_CONTINUOUS;
    return PIAL_OK;
}

pial_status region_courses(pial_recording **out, const pial_estimate *estimate, region_list regions,
                           const bool *usable, bool is_signed, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *recording = NULL;
    course_mode mode = option_is(options, &option_course_mode, "mean")       ? MEAN
                       : option_is(options, &option_course_mode, "max")      ? GREATEST
                       : option_is(options, &option_course_mode, "pca-flip") ? PCA_FLIP
                                                                             : MEAN_FLIP;
    const vec3 *directions = is_signed && mode != MEAN ? estimate->sources->directions : NULL;
    course *courses;
    matrix values;
    ALLOCATE(scratch, courses, regions.count);
    for (size_t r = 0; r < regions.count; r++) {
        TRY(start_course(&courses[r], scratch, &regions.items[r], directions, usable));
        if (mode == PCA_FLIP)
            TRY(matrix_new(&courses[r].kept, scratch, courses[r].count,
                           MIN(courses[r].count, estimate->epochs * estimate->samples)));
    }
    if (mode == PCA_FLIP)
        TRY(go_through((matrix){0}, courses, regions.count, estimate, mode, options));
    for (size_t r = 0; mode == PCA_FLIP && r < regions.count; r++)
        TRY(weigh_by_component(&courses[r]));
    TRY(new_recording(&recording, estimate, regions));
    TRY(recording_allocate(&values, recording));
    TRY(go_through(values, courses, regions.count, estimate, mode, options));
    *out = retain(recording);
    return PIAL_OK;
}
