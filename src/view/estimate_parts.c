#include "view/estimate_parts.h"

#include <string.h>

const pial_estimate *placed_estimate(const figure_subject *subject)
{
    const pial_estimate *estimate = subject_as(subject, NOUN_ESTIMATE);
    return estimate && !estimate->unplaced && estimate->sources->count && estimate->samples
               ? estimate
               : NULL;
}

shown_unit unit_of_values(const pial_estimate *estimate)
{
    return estimate->unit && *estimate->unit ? (shown_unit){"moment (nAm)", 1e9}
                                             : (shown_unit){"statistic", 1};
}

size_t peak_sample(const pial_estimate *estimate)
{
    double sample = estimate->peak_count
                        ? round((estimate->peaks[0].dipole.time - estimate->start) * estimate->rate)
                        : NAN;
    return sample >= 0 && sample < (double)estimate->samples ? (size_t)sample : NO_INDEX;
}

double least_shown_score(const pial_estimate *estimate, const pial_options *options)
{
    color_scale scores = {.least = NAN};
    if (estimate->map && unit_of_values(estimate).factor > 1 && !*estimate->map_unit)
        scale_of_sizes(&scores, estimate->map, estimate->sources->count, options);
    return scores.least;
}

pial_status sizes_at(double **out, pool *memory, const pial_estimate *estimate, size_t sample,
                     const pial_options *options)
{
    matrix column;
    double factor = unit_of_values(estimate).factor, least = least_shown_score(estimate, options);
    TRY(matrix_new(&column, memory, estimate->sources->count, 1));
    TRY(estimate_read(column, estimate, 0, 0, sample));
    for (size_t s = 0; s < column.rows; s++)
        column.data[s] =
            !isnan(least) && estimate->map[s] < least ? 0 : fabs(column.data[s]) * factor;
    *out = column.data;
    return PIAL_OK;
}

void scale_of_sizes(color_scale *out, const double *values, size_t count,
                    const pial_options *options)
{
    plot_axis range = {NO_RANGE};
    axis_include_curve(&range, &(curve){.ys = values, .count = count, .factor = 1});
    double low = range.low <= range.high ? fmax(range.low, 0) : 0, high = fmax(range.high, low);
    double least = low + option_number(options, &option_threshold) * (high - low);
    color_scale_set(out, SEQUENTIAL, least, high, high > low ? fmax(least, 1e-300) : INFINITY);
}

static size_t nearest_row(const pial_estimate *estimate, const peak *one)
{
    const char *name = json_string_value(json_object_get(one->details, "nearest_channel"));
    for (size_t c = 0; name && estimate->signals && c < estimate->signals->sensors->count; c++)
        if (strcmp(estimate->signals->sensors->channels[c].name, name) == 0)
            return c;
    return NO_INDEX;
}

static pial_status read_channel(double **out, pool *memory, const pial_recording *signals,
                                size_t row)
{
    enum { TILE = 4096 };
    SCRATCH(scratch);
    matrix tile;
    ALLOCATE(memory, *out, signals->samples);
    TRY(matrix_new(&tile, scratch, signals->sensors->count, MIN(signals->samples, (size_t)TILE)));
    for (size_t first = 0; first < signals->samples; first += TILE) {
        size_t count = MIN(signals->samples - first, (size_t)TILE);
        TRY(recording_read(matrix_columns(tile, 0, count), signals, 0, first));
        memcpy(*out + first, row_of(tile, row), count * sizeof **out);
    }
    return PIAL_OK;
}

static void plot_trace(const canvas *page, area where, plot_axis times, const curve *line,
                       const char *unit, color paint)
{
    plot_axis values = {.name = unit};
    axis_include_curve(&values, line);
    axis_loosen(&values);
    axes plot = draw_axes(page, area_inset(where, 0, 10, 0, 0), times, values);
    draw_curve(&plot, line, 0.9, paint);
}

