/* GIfTI surfaces and labels, and the reading of its values; results/gifti_values.c writes those. */
#include "io/gifti/arrays.h"
#include "io/meshes/surface.h"
#include "io/vertex_values.h"

#include <string.h>

static const char *const offset_names[] = {"VolGeomC_R", "VolGeomC_A", "VolGeomC_S"};

/* A long table of labels can stand before the first array, so this may look beyond the probe. */
static noun noun_held(const probe *file)
{
    SCRATCH(scratch);
    bytes start;
    if (bytes_load_start(&start, scratch, file->path, 1 << 20) != PIAL_OK)
        start.data = file->start;
    const char *text = (const char *)start.data;
    if (!strstr(text, "<DataArray") || strstr(text, "_POINTSET") || strstr(text, "INTENT_TRIANGLE"))
        return NOUN_SURFACE;
    return strstr(text, "INTENT_LABEL") ? NOUN_LABEL : NOUN_ESTIMATE;
}

static sniff_score sniff_as(const probe *file, noun wanted)
{
    bool is_gifti = strstr((const char *)file->start, "<GIFTI") || ends_with(file->name, ".gii");
    return is_gifti && probe_noun(file, noun_held) == wanted ? SNIFF_CERTAIN : SNIFF_NO;
}

static sniff_score sniff_surface(const probe *file)
{
    return sniff_as(file, NOUN_SURFACE);
}

static sniff_score sniff_label(const probe *file)
{
    return sniff_as(file, NOUN_LABEL);
}

static sniff_score sniff_values(const probe *file)
{
    return sniff_as(file, NOUN_ESTIMATE);
}

static bool has_intent(const xml_element *array, const char *intent)
{
    return ends_with(xml_attribute(array, "Intent"), intent);
}

static const xml_element *find_array(const xml_element *root, const char *intent)
{
    const xml_element *array = xml_child(root, "DataArray");
    while (array && !has_intent(array, intent))
        array = xml_next(array);
    return array;
}

/* FreeSurfer notes where its surface frame lies in the scanner's. */
static void take_frame(pial_surface *surface, const xml_element *points)
{
    const char *space =
        xml_child_text(xml_child(points, "CoordinateSystemTransformMatrix"), "DataSpace");
    if (ends_with(space, "SCANNER_ANAT") || ends_with(space, "MNI_152")) {
        surface->frame = ends_with(space, "MNI_152") ? FRAME_MNI : FRAME_SCANNER;
        return;
    }
    double offset[3];
    for (int axis = 0; axis < 3; axis++)
        if (!parse_number(&offset[axis], gifti_metadata(points, offset_names[axis])))
            return;
    surface->frame = FRAME_MRI;
    surface->scanner_offset = scale((vec3){offset[0], offset[1], offset[2]}, 1e-3);
    surface->has_scanner_offset = is_finite(surface->scanner_offset);
}

static pial_status read_surface(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    xml_element *root;
    matrix vertices, corners = {.columns = 3};
    TRY(xml_load(&root, scratch, file->path));
    const xml_element *points = find_array(root, "POINTSET"), *faces = find_array(root, "TRIANGLE");
    if (!points)
        return REFUSE("it has no array of vertices.\nGive a GIfTI surface (.surf.gii).");
    TRY(gifti_decode(&vertices, scratch, points, file->path));
    if (faces)
        TRY(gifti_decode(&corners, scratch, faces, file->path));
    if (vertices.columns != 3 || corners.columns != 3)
        return REFUSE("its vertices and triangles do not have three columns.\nExport it again.");
    TRY(surface_new(&surface, vertices.rows, 0));
    for (size_t v = 0; v < vertices.rows; v++)
        surface->mesh.vertices[v] =
            (vec3){AT(vertices, v, 0), AT(vertices, v, 1), AT(vertices, v, 2)};
    for (size_t t = 0; t < corners.rows; t++)
        for (polygon face = {0}; face.corners < 3;)
            TRY(polygon_add(&face, surface, AT(corners, t, face.corners)));
    take_frame(surface, points);
    return surface_finish(out, surface, 1e-3, file, options);
}

static pial_status write_surface(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    const pial_surface *surface = item;
    const mesh *shape = &surface->mesh;
    string_builder metadata = {.memory = scratch};
    float *vertices;
    FILE *stream;
    ALLOCATE_2D(scratch, vertices, shape->vertex_count, 3);
    for (size_t i = 0; i < 3 * shape->vertex_count; i++)
        vertices[i] = (float)(1e3 * coordinate(shape->vertices[i / 3], (int)(i % 3)));
    for (int axis = 0; axis < 3 && surface->has_scanner_offset && surface->frame == FRAME_MRI;
         axis++)
        TRY(gifti_add_number(&metadata, offset_names[axis],
                             1e3 * coordinate(surface->scanner_offset, axis)));
    TRY(output_open(&stream, files, path));
    gifti_print_start(stream, 2, NULL);
    TRY(gifti_print_points(
        stream, (gifti_array){"POINTSET", F32, shape->vertex_count, 3, vertices, metadata.text},
        surface->frame == FRAME_SCANNER ? "SCANNER_ANAT"
        : surface->frame == FRAME_MNI   ? "MNI_152"
                                        : "UNKNOWN"));
    TRY(gifti_print_array(
        stream, (gifti_array){"TRIANGLE", I32, shape->triangle_count, 3, shape->triangles, NULL}));
    gifti_print_end(stream);
    return PIAL_OK;
}

