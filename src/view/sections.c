#include "view/sections.h"

#include "geometry/spatial.h"

#define SLICE_REACH 0.008

section section_of(const pial_estimate *estimate)
{
    section made = {
        .sources = estimate->sources, .outline = estimate->outline, .mri = estimate->mri};
    made.through = estimate->peak_count
                       ? estimate->peaks[0].dipole.position
                       : box_center(box_around(made.sources->positions, made.sources->count));
    return made;
}

static vec3 point_at(const camera *eye, const picture *image, int x, int y, vec3 through)
{
    double across = ((x + 0.5) / image->width - 0.5) * eye->where.width / eye->zoom,
           up = (0.5 - (y + 0.5) / image->height) * eye->where.height / eye->zoom;
    vec3 middle =
        add_scaled(eye->center, dot(subtract(through, eye->center), eye->toward), eye->toward);
    return add_scaled(add_scaled(middle, across, eye->right), up, eye->up);
}

static double grey_at(const mri_scan *mri, vec3 point)
{
    vec3 at = scale(subtract(point, mri->corner), 1 / mri->step);
    double sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        double weight = 1, index = 0;
        for (int k = 2; k >= 0; k--) {
            double voxel = floor(coordinate(at, k)) + (corner >> k & 1);
            weight *= voxel >= 0 && voxel < (double)mri->shape[k]
                          ? 1 - fabs(coordinate(at, k) - voxel)
                          : 0;
            index = index * (double)mri->shape[k] + voxel;
        }
        sum += weight > 0 ? weight * mri->greys[(size_t)index] : 0;
    }
    return fmin(sum / 255, 1);
}

static pial_status paint_slice(const picture *image, const camera *eye, const section *what,
                               double spacing)
{
    SCRATCH(scratch);
    point_index *index = NULL;
    if (what->values)
        TRY(point_index_build(&index, scratch, what->sources->positions, what->sources->count));
#pragma omp parallel for schedule(dynamic, 8)
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            vec3 point = point_at(eye, image, x, y, what->through);
            color paint = what->mri ? GREY(grey_at(what->mri, point)) : WHITE;
            size_t source = index ? point_nearest(index, point) : NO_INDEX;
            if (what->values && source != NO_INDEX &&
                distance(point, what->sources->positions[source]) < 0.87 * spacing)
                paint = color_mix(
                    paint,
                    color_of(what->scale, what->values[source], what->mri ? paint : GREY(0.92)),
                    what->mri ? 0.8 : 1);
            image->pixels[(size_t)y * (size_t)image->width + (size_t)x] = pixel_of(paint, 1);
        }
    return PIAL_OK;
}

/* Each source is a square as wide as their spacing, and the strongest in a pixel wins. */
static pial_status paint_through(const rendering *view, const section *what, double spacing)
{
    const picture *image = &view->image;
    double per_point = image->width / image->where.width,
           half = fmax(0.5 * spacing * view->eye.zoom * per_point, 1) + 0.5;
    for (size_t s = 0; what->values && s < what->sources->count; s++) {
        color paint = color_of(what->scale, what->values[s], GREY(-1));
        spot at = camera_spot(&view->eye, what->sources->positions[s]);
        double middle_x = (at.x - image->where.x) * per_point,
               middle_y = (at.y - image->where.y) * per_point;
        for (int y = (int)fmax(middle_y - half, 0);
             paint.red >= 0 && y < fmin(middle_y + half - 1, image->height); y++)
            for (int x = (int)fmax(middle_x - half, 0); x < fmin(middle_x + half - 1, image->width);
                 x++) {
                size_t pixel = (size_t)y * (size_t)image->width + (size_t)x;
                float strength =
                    (float)(1e3 + fabs(what->values[s]) /
                                      fmax(fabs(what->scale->low), what->scale->high) * 1e3);
                if (strength > view->nearness[pixel]) {
                    view->nearness[pixel] = strength;
                    image->pixels[pixel] = pixel_of(paint, 1);
                }
            }
    }
    return PIAL_OK;
}

/* A pale brain: the sources' own surfaces, else the head's innermost one, else the sources. */
static pial_status paint_glass(const rendering *view, const section *what, double spacing)
{
    SCRATCH(scratch);
    const pial_sources *sources = what->sources;
    size_t drawn = 0;
    for (size_t i = 0; i <= sources->set_count; i++) {
        const pial_surface *surface = i < sources->set_count ? sources->sets[i].surface
                                      : drawn                ? NULL
                                                             : what->outline;
        vec3 *normals;
        if (!surface || !surface->mesh.triangle_count)
            continue;
        ALLOCATE(scratch, normals, surface->mesh.vertex_count);
        mesh_vertex_normals(normals, &surface->mesh);
        render_mesh(view, &(painted_mesh){.shape = &surface->mesh, .normals = normals});
        drawn++;
    }
    for (size_t i = 0; i < (size_t)view->image.width * (size_t)view->image.height; i++)
        if (view->image.pixels[i])
            view->image.pixels[i] =
                pixel_of(GREY(0.66 + 0.34 * (view->image.pixels[i] & 0xFF) / 255.0), 1);
    if (drawn)
        return paint_through(view, what, spacing);
    double *zeros;
    color_scale pale = {.high = 1, .steps = {GREY(0.92)}};
    ALLOCATE(scratch, zeros, sources->count);
    TRY(paint_through(view, &(section){.sources = sources, .values = zeros, .scale = &pale},
                      spacing));
    return paint_through(view, what, spacing);
}

