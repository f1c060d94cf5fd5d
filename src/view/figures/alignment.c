/* The head with its sensors and sources, to check that they belong together. */
#include "model/leadfield.h"
#include "view/axes.h"
#include "view/camera.h"
#include "view/figure.h"

enum { VIEWS = 3, SPHERE_LEVEL = 3 };

typedef struct {
    const pial_sensors *sensors;
    const pial_sources *sources;
    mesh *surfaces; /* the outermost last */
    size_t surface_count;
    box bounds;
} scene;

static int suits(const figure_subject *subject)
{
    noun which = subject->item->noun;
    return which == NOUN_HEAD || which == NOUN_LEADFIELD || which == NOUN_SENSORS ||
           which == NOUN_SOURCES || which == NOUN_SURFACE;
}

static bool is_drawn(const channel *one)
{
    return one->placed && one->kind <= KIND_GRAD;
}

static pial_status gather(scene *out, pool *memory, const figure_subject *subject)
{
    const pial_leadfield *leadfield = subject_as(subject, NOUN_LEADFIELD);
    const pial_surface *surface = subject_as(subject, NOUN_SURFACE);
    const pial_head *head = leadfield ? leadfield->head : subject_as(subject, NOUN_HEAD);
    head = head ? head : subject->head;
    *out = (scene){leadfield ? leadfield->sensors : subject_as(subject, NOUN_SENSORS),
                   leadfield ? leadfield->sources : subject_as(subject, NOUN_SOURCES),
                   .bounds = NO_BOX};
    if (surface)
        APPEND(memory, out->surfaces, out->surface_count, surface->mesh);
    for (size_t b = 0; head && b < head->boundary_count; b++) {
        mesh shape = head->boundaries[b].mesh;
        if (head->spherical)
            TRY(mesh_sphere(&shape, memory, SPHERE_LEVEL, head->center,
                            head->boundaries[b].radius));
        APPEND(memory, out->surfaces, out->surface_count, shape);
    }
    for (size_t i = 0; i < out->surface_count; i++)
        for (size_t v = 0; v < out->surfaces[i].vertex_count; v++)
            box_include(&out->bounds, out->surfaces[i].vertices[v]);
    for (size_t c = 0; out->sensors && c < out->sensors->count; c++)
        if (is_drawn(&out->sensors->channels[c]))
            box_include(&out->bounds, out->sensors->channels[c].position);
    for (size_t i = 0; out->sensors && i < out->sensors->point_count; i++)
        box_include(&out->bounds, out->sensors->points[i].position);
    for (size_t s = 0; out->sources && s < out->sources->count; s++)
        box_include(&out->bounds, out->sources->positions[s]);
    return is_finite(out->bounds.low) ? PIAL_OK : REFUSE("nothing here has a position to draw.");
}

static const struct {
    const char *name;
    size_t color;
} marks[] = {
    [KIND_UNKNOWN] = {"sensors", 0},     [KIND_EEG] = {"EEG", 1}, [KIND_ECOG] = {"ECoG", 0},
    [KIND_SEEG] = {"depth contacts", 3}, [KIND_MAG] = {"MEG", 2}, [KIND_GRAD] = {"MEG", 2}};

enum { FIDUCIAL_COLOR = 6, SHAPE_COLOR = 4 };

/* What lies within `reach` of the depth that `view` has, or of the middle where it is a cut. */
static void draw_point(const canvas *page, const rendering *view, bool cut, vec3 point,
                       double radius, color paint, bool implanted)
{
    double ahead = dot(subtract(point, view->eye.center), view->eye.toward);
    bool shown = cut ? implanted || fabs(ahead) < 0.015
                     : ahead > -0.02 && (implanted || rendering_depth(view, point) < 0.01);
    if (shown)
        draw_dot(page, camera_spot(&view->eye, point), radius, paint, WHITE);
}

static void draw_sensors(const canvas *page, const rendering *view, bool cut,
                         const pial_sensors *sensors)
{
    for (size_t i = 0; sensors && i < sensors->point_count; i++) {
        point_role role = sensors->points[i].role;
        if (role == POINT_FIDUCIAL || role == POINT_HEAD_SHAPE)
            draw_point(page, view, cut, sensors->points[i].position,
                       role == POINT_FIDUCIAL ? 2.6 : 1.3,
                       series_color(role == POINT_FIDUCIAL ? FIDUCIAL_COLOR : SHAPE_COLOR), false);
    }
    for (size_t c = 0; sensors && c < sensors->count; c++) {
        const channel *one = &sensors->channels[c];
        bool implanted =
            one->kind == KIND_ECOG || one->kind == KIND_SEEG || one->kind == KIND_UNKNOWN;
        if (is_drawn(one))
            draw_point(page, view, cut, one->position, implanted ? 1.2 : 1.8,
                       one->bad ? GREY(0.5) : series_color(marks[one->kind].color), implanted);
    }
}

