/* From the text of --sources to sources. */
#include "commands/load/source_request.h"
#include "forward/near_contacts.h"
#include "forward/source_unit.h"
#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"
#include "io/vertex_values.h"
#include "model/source_layouts.h"

#include <ctype.h>
#include <string.h>

const option option_sources = {
    .name = "sources",
    .type = OPTION_INPUT,
    .value = "SOURCES",
    .help = "a list of points, a surface, a -src.fif, a label, grid:5, ball:X,Y,Z,R, or a "
            "subject's oct6, ico4, ...; several with commas between; SET@REGION keeps a part"};

const option *const source_options[] = {&option_sources, &option_subject, &option_atlas, NULL};

/* How near a grid comes to the inner skull, unless --min-distance says. */
static const double GRID_MARGIN = 0.001;

typedef struct {
    const gain_model *model; /* or NULL */
    double margin;
    ball ball;
} grid_space;

static double depth_in_space(const void *any, vec3 point)
{
    const grid_space *space = any;
    double depth = space->ball.radius * (1 + 1e-9) - distance(point, space->ball.center);
    return space->model ? fmin(depth, gain_model_depth(space->model, point) - space->margin)
                        : depth;
}

static double grid_margin(const pial_options *options)
{
    return option_given(options, &option_min_distance)
               ? option_number(options, &option_min_distance)
               : GRID_MARGIN;
}

/* A grid that fills the brain, or the part of it in a ball. */
static pial_status load_grid(pial_sources **out, double spacing, const ball *within,
                             const source_request *request)
{
    grid_space space = {request->model, grid_margin(request->options), {.radius = INFINITY}};
    source_grid grid = {.spacing = spacing, .depth = depth_in_space, .space = &space};
    if (within) {
        vec3 corner = {within->radius, within->radius, within->radius};
        space.ball = *within;
        grid.origin = within->center;
        grid.bounds = (box){subtract(within->center, corner), add(within->center, corner)};
    } else if (request->model) {
        gain_model_bounds(&grid.bounds.low, &grid.bounds.high, request->model);
    } else {
        return MISUSE(
            "a grid needs a brain to fill.\nGive --head or --model, or a file of sources.");
    }
    if (within && depth_in_space(&space, within->center) < -within->radius)
        return REFUSE(
            "the ball lies outside the brain.\nGive its centre in mm, in the head's frame.");
    return sources_in_grid(out, &grid);
}

pial_status keep_region(pial_sources **out, const pial_sources *sources, const char *region,
                        const pial_options *options)
{
    SCRATCH(scratch);
    bool *marks;
    ALLOCATE(scratch, marks, sources->count);
    TRY(mark_region(marks, sources, region, options));
    return sources_select(out, sources, marks);
}

static pial_status load_file(pial_sources **out, const char *path, const source_request *request)
{
    OWNED pial_sources *read = NULL;
    OWNED pial_sources *sources = NULL;
    const format *row;
    if (!path_exists(path) && !strpbrk(path, "./"))
        return REFUSE("\"%s\" is no file, and names no sources.\nGive a file, grid:5, "
                      "ball:X,Y,Z,R, or with a subject's folder oct6, ico4, white or pial.",
                      path);
    if (io_identify(&row, NOUN_ANY, path) == PIAL_OK && row->noun == NOUN_LABEL)
        return load_label(out, path, request);
    TRY(io_read(&read, NOUN_SOURCES, path, request->options));
    if (!read->count)
        return REFUSE("%s: it holds no sources.", path);
    TRY(sources_select(&sources, read, NULL));
    if (sources->set_count == 1 && sources->sets->shape == SET_SURFACE &&
        !sources->sets->hemisphere)
        sources->sets->hemisphere = hemisphere_of_path(path);
    if (request->model)
        TRY(sources_fit_unit(sources, request->model, request->options));
    *out = retain(sources);
    return PIAL_OK;
}

