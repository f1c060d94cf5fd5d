/* What must not change a method's answer, or must change it in a known way, for every method. */
#include "made_case.h"

static const channel_kind kinds[] = {KIND_EEG, KIND_MAG, KIND_ECOG};

static made_case two_sources(pool *memory, case_layout layout)
{
    made_case made = case_new(memory, layout);
    double level = case_add_source(&made, 31, 11) + case_add_source(&made, 87, 19);
    case_add_noise(&made, 0.05 * level, 1);
    return made;
}

/* The greatest difference between their first two peaks, as a share of what is allowed. */
static double peaks_differ(const pial_estimate *before, const pial_estimate *after,
                           const affine *placement, double moments, bool roughly)
{
    double most =
        before->peak_count && (roughly || before->peak_count == after->peak_count) ? 0 : INFINITY;
    for (size_t i = 0; i < MIN(before->peak_count, 2U); i++) {
        const dipole *a = &before->peaks[i].dipole;
        vec3 place = affine_point(placement, a->position);
        vec3 moment = scale(affine_direction(placement, a->orientation), moments * a->moment);
        double least = INFINITY;
        for (size_t k = 0; k < after->peak_count; k++) {
            const dipole *b = &after->peaks[k].dipole;
            vec3 other = scale(b->orientation, b->moment);
            /* Power, as of dics, has no sign; and the extremes of a sine are nearly equal. */
            double apart = fmin(distance(moment, other), distance(scale(moment, -1), other));
            double own = fmax(distance(place, b->position) / (roughly ? 3e-3 : 5e-5),
                              apart / norm(moment) / (roughly ? 0.1 : 2e-3));
            least = fmin(least, fmax(own, fabs(log(a->spread / b->spread)) / log(1.5)));
        }
        most = fmax(most, least);
    }
    return most;
}

/* But for the factor `moments`. A method may refuse both for want of a known noise. */
static void assert_same_answers(pool *memory, const made_case *before, const made_case *after,
                                double moments, noise_way way)
{
    const char *const *const count = (const char *[]){"count", "2", NULL};
    for (const method *const *row = methods; *row; row++) {
        const char *const *more = (*row)->off_grid ? count : NULL;
        const outcome *a = case_run(memory, before, *row, way, more);
        const outcome *b = case_run(memory, after, *row, way, more);
        /* A random method takes other draws. */
        bool roughly = option_is_listed((*row)->options, "particles");
        if (way == NOISE_UNKNOWN && !a->estimate && !b->estimate && strstr(a->messages, "noise"))
            continue;
        if (!a->estimate || !b->estimate)
            fail_msg("%s: %s%s", (*row)->name, a->messages, b->messages);
        double share =
            peaks_differ(a->estimate, b->estimate, placement_of(&after->layout), moments, roughly);
        if (!(share <= 1) || !*a->messages != !*b->messages)
            fail_msg("%s on %s, %s: %.2g times the limit. %s| %s", (*row)->name,
                     kind_name(before->layout.kind), before->layout.orientation, share, a->messages,
                     b->messages);
    }
}

/* Each test takes the kinds, the orientations and the ways of knowing the noise in another
 * combination. */
static case_layout layout_at(size_t index, size_t turn)
{
    return (case_layout){.kind = kinds[index],
                         .orientation = (index + turn) % 2 ? "fixed" : "free"};
}

TEST(moving_and_turning_everything_moves_the_peaks_along)
{
    vec3 x = normalize((vec3){1, 2, -2}), y = normalize(cross(x, (vec3){0.3, -1, 0.5}));
    affine placement = affine_from_axes(x, y, cross(x, y), (vec3){0.012, -0.03, 0.045});
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        case_layout layout = layout_at(i, 0), moved = layout;
        moved.placement = &placement;
        made_case before = two_sources(scratch, layout), after = two_sources(scratch, moved);
        assert_same_answers(scratch, &before, &after, 1, (noise_way)i);
    }
}