/* Where a surface meets the plane through the middle of the view. */
static void draw_contour(const canvas *page, const camera *eye, const mesh *shape)
{
    for (size_t t = 0; t < shape->triangle_count; t++) {
        cairo.new_sub_path(page->pen);
        for (int k = 0; k < 3; k++) {
            vec3 from = mesh_corner(shape, t, k), to = mesh_corner(shape, t, (k + 1) % 3);
            double a = dot(subtract(from, eye->center), eye->toward),
                   b = dot(subtract(to, eye->center), eye->toward);
            if ((a < 0) != (b < 0)) {
                spot at = camera_spot(eye, add_scaled(from, a / (a - b), subtract(to, from)));
                cairo.line_to(page->pen, at.x, at.y);
            }
        }
    }
    cairo.set_line_width(page->pen, 0.6);
    use_color(page, INK);
    cairo.stroke(page->pen);
}

static pial_status draw_view(const canvas *page, area where, const scene *all,
                             view_direction direction, bool cut)
{
    SCRATCH(scratch);
    rendering view;
    TRY(rendering_new(&view, scratch,
                      camera_on(area_inset(where, 0, 3, 0, 3), all->bounds, direction)));
    for (size_t i = 0; !cut && i < all->surface_count; i++) {
        vec3 *normals;
        ALLOCATE(scratch, normals, all->surfaces[i].vertex_count);
        mesh_vertex_normals(normals, &all->surfaces[i]);
        render_mesh(&view, &(painted_mesh){.shape = &all->surfaces[i], .normals = normals});
    }
    if (!cut)
        draw_picture(page, &view.image);
    for (size_t s = 0; cut && all->sources && s < all->sources->count; s++)
        if (fabs(dot(subtract(all->sources->positions[s], view.eye.center), view.eye.toward)) <
            0.003)
            draw_dot(page, camera_spot(&view.eye, all->sources->positions[s]), 0.4, GREY(0.6),
                     GREY(0.6));
    for (size_t i = 0; cut && i < all->surface_count; i++)
        draw_contour(page, &view.eye, &all->surfaces[i]);
    draw_sensors(page, &view, cut, all->sensors);
    draw_sides(page, &view.eye, GREY(0.35));
    return PIAL_OK;
}

static void draw_legend(const canvas *page, spot at, const scene *all)
{
    unsigned kinds = 0, roles = 0;
    for (size_t c = 0; all->sensors && c < all->sensors->count; c++)
        kinds |= is_drawn(&all->sensors->channels[c])
                     ? 1U << MIN(all->sensors->channels[c].kind, KIND_MAG)
                     : 0;
    for (size_t i = 0; all->sensors && i < all->sensors->point_count; i++)
        roles |= 1U << (all->sensors->points[i].role & 7);
    for (int kind = 0; kind <= KIND_MAG; kind++)
        if (kinds >> kind & 1)
            draw_legend_entry(page, &at, series_color(marks[kind].color), marks[kind].name);
    if (roles >> POINT_FIDUCIAL & 1)
        draw_legend_entry(page, &at, series_color(FIDUCIAL_COLOR), "fiducials");
    if (roles >> POINT_HEAD_SHAPE & 1)
        draw_legend_entry(page, &at, series_color(SHAPE_COLOR), "head shape");
    if (all->sources)
        draw_legend_entry(page, &at, GREY(0.6), "sources");
}

static pial_status draw(canvas *page, const figure_subject *subject, const pial_options *options)
{
    (void)options;
    static const view_direction directions[2 * VIEWS] = {FROM_LEFT, FROM_FRONT, FROM_RIGHT,
                                                         FROM_LEFT, FROM_FRONT, FROM_ABOVE};
    SCRATCH(scratch);
    scene all;
    area body;
    TRY(gather(&all, scratch, subject));
    TRY(canvas_begin(&body, page, 350, "%s, and cut through the middle",
                     all.sensors ? "The sensors on the head" : "The head"));
    for (size_t i = 0; i < COUNT_OF(directions); i++)
        TRY(draw_view(page, area_cell(area_inset(body, 0, 0, 0, 14), VIEWS, 2, i), &all,
                      directions[i], i >= VIEWS));
    draw_legend(page, (spot){body.x + 6, body.y + body.height - 4}, &all);
    return PIAL_OK;
}

const figure figure_alignment = {"alignment", suits, draw};