static box bounds_of(const section *what)
{
    box bounds = box_around(what->sources->positions, what->sources->count);
    for (size_t v = 0; what->outline && v < what->outline->mesh.vertex_count; v++)
        box_include(&bounds, what->outline->mesh.vertices[v]);
    vec3 room = {0.008, 0.008, 0.008};
    return (box){subtract(bounds.low, room), add(bounds.high, room)};
}

pial_status draw_section(camera *eye, const canvas *page, area where, const section *what,
                         size_t index, const char *caption)
{
    static const view_direction directions[SECTION_VIEWS] = {FROM_LEFT, FROM_BEHIND, FROM_ABOVE};
    static const char *const names[SECTION_VIEWS] = {"from the left", "from behind", "from above"};
    SCRATCH(scratch);
    rendering view;
    double spacing;
    bool sliced = what->mri || what->slices_values;
    TRY(sources_spacing(&spacing, what->sources));
    *eye = camera_on(area_inset(where, 1, 0, 1, 13), bounds_of(what), directions[index]);
    if (sliced) {
        TRY(picture_new(&view.image, scratch, eye->where, 2));
        TRY(paint_slice(&view.image, eye, what, fmax(spacing, 0.003)));
    } else {
        TRY(rendering_new(&view, scratch, *eye));
        TRY(paint_glass(&view, what, fmin(fmax(spacing, 0.002), 0.02)));
    }
    draw_picture(page, &view.image);
    draw_sides(page, eye, what->mri ? WHITE : GREY(0.35));
    spot under = {where.x + where.width / 2, where.y + where.height - 6};
    if (sliced && !caption)
        draw_text(page, under, CENTERED, "%c = %.0f mm", "xyz"[index],
                  round(1e3 * coordinate(what->through, (int)index)) + 0.0);
    else
        draw_text(page, under, CENTERED, "%s", caption ? caption : names[index]);
    return PIAL_OK;
}

static bool is_shown(const camera *eye, const section *what, vec3 point)
{
    return !what->mri || fabs(dot(subtract(point, what->through), eye->toward)) < SLICE_REACH;
}

static void draw_peak(const canvas *page, const camera *eye, const dipole *one, size_t index)
{
    spot at = camera_spot(eye, one->position),
         tip = camera_spot(
             eye, add_scaled(one->position, one->moment < 0 ? -0.018 : 0.018, one->orientation));
    color paint = series_color(index);
    if (isfinite(one->spread)) {
        cairo.save(page->pen);
        cairo.rectangle(page->pen, eye->where.x, eye->where.y, eye->where.width, eye->where.height);
        cairo.clip(page->pen);
        cairo.arc(page->pen, at.x, at.y, one->spread * eye->zoom, 0, 2 * M_PI);
        cairo.set_dash(page->pen, (double[]){2, 1.5}, 2, 0);
        cairo.set_line_width(page->pen, 0.7);
        use_color(page, paint);
        cairo.stroke(page->pen);
        cairo.restore(page->pen);
    }
    draw_line(page, at, tip, 2.4, WHITE);
    draw_line(page, at, tip, 1.4, paint);
    draw_dot(page, at, 3.8, paint, WHITE);
    draw_text(
        page, at,
        (text_style){
            .align = ALIGN_CENTER, .size = 5.5, .bold = true, .has_color = true, .color = WHITE},
        "%zu", index + 1);
}

void draw_dipoles(const canvas *page, const camera *eye, const section *what,
                  const pial_estimate *estimate, size_t peak_count)
{
    for (size_t c = 0; estimate->sensors && c < estimate->sensors->count; c++) {
        const channel *one = &estimate->sensors->channels[c];
        if (one->placed && (one->kind == KIND_ECOG || one->kind == KIND_SEEG) &&
            is_shown(eye, what, one->position))
            draw_dot(page, camera_spot(eye, one->position), 0.9, GREY(0.3), WHITE);
    }
    for (const dipole *one = estimate->dipoles;
         one && one < estimate->dipoles + estimate->dipole_count; one++) {
        color paint =
            one->group < peak_count ? color_mix(series_color(one->group), WHITE, 0.35) : GREY(0.55);
        if (is_shown(eye, what, one->position))
            draw_dot(page, camera_spot(eye, one->position), 1, paint, paint);
    }
    for (size_t i = peak_count; i-- > 0;)
        if (is_shown(eye, what, estimate->peaks[i].dipole.position))
            draw_peak(page, eye, &estimate->peaks[i].dipole, i);
}