/* A file of some vertices alone lists them in an array of its own. `*out` is NULL without one. */
static pial_status listed_vertices(uint32_t **out, pool *memory, const xml_element *root,
                                   size_t count, const char *path)
{
    const xml_element *array = find_array(root, "NODE_INDEX");
    matrix numbers;
    *out = NULL;
    if (!array)
        return PIAL_OK;
    TRY(gifti_decode(&numbers, memory, array, path));
    ALLOCATE(memory, *out, count);
    for (size_t i = 0; i < count; i++) {
        if (numbers.rows != count || !(numbers.data[i] >= 0 && numbers.data[i] < INT32_MAX))
            return REFUSE("its list of vertices does not fit its values.\nExport it again.");
        (*out)[i] = (uint32_t)numbers.data[i];
    }
    return PIAL_OK;
}

static pial_status read_regions(pial_label *label, const xml_element *table, const double *keys)
{
    SCRATCH(scratch);
    double *region_keys = NULL, key;
    size_t count = 0;
    for (xml_element *entry = xml_child(table, "Label"); entry; entry = xml_next(entry)) {
        const char *name;
        if (!parse_number(&key, xml_attribute(entry, "Key")) &&
            !parse_number(&key, xml_attribute(entry, "Index")))
            continue;
        TRY(pool_print(&name, MEMORY(label), "%s", trim(entry->text)));
        APPEND(MEMORY(label), label->names, label->name_count, name);
        APPEND(scratch, region_keys, count, key);
    }
    return label_assign_regions(label, keys, region_keys);
}

static pial_status read_label(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_label *label = NULL;
    xml_element *root;
    matrix keys;
    uint32_t *listed;
    TRY(xml_load(&root, scratch, file->path));
    const xml_element *array = find_array(root, "LABEL");
    if (!array)
        return REFUSE("it has no array of labels.\nExport it again.");
    TRY(gifti_decode(&keys, scratch, array, file->path));
    if (keys.columns != 1)
        return REFUSE("it has %zu labels for each vertex.\nSave one of them.", keys.columns);
    TRY(label_new(&label, keys.rows, file->path));
    TRY(listed_vertices(&listed, scratch, root, keys.rows, file->path));
    for (size_t i = 0; listed && i < keys.rows; i++)
        label->vertices[i] = (int32_t)listed[i];
    const char *structure = gifti_metadata(root, "AnatomicalStructurePrimary");
    if (starts_with(structure, "Cortex") && !strstr(structure, "And"))
        label->hemisphere = ends_with(structure, "Left") ? HEMISPHERE_LEFT : HEMISPHERE_RIGHT;
    TRY(read_regions(label, xml_child(root, "LabelTable"), keys.data));
    *out = retain(label);
    return PIAL_OK;
}

static void take_times(pial_estimate *estimate, const xml_element *root)
{
    double step, start;
    if (parse_number(&step, gifti_metadata(root, "TimeStep")) && step > 1e-12 && step < 1e12)
        estimate->rate = 1 / step;
    if (parse_number(&start, gifti_metadata(root, "TimeStart")) && isfinite(start))
        estimate->start = start;
}

static pial_status read_values(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    xml_element *root;
    matrix *parts = NULL, values;
    size_t count = 0, samples = 0;
    uint32_t *vertices, *listed;
    TRY(xml_load(&root, scratch, file->path));
    for (const xml_element *array = xml_child(root, "DataArray"); array; array = xml_next(array)) {
        if (has_intent(array, "NODE_INDEX"))
            continue;
        TRY(gifti_decode(&values, scratch, array, file->path));
        APPEND(scratch, parts, count, values);
        if (values.rows != parts[0].rows)
            return REFUSE("its arrays differ in length.\nSave the values of one surface.");
        samples += values.columns;
    }
    if (!count)
        return REFUSE("it has no array of values.\nExport it again.");
    TRY(vertex_values_new(&estimate, &values, &vertices, parts[0].rows, samples, file->path));
    for (size_t i = 0, first = 0; i < count; first += parts[i++].columns)
        matrix_copy(matrix_columns(values, first, parts[i].columns), parts[i]);
    TRY(listed_vertices(&listed, scratch, root, values.rows, file->path));
    if (listed)
        memcpy(vertices, listed, values.rows * sizeof *listed);
    take_times(estimate, root);
    *out = retain(estimate);
    return PIAL_OK;
}

const format format_gifti_surface = {.name = "GIfTI",
                                     .noun = NOUN_SURFACE,
                                     .extensions = ".gii",
                                     .sniff = sniff_surface,
                                     .read = read_surface,
                                     .write = write_surface};
const format format_gifti_label = {.name = "GIfTI",
                                   .noun = NOUN_LABEL,
                                   .extensions = ".gii",
                                   .sniff = sniff_label,
                                   .read = read_label};
const format format_gifti_values = {.name = "GIfTI",
                                    .noun = NOUN_ESTIMATE,
                                    .extensions = ".gii",
                                    .sniff = sniff_values,
                                    .read = read_values};
