/* Each noun that a MAT-file may hold: as a bare matrix, as HADES takes them, or under the names
 * that Brainstorm, FieldTrip and OpenMEEG give it. */
#include "io/arrays.h"
#include "io/channels.h"
#include "io/mat/mat.h"
#include "io/meshes/surface.h"
#include "model/estimate.h"
#include "model/leadfield.h"

static const char gain_names[] = "Gain|leadfield|lead_field|linop|symmatrix|lf|L|G";
static const char point_names[] = "GridLoc|sources|sourcespace|source_space|Vertices|pos|positions";

typedef pial_status (*mat_reader)(void **out, mat_value root, const pial_options *options);

static bool holds_points(mat_value value)
{
    size_t rows = mat_size(value, 0), columns = mat_size(value, 1);
    return columns == 3 || columns == 6 || rows == 3 || rows == 6;
}

static bool holds_no_points(mat_value value)
{
    return !holds_points(value);
}

static mat_value named_anywhere(mat_value root, const char *names)
{
    return mat_member(mat_holder_of(root, names), names);
}

/* The matrix with one of these names or else the only one that fits, with its rows' names. */
static pial_status find_array(pial_array **out, mat_value root, const char *names,
                              bool (*fits)(mat_value), const char *what)
{
    mat_value found = named_anywhere(root, names);
    if (!found.file)
        TRY(mat_only_matrix(&found, root, mat_member_count(root) > 1 ? fits : NULL, what));
    TRY(mat_array(out, found));
    TRY(object_set_path(*out, root.file->base.path));
    return mat_names(&(*out)->row_names, MEMORY(*out), named_anywhere(root, MAT_CHANNEL_NAMES),
                     (*out)->shape[0]);
}

static pial_status read_array(void **out, mat_value root, const pial_options *options)
{
    (void)options;
    return find_array((pial_array **)out, root, "linop|symmatrix|Gain|ImageGridAmp", NULL, "meant");
}

static vec3 row_as_vector(mat_value points, size_t row)
{
    size_t rows = mat_size(points, 0);
    return (vec3){mat_number(points, row), mat_number(points, rows + row),
                  mat_number(points, 2 * rows + row)};
}

static pial_status read_surface(void **out, mat_value root, const pial_options *options)
{
    OWNED pial_surface *surface = NULL;
    mat_value holder = mat_holder_of(root, "Faces|tri");
    mat_value points = mat_member(holder, "Vertices|pos|pnt"),
              corners = mat_member(holder, "Faces|tri");
    if (mat_size(points, 1) != 3 || mat_size(corners, 1) != 3 ||
        isnan(mat_number(points, 0) + mat_number(corners, 0)))
        return REFUSE("it holds no surface.\nThat takes Vertices and Faces (or pos and tri), each "
                      "with three columns.");
    TRY(surface_new(&surface, mat_size(points, 0), mat_size(corners, 0)));
    mesh *shape = &surface->mesh;
    for (size_t i = 0; i < shape->vertex_count; i++)
        shape->vertices[i] = row_as_vector(points, i);
    for (size_t i = 0; i < 3 * shape->triangle_count; i++) {
        double corner = mat_number(corners, i) - 1;
        shape->triangles[i % shape->triangle_count].corners[i / shape->triangle_count] =
            corner >= 0 && corner < UINT32_MAX ? (uint32_t)corner : UINT32_MAX;
    }
    TRY(mesh_validate(shape));
    surface->unit =
        points_to_metres(shape->vertices, shape->vertex_count, root.file->base.path, options);
    *out = retain(surface);
    return PIAL_OK;
}

static pial_status read_sources(void **out, mat_value root, const pial_options *options)
{
    if (mat_holder_of(root, "Faces|tri").file) {
        OWNED void *surface = NULL;
        TRY(read_surface(&surface, root, options));
        return sources_of_surface((pial_sources **)out, surface);
    }
    OWNED pial_array *points = NULL;
    TRY(find_array(&points, root, point_names, holds_points, "the sources"));
    TRY(sources_of_array(out, points, options));
    pial_sources *sources = *out;
    mat_value directions = named_anywhere(root, "GridOrient|normals|orientations");
    if (mat_size(directions, 0) != sources->count || mat_size(directions, 1) != 3)
        return PIAL_OK;
    ALLOCATE(MEMORY(sources), sources->directions, sources->count);
    for (size_t i = 0; i < sources->count; i++)
        if (is_finite(row_as_vector(directions, i)))
            sources->directions[i] = normalize(row_as_vector(directions, i));
    return PIAL_OK;
}

static pial_status read_leadfield(void **out, mat_value root, const pial_options *options)
{
    OWNED pial_array *gain = NULL;
    OWNED void *found = NULL;
    TRY(find_array(&gain, root, gain_names, holds_no_points, "the lead field"));
    TRY(leadfield_of_array(out, gain, options));
    pial_leadfield *leadfield = *out;
    if (!mat_is(named_anywhere(root, point_names), MAT_NUMBERS))
        return PIAL_OK;
    TRY(read_sources(&found, root, options));
    const pial_sources *sources = found;
    size_t columns = leadfield->gain.columns;
    if (columns != sources->count && columns != 3 * sources->count)
        return REFUSE(
            "its lead field has %zu columns, which is neither 1 nor 3 for each of its %zu sources.",
            columns, sources->count);
    SHARE(leadfield, sources, sources);
    leadfield->components = columns / sources->count;
    leadfield->loose = leadfield->components == 3;
    for (size_t s = 0; s < sources->count; s++)
        leadfield->unused[s] =
            matrix_sum_of_squares(matrix_columns(leadfield->gain, s * leadfield->components,
                                                 leadfield->components)) == 0;
    return PIAL_OK;
}

