/* From --head to a head that the models can trust. */
#include "commands/load/anatomy.h"
#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"
#include "model/head_check.h"
#include "model/head_edit.h"

const option option_head = {.name = "head",
                            .type = OPTION_INPUT,
                            .value = "HEAD",
                            .help = "a FreeSurfer subject's folder, a .geom, a -bem.fif, a .h5, or "
                                    "surfaces from the inside out with commas between"};
const option option_vertices = {.name = "vertices",
                                .type = OPTION_INTEGER,
                                .range = POSITIVE,
                                .choices = "all",
                                .fallback = "2562",
                                .value = "N",
                                .help = "remesh a head surface that has more vertices than this"};

static const option option_refine = {.name = "refine",
                                     .type = OPTION_TEXT,
                                     .value = "WHERE",
                                     .help = "make the head's triangles smaller near `sensors`, "
                                             "near X,Y,Z in mm, or near the points of a file"};
static const option option_variation = {.name = "variation",
                                        .type = OPTION_NUMBER,
                                        .range = POSITIVE,
                                        .fallback = "25",
                                        .value = "PERCENT",
                                        .help =
                                            "with --refine, how much 1/r² may vary along an edge"};
static const option option_refine_limit = {
    .name = "refine-limit",
    .type = OPTION_INTEGER,
    .fallback = "1000",
    .value = "N",
    .help = "with --refine, the most vertices to add to a surface"};

const option *const head_options[] = {&option_head,
                                      &option_vertices,
                                      &option_skull_thickness,
                                      &option_refine,
                                      &option_variation,
                                      &option_refine_limit,
                                      &option_fiducials,
                                      &option_frame,
                                      &option_length_unit,
                                      NULL};

static pial_status read_subject(pial_head **out, const char *folder, const pial_options *options)
{
    if (!is_subject_folder(folder))
        return REFUSE("%s: this folder has no surf/, bem/ or mri/.\nGive a FreeSurfer subject's "
                      "folder, or the head's own files.",
                      folder);
    TRY(subject_head(out, folder, options));
    if (!*out)
        return load_layers(out, folder, options);
    if (option_given(options, &option_skull_thickness))
        say_warning(options,
                    "%s has a skull of its own in bem/, so --skull-thickness changes "
                    "nothing.\n`pial head --cortex %s` makes layers in its place.",
                    folder, folder);
    return PIAL_OK;
}

static pial_status read_named(pial_head **out, const char *text, const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths = {0};
    const format *row;
    if (path_is_folder(text))
        return read_subject(out, text, options);
    TRY(split_places(&paths, scratch, text));
    if (paths.count > 1 ||
        (io_identify(&row, NOUN_ANY, text) == PIAL_OK && row->noun == NOUN_SURFACE))
        return head_of_files(out, paths, options);
    return io_read(out, NOUN_HEAD, text, options);
}

pial_status read_head(pial_head **out, const pial_options *options, const option *which)
{
    OWNED pial_head *read = NULL;
    OWNED pial_head *head = NULL;
    const char *text = option_text(options, which);
    *out = NULL;
    if (!option_given(options, which))
        return PIAL_OK;
    TRY(option_handle(options, which) ? io_read_option(&read, NOUN_HEAD, options, which)
                                      : read_named(&read, text, options));
    TRY(head_clone(&head, read));
    if (path_is_folder(text))
        TRY(pool_print(&head->subject, MEMORY(head), "%s", text));
    TRY(object_set_path(head, text));
    TRY(apply_frame(&head->frame, name_of(head), options));
    TRY(head_tidy(head, options));
    *out = retain(head);
    return PIAL_OK;
}