/* One set. `within` is the ball that it will be cut down to, or NULL. */
static pial_status load_set(pial_sources **out, const char *text, const ball *within,
                            const source_request *request)
{
    ball region;
    double spacing = 5;
    if (names_cortex(text))
        return load_cortex(out, text, NULL, request);
    if (path_exists(text) && !path_is_folder(text))
        return load_file(out, text, request);
    if (starts_with(text, "ball:")) {
        TRY(parse_ball(&region, text));
        return load_grid(out, fmin(region.radius / 5, 0.005), &region, request);
    }
    if (same_text(text, "grid") || starts_with(text, "grid:")) {
        if (text[4] && !(parse_number(&spacing, text + 5) && spacing > 0 && isfinite(spacing)))
            return MISUSE("\"%s\" is no grid.\nGive a positive spacing in mm: grid:5.", text);
        return load_grid(out, spacing * 1e-3, within, request);
    }
    if ((starts_with(text, "oct") || starts_with(text, "ico")) &&
        isdigit((unsigned char)text[3 + (text[3] == '-')]))
        return load_spacing(out, text, request);

    return load_file(out, text, request);
}

/* Sources that state no frame are in the model's. */
static pial_status place(pial_sources **out, const pial_sources *sources,
                         const source_request *request)
{
    OWNED pial_sources *copy = NULL;
    TRY(object_shallow_copy(&copy, sources, sizeof *sources));
    if (request->model) {
        const pial_head *head = gain_model_head(request->model);
        frame around =
            head && head->frame ? head->frame : gain_model_sensors(request->model)->frame;
        copy->frame = copy->frame ? copy->frame : around;
    }
    return load_whereabouts(out, copy, request->options);
}

/* "SET" or "SET@REGION". */
static pial_status load_piece(pial_sources **out, const char *text, const source_request *request)
{
    SCRATCH(scratch);
    OWNED pial_sources *whole = NULL;
    OWNED pial_sources *placed = NULL;
    const char *at = path_exists(text) ? NULL : strrchr(text, '@');
    bool in_ball = at && starts_with(at, "@ball:");
    ball region;
    if (!at)
        return load_set(out, text, NULL, request);
    if (in_ball)
        TRY(parse_ball(&region, at + 1));
    TRY(pool_print(&text, scratch, "%.*s", (int)(at - text), text));
    TRY(load_set(&whole, text, in_ball ? &region : NULL, request));
    TRY(place(&placed, whole, request));
    TRY(keep_region(out, placed, at + 1, request->options));
    (*out)->regions = NULL; /* all the sets get theirs together */
    return PIAL_OK;
}

pial_status load_sources_named(pial_sources **out, const char *text, const gain_model *model,
                               const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sources *joined = NULL;
    source_request request = {.model = model, .options = options};
    string_list pieces = {0};
    const pial_sources **parts;
    TRY(load_subject(&request.subject, scratch, options));
    TRY(split_places(&pieces, scratch, text));
    ALLOCATE(scratch, parts, pieces.count);
    for (size_t i = 0; i < pieces.count; i++) {
        OWNED pial_sources *part = NULL;
        TRY(load_piece(&part, pieces.items[i], &request));
        TRY(pool_hold(scratch, part));
        parts[i] = part;
    }
    if (pieces.count != 1)
        TRY(sources_join(&joined, parts, pieces.count));
    return place(out, joined ? joined : parts[0], &request);
}

pial_status load_start_sources(pial_sources **out, const gain_model *model,
                               const pial_options *options)
{
    OWNED pial_sources *coarse = NULL, *fine = NULL, *both = NULL;
    const pial_sensors *sensors = gain_model_sensors(model);
    source_request request = {.model = model, .options = options};
    /* Coils are further from the brain than electrodes, so they see it smoother. */
    double spacing = 0.015;
    for (size_t i = 0; i < sensors->count; i++)
        if (kind_is_electrode(sensors->channels[i].kind))
            spacing = 0.01;
    TRY(load_grid(&coarse, spacing, NULL, &request));
    TRY(sources_around_depth_contacts(&fine, model, grid_margin(options)));
    if (fine)
        TRY(sources_join(&both, (const pial_sources *[]){coarse, fine}, 2));
    return place(out, both ? both : coarse, &request);
}

pial_status load_sources(pial_sources **out, const gain_model *model, const pial_options *options)
{
    OWNED pial_sources *given = NULL;
    *out = NULL;
    if (!option_given(options, &option_sources))
        return PIAL_OK;
    if (!option_handle(options, &option_sources))
        return load_sources_named(out, option_text(options, &option_sources), model, options);
    TRY(io_read_option(&given, NOUN_SOURCES, options, &option_sources));
    return place(out, given, &(source_request){.model = model, .options = options});
}