static pial_status read_sensors(void **out, mat_value root, const pial_options *options)
{
    OWNED pial_array *points = NULL;
    OWNED void *recording = NULL;
    mat_value electrodes = named_anywhere(root, "elec");
    if (!electrodes.file && mat_holds_recording(root)) {
        TRY(mat_read_recording(&recording, root, options));
        *out = retain(((pial_recording *)recording)->sensors);
        return PIAL_OK;
    }
    TRY(find_array(&points, electrodes.file ? electrodes : root,
                   "elecpos|chanpos|elecmatrix|electrodes|locs|positions|pos", holds_points,
                   "the positions"));
    return sensors_of_array(out, points, options);
}

static pial_status read_covariance(void **out, mat_value root, const pial_options *options)
{
    OWNED pial_array *values = NULL;
    TRY(find_array(&values, root, "NoiseCov|cov|covariance|symmatrix", NULL, "the covariance"));
    return covariance_of_array(out, values, options);
}

/* Brainstorm's results have a source's three components in adjacent rows. */
static pial_status read_estimate(void **out, mat_value root, const pial_options *options)
{
    OWNED pial_array *values = NULL, *times = NULL;
    if (mat_member(root, "ImagingKernel").file)
        return REFUSE(
            "these Brainstorm results hold a kernel and no values.\nExport the full results.");
    TRY(find_array(&values, root, "ImageGridAmp", NULL, "the estimate"));
    if (mat_number(mat_member(root, "nComponents"), 0) == 3 && values->dimensions == 2) {
        matrix all = array_matrix(values);
        values->shape[0] /= 3;
        for (size_t s = 0; s < values->shape[0]; s++)
            for (size_t k = 0; k < all.columns; k++)
                AT(all, s, k) =
                    norm((vec3){AT(all, 3 * s, k), AT(all, 3 * s + 1, k), AT(all, 3 * s + 2, k)});
    }
    TRY(estimate_of_array(out, values, options));
    pial_estimate *estimate = *out;
    mat_value clock = mat_member(root, "Time");
    signal_facts facts = {.rate = NAN};
    if (mat_count(clock) != estimate->samples)
        return PIAL_OK;
    TRY(mat_array(&times, clock));
    TRY(facts_from_times(&facts, times->values, estimate->samples, 1, name_of(values), options));
    estimate->start = facts.start;
    estimate->rate = isnan(facts.rate) ? estimate->rate : facts.rate;
    return PIAL_OK;
}

static pial_status read_likeliest(void **out, mat_value root, const pial_options *options)
{
    mat_reader reader = mat_member(root, "ImageGridAmp|ImagingKernel").file     ? read_estimate
                        : mat_holder_of(root, "Gain|leadfield|lead_field").file ? read_leadfield
                        : mat_holds_recording(root) || option_given(options, &option_variable)
                            ? mat_read_recording
                        : mat_holder_of(root, "Faces|tri").file ? read_surface
                        : mat_holder_of(root, "elecpos").file   ? read_sensors
                        : mat_member(root, "NoiseCov").file     ? read_covariance
                                                                : read_array;
    return reader(out, root, options);
}

static pial_status open_and_read(void **out, mat_reader reader, const probe *file,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    mat_value root;
    TRY(mat_open(&root, scratch, file->path));
    return reader(out, root, options);
}

/* Only opening the file tells what it holds, so every row claims it and the wanted noun decides. */
#define FILE_READER(reader)                                                                        \
    static pial_status reader##_file(void **out, const probe *file, const pial_options *options)   \
    {                                                                                              \
        return open_and_read(out, reader, file, options);                                          \
    }
FILE_READER(read_likeliest)
FILE_READER(read_array)
FILE_READER(read_surface)
FILE_READER(read_sources)
FILE_READER(read_leadfield)
FILE_READER(read_sensors)
FILE_READER(read_covariance)
FILE_READER(read_estimate)
FILE_READER(mat_read_recording)

static sniff_score sniff_matlab(const probe *file)
{
    return ends_with(file->name, ".set") ? SNIFF_NO : mat_sniff(file);
}

static sniff_score sniff_eeglab(const probe *file)
{
    return ends_with(file->name, ".set") ? MAX(mat_sniff(file), SNIFF_LIKELY) : SNIFF_NO;
}

#define MAT_ROW(which, reader, writer)                                                             \
    {                                                                                              \
        .name = "MATLAB", .noun = (which), .extensions = ".mat", .sniff = sniff_matlab,            \
        .read = reader##_file, .write = (writer)                                                   \
    }
const format format_mat = MAT_ROW(NOUN_ANY, read_likeliest, NULL);
const format format_mat_array = MAT_ROW(NOUN_ARRAY, read_array, mat_write_array);
const format format_mat_surface = MAT_ROW(NOUN_SURFACE, read_surface, NULL);
const format format_mat_sources = MAT_ROW(NOUN_SOURCES, read_sources, NULL);
const format format_mat_leadfield = MAT_ROW(NOUN_LEADFIELD, read_leadfield, mat_write_leadfield);
const format format_mat_sensors = MAT_ROW(NOUN_SENSORS, read_sensors, NULL);
const format format_mat_covariance = MAT_ROW(NOUN_COVARIANCE, read_covariance, NULL);
const format format_mat_estimate = MAT_ROW(NOUN_ESTIMATE, read_estimate, mat_write_estimate);
const format format_mat_recording =
    MAT_ROW(NOUN_RECORDING, mat_read_recording, mat_write_recording);
const format format_eeglab = {.name = "EEGLAB",
                              .noun = NOUN_RECORDING,
                              .extensions = ".set",
                              .sniff = sniff_eeglab,
                              .read = mat_read_recording_file};