TEST(the_order_of_channels_and_sources_does_not_matter)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        case_layout layout = layout_at(i, 1), shuffled = layout;
        shuffled.channel_step = 11;
        shuffled.source_step = 77;
        made_case before = two_sources(scratch, layout), after = two_sources(scratch, shuffled);
        made_case other_order = after;
        /* Files need not agree on the order, either. */
        other_order.noise = before.noise;
        assert_same_answers(scratch, &before, &other_order, 1, (noise_way)((i + 1) % NOISE_WAYS));
    }
}

/* To the average, or to the mean of two channels from `reference`. */
static void rereference(pool *memory, const made_case *made, size_t reference)
{
    matrix map;
    assert_ok(matrix_new(&map, memory, CHANNELS, CHANNELS));
    if (reference == NO_INDEX)
        matrix_fill(map, -1.0 / CHANNELS);
    else
        matrix_fill(matrix_columns(map, reference, 2), -0.5);
    matrix_add_diagonal(map, 1);
    case_mix(memory, made, map, true);
}

TEST(the_recording_s_reference_does_not_matter)
{
    for (size_t i = 0; i < NOISE_WAYS; i++) {
        case_layout layout = layout_at(i % 2 * 2, i / 2);
        made_case before = two_sources(scratch, layout), after = two_sources(scratch, layout);
        rereference(scratch, &after, i == 1 ? NO_INDEX : 20);
        assert_same_answers(scratch, &before, &after, 1, (noise_way)i);
    }
}

TEST(scaling_the_signals_with_their_noise_scales_the_moments)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        double factor = i % 2 ? 300 : 0.01;
        case_layout layout = layout_at(i, 1);
        made_case before = two_sources(scratch, layout), after = two_sources(scratch, layout);
        matrix_scale(after.signals, factor);
        matrix_scale(after.noise->values, factor * factor);
        assert_same_answers(scratch, &before, &after, factor, (noise_way)((i + 2) % NOISE_WAYS));
    }
}

TEST(scaling_the_gains_scales_the_moments_the_other_way)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        double factor = i % 2 ? 1e-3 : 1e3;
        case_layout layout = layout_at(i, 0);
        made_case before = two_sources(scratch, layout), after = two_sources(scratch, layout);
        before.model = after.model = NULL;
        matrix_scale(after.leadfield->gain, factor);
        assert_same_answers(scratch, &before, &after, 1 / factor,
                            (noise_way)((i + 1) % NOISE_WAYS));
    }
}

static matrix values_of(pool *memory, const outcome *result)
{
    matrix values;
    assert_non_null(result->estimate);
    assert_ok(matrix_new(&values, memory, SOURCES, WINDOW));
    assert_ok(estimate_read(values, result->estimate, 0, 0, 0));
    return values;
}

TEST(sources_superpose_under_a_filter_that_does_not_adapt)
{
    case_layout layout = {.kind = KIND_EEG, .orientation = "fixed"};
    made_case both = two_sources(scratch, layout), parts[2];
    size_t linear = 0;
    for (size_t k = 0; k < 2; k++) {
        parts[k] = case_new(scratch, layout);
        parts[k].noise = both.noise;
    }
    case_add_source(&parts[0], 31, 11);
    matrix_copy(parts[1].signals, both.signals);
    vector_add(parts[1].signals.data, -1, parts[0].signals.data, (size_t)CHANNELS * SAMPLES);
    for (const method *const *row = methods; *row; row++) {
        const outcome *whole =
            (*row)->filter ? case_run(scratch, &both, *row, NOISE_GIVEN, NULL) : NULL;
        if (!whole || whole->estimate->filter->map)
            continue;
        matrix left = values_of(scratch, whole);
        double size = matrix_sum_of_squares(left);
        for (size_t k = 0; k < 2; k++)
            vector_add(
                left.data, -1,
                values_of(scratch, case_run(scratch, &parts[k], *row, NOISE_GIVEN, NULL)).data,
                (size_t)SOURCES * WINDOW);
        assert_below(sqrt(matrix_sum_of_squares(left) / size), 1e-10);
        linear++;
    }
    assert_true(linear >= 6);
}