static pial_status points_of_sensors(refinement *wanted, pool *memory, const pial_head *head,
                                     const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_options *quiet = NULL;
    vec3 *points = NULL;
    TRY(options_copy(&quiet, options));
    pial_options_set_callback(quiet, NULL, NULL);
    options_remove(quiet, option_bad.name);
    if (!option_given(options, &option_sensors) && option_given(options, &option_recording))
        TRY(load_recording(&recording, quiet, &option_recording));
    TRY(load_sensors(&sensors, head, recording, quiet, &option_sensors));
    for (size_t i = 0; i < sensors->count; i++)
        if (sensors->channels[i].placed && kind_is_electrode(sensors->channels[i].kind))
            APPEND(memory, points, wanted->count, sensors->channels[i].position);
    wanted->points = points;
    return points ? PIAL_OK
                  : REFUSE("%s: no electrode has a position to refine the head around.\nGive "
                           "--kind, or leave out --refine.",
                           name_of(sensors));
}

static pial_status points_of_numbers(refinement *wanted, pool *memory, const char *text)
{
    string_list words = {0};
    vec3 *points = NULL;
    TRY(split_text(&words, memory, text, ','));
    for (size_t i = 0; i < words.count; i += 3) {
        vec3 point;
        if (words.count % 3 || !parse_number(&point.x, words.items[i]) ||
            !parse_number(&point.y, words.items[i + 1]) ||
            !parse_number(&point.z, words.items[i + 2]) || !is_finite(point))
            return MISUSE("--refine %s is no file and no point.\nGive `sensors`, X,Y,Z in mm, or a "
                          "file of points.",
                          text);
        APPEND(memory, points, wanted->count, scale(point, 1e-3));
    }
    wanted->points = points;
    return PIAL_OK;
}

static pial_status refine(pial_head *head, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sources *listed = NULL;
    const char *where = option_text(options, &option_refine);
    refinement wanted = {.variation = option_number(options, &option_variation) / 100,
                         .most_added = option_integer(options, &option_refine_limit)};
    if (wanted.variation < 1 / 100.0 || wanted.variation >= 1)
        return MISUSE("--variation is in per cent, from 1 to 99.");
    if (same_text(where, "sensors")) {
        TRY(points_of_sensors(&wanted, scratch, head, options));
    } else if (path_exists(where)) {
        TRY(io_read(&listed, NOUN_SOURCES, where, options));
        wanted.points = listed->positions;
        wanted.count = listed->count;
    } else {
        TRY(points_of_numbers(&wanted, scratch, where));
    }
    return wanted.count ? head_refine(head, &wanted, options) : MISUSE("--refine names no point.");
}

pial_status load_vertex_count(size_t *out, const pial_options *options)
{
    *out = option_is(options, &option_vertices, "all") ? SIZE_MAX
                                                       : option_integer(options, &option_vertices);
    return *out < 42 ? MISUSE("%zu vertices cannot follow the shape of a head.\nGive --vertices 42 "
                              "or more; 642 to 2562 is usual.",
                              *out)
                     : PIAL_OK;
}

static void warn_of_size(const pial_head *head, const pial_options *options)
{
    box bounds = NO_BOX;
    for (size_t b = 0; b < head->boundary_count; b++)
        for (size_t v = 0; v < head->boundaries[b].mesh.vertex_count; v++)
            box_include(&bounds, head->boundaries[b].mesh.vertices[v]);
    double width = distance(bounds.low, bounds.high) / sqrt(3);
    if (head->unit.guessed && (width < 0.06 || width > 0.4))
        say_warning(options,
                    "%s: the head is about %.0f mm across.\nIf that is wrong, give --length-unit.",
                    name_of(head), 1e3 * width);
}

pial_status finish_head(pial_head *head, const pial_options *options)
{
    size_t count;
    TRY(load_vertex_count(&count, options));
    TRY(head_check(head, count, options));
    if (!head->spherical)
        warn_of_size(head, options);
    TRY(head_remesh(head, count, options));
    return option_given(options, &option_refine) ? refine(head, options) : PIAL_OK;
}

pial_status load_head(pial_head **out, const pial_options *options)
{
    OWNED pial_head *head = NULL;
    TRY(read_head(&head, options, &option_head));
    if (head)
        TRY(finish_head(head, options));
    *out = retain(head);
    return PIAL_OK;
}