static void label_peak(const canvas *page, area where, const peak *one, size_t index)
{
    vec3 at = scale(one->dipole.position, 1e3);
    const char *region = json_string_value(json_object_get(one->details, "region"));
    char spread[32] = "";
    if (isfinite(one->dipole.spread))
        snprintf(spread, sizeof spread, " ± %.0f", fmax(1e3 * one->dipole.spread, 1));
    draw_text(page, (spot){where.x + 44, where.y + 7},
              (text_style){.size = 7, .room = where.width - 48}, "%zu  (%.0f, %.0f, %.0f)%s mm%s%s",
              index + 1, round(at.x) + 0.0, round(at.y) + 0.0, round(at.z) + 0.0, spread,
              region ? ", " : "", region ? region : "");
}

double waveforms_height(const pial_estimate *estimate, size_t count)
{
    return count && estimate->samples > 1 && estimate->peaks[0].waveform
               ? WAVEFORM_HEIGHT * (double)count + 21
               : 0;
}

pial_status draw_waveforms(const canvas *page, area where, const pial_estimate *estimate,
                           size_t count)
{
    SCRATCH(scratch);
    for (size_t i = 0; i < count && estimate->peaks[i].waveform; i++) {
        const peak *one = &estimate->peaks[i];
        size_t row = nearest_row(estimate, one);
        plot_axis times = time_axis_of(estimate->start, estimate->rate, estimate->samples);
        times.bare = i + 1 < count;
        area line = {where.x, where.y + WAVEFORM_HEIGHT * (double)i, where.width,
                     WAVEFORM_HEIGHT + (times.bare ? 0 : 21)};
        area left = area_cell(line, row == NO_INDEX ? 1 : 2, 1, 0),
             right = area_cell(line, 2, 1, 1);
        curve moments =
            curve_in_time(one->waveform, estimate->samples, estimate->start, estimate->rate, 1e9);
        label_peak(page, left, one, i);
        plot_trace(page, left, times, &moments, "nAm", series_color(i));
        if (row == NO_INDEX)
            continue;
        const pial_recording *signals = estimate->signals;
        const channel *nearest = &signals->sensors->channels[row];
        double *values;
        TRY(read_channel(&values, scratch, signals, row));
        curve signal = curve_in_time(values, signals->samples, signals->start, signals->rate,
                                     unit_of_kind(nearest->kind).factor);
        draw_text(page, (spot){right.x + 44, right.y + 7},
                  (text_style){.size = 7, .room = right.width - 48}, "nearest channel, %s",
                  nearest->name);
        plot_trace(page, right, times, &signal, unit_of_kind(nearest->kind).name, GREY(0.3));
    }
    return PIAL_OK;
}

pial_status estimate_title(const char **out, pool *memory, const pial_estimate *estimate)
{
    string_builder title = {.memory = memory};
    TRY(string_append(&title, "%s, %.0f", estimate->method ? estimate->method : "estimate",
                      round(1e3 * estimate->start) + 0.0));
    if (estimate->samples > 1)
        TRY(string_append(&title, " to %.0f",
                          round(1e3 * estimate_time(estimate, estimate->samples - 1)) + 0.0));
    TRY(string_append(&title, " ms"));
    *out = title.text;
    return PIAL_OK;
}

void draw_doubt(const canvas *page, const pial_estimate *estimate)
{
    spot corner = {PAGE_WIDTH - 8, TITLE_HEIGHT / 2};
    if (json_is_false(json_object_get(estimate->details, "stands_out")))
        draw_text(
            page, corner,
            (text_style){
                .align = ALIGN_RIGHT, .bold = true, .has_color = true, .color = {0.75, 0.1, 0.1}},
            "Nothing stands out from the noise");
    else if (estimate->sources->frame == FRAME_UNKNOWN)
        draw_text(
            page, corner,
            (text_style){.align = ALIGN_RIGHT, .size = 6.5, .has_color = true, .color = GREY(0.45)},
            "sides assume x to the right, y to the front");
}
