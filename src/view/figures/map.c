/* Where the activity is: the map on the cortex or through the head, over the peaks' waveforms. */
#include "view/cortex.h"
#include "view/estimate_parts.h"
#include "view/sections.h"

enum { MOST_WAVEFORMS = 3 };
#define ROW_HEIGHT 160.0

static int suits(const figure_subject *subject)
{
    const pial_estimate *estimate = placed_estimate(subject);
    return estimate && !json_object_get(estimate->details, "columns") ? 2 : 0;
}

/* At --times or, without a map of its own, at the strongest peak's time or sample. */
static pial_status values_to_show(double **out, const char **name, pool *memory,
                                  const pial_estimate *estimate, const pial_options *options)
{
    size_t samples[MOST_FRAMES], count;
    if (estimate->map && !option_given(options, &option_times)) {
        bool is_moment = *estimate->map_unit;
        DUPLICATE(memory, *out, estimate->map, estimate->sources->count);
        vector_scale(*out, is_moment ? 1e9 : 1, estimate->sources->count);
        return pool_print(name, memory, "%s%s", is_moment ? "moment (nAm)" : "score of ",
                          is_moment || !estimate->method ? "" : estimate->method);
    }
    TRY(frame_samples(samples, &count, 1, estimate->samples, estimate->start, estimate->rate,
                      options));
    if (!option_given(options, &option_times) && peak_sample(estimate) != NO_INDEX)
        samples[0] = peak_sample(estimate);
    TRY(sizes_at(out, memory, estimate, samples[0], options));
    return pool_print(name, memory, "%s at %.0f ms", unit_of_values(estimate).name,
                      1e3 * estimate_time(estimate, samples[0]));
}

static pial_status draw_on_cortex(const canvas *page, area where, const cortex *brain,
                                  const view_list *views, cortex_paint paint)
{
    SCRATCH(scratch);
    double *values;
    TRY(cortex_values(&values, scratch, brain, paint.values, paint.scale));
    paint.values = values;
    for (size_t i = 0; i < views->count; i++)
        TRY(draw_cortex(page, area_cell(where, MIN(views->count, 3), (views->count + 2) / 3, i),
                        brain, views->views[i], &paint));
    return PIAL_OK;
}

static pial_status draw(canvas *page, const figure_subject *subject, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_estimate *estimate = placed_estimate(subject);
    const char *title, *name;
    double *values;
    color_scale scale;
    TRY(values_to_show(&values, &name, scratch, estimate, options));
    scale_of_sizes(&scale, values, estimate->sources->count, options);

    cortex brain;
    view_list views = {.count = SECTION_VIEWS};
    bool on_cortex = has_cortex(estimate->sources);
    if (on_cortex) {
        TRY(cortex_build(&brain, scratch, estimate->sources, subject, options));
        TRY(cortex_views(&views, &brain,
                         estimate->peak_count ? &estimate->peaks[0].dipole.position : NULL, 3,
                         options));
    }
    size_t traces = MIN(estimate->peak_count, (size_t)MOST_WAVEFORMS), rows = (views.count + 2) / 3;
    double below = waveforms_height(estimate, traces);
    area body;
    TRY(estimate_title(&title, scratch, estimate));
    TRY(canvas_begin(&body, page,
                     ROW_HEIGHT * (double)rows * (views.count < 3 ? 1.4 : 1) + below + 4, "%s",
                     title));
    draw_doubt(page, estimate);
    area brains = area_inset(body, 0, 0, COLOR_BAR_WIDTH, below + 4);
    if (on_cortex)
        TRY(draw_on_cortex(page, brains, &brain, &views,
                           (cortex_paint){values, &scale, estimate->sensors, estimate->peaks,
                                          shown_peaks(estimate), NULL}));
    section through = section_of(estimate);
    through.values = values;
    through.scale = &scale;
    for (size_t i = 0; !on_cortex && i < SECTION_VIEWS; i++) {
        camera eye;
        TRY(draw_section(&eye, page, area_cell(brains, SECTION_VIEWS, 1, i), &through, i, NULL));
        draw_dipoles(page, &eye, &through, estimate, traces);
    }
    draw_color_bar(page, area_inset(brains, brains.width, 0, -COLOR_BAR_WIDTH, 10), &scale, name);
    return below > 0 ? draw_waveforms(page, area_inset(body, 0, body.height - below, 0, 0),
                                      estimate, traces)
                     : PIAL_OK;
}

const figure figure_map = {"map", suits, draw};
