/* Ordinary faults of a recording give every method the right answer, or a message. */
#include "made_case.h"

#include "inverse/focal/subspace.h"

enum { SOURCE = 45, FAR_CHANNEL = 40, PATTERNS = 5 };

static made_case one_source(pool *memory, case_layout layout)
{
    made_case made = case_new(memory, layout);
    case_add_noise(&made, 0.2 * case_add_source(&made, SOURCE, 11), 2);
    return made;
}

static made_case usual_case(pool *memory, channel_kind kind)
{
    return one_source(memory, (case_layout){.kind = kind, .orientation = "free"});
}

static size_t loudest_channel(const made_case *made)
{
    double powers[CHANNELS];
    for (size_t c = 0; c < CHANNELS; c++)
        powers[c] = matrix_sum_of_squares(matrix_rows(made->signals, c, 1));
    return index_of_greatest(powers, CHANNELS);
}

typedef struct {
    noise_way way;
    const char *words; /* that every method must say; or NULL for none in particular */
    bool misled;       /* the peak may then be anywhere */
    size_t rank;       /* that must be found, or 0 */
    const char *const *options;
} expectation;

/* Unless it may be misled, a method must find the source within the spread, or doubt its peak. It
 * may refuse for want of a known noise or of samples. */
static void expect(pool *memory, const made_case *made, expectation wanted)
{
    for (const method *const *row = methods; *row; row++) {
        const outcome *result = case_run(memory, made, *row, wanted.way, wanted.options);
        const pial_estimate *estimate = result->estimate;
        const char *name = (*row)->name, *said = result->messages;
        if (!estimate &&
            (strstr(said, "against the noise") || strstr(said, "too short for --band")))
            continue;
        if (wanted.words && !strstr(said, wanted.words))
            fail_msg("%s did not say \"%s\": %s", name, wanted.words, said);
        if (wanted.misled)
            continue;
        if (!estimate || !estimate->peak_count) {
            fail_msg("%s found nothing: %s", name, said);
            return;
        }
        const dipole *first = &estimate->peaks[0].dipole;
        double error = distance(first->position, usual_position(SOURCE));
        if (!(error <= first->spread) && !strstr(said, "explains little"))
            fail_msg("%s is %.0f mm off, with a spread of %.0f. %s", name, 1e3 * error,
                     1e3 * first->spread, said);
        if (wanted.rank)
            assert_int_equal(json_integer_value(json_object_get(estimate->details, "rank")),
                             wanted.rank);
    }
}

static void scale_channel(const made_case *made, size_t c, double in_signals, double in_noise)
{
    matrix_scale(matrix_rows(made->signals, c, 1), in_signals);
    AT(made->noise->values, c, c) *= in_noise * in_noise;
}

static void replace_by_noise(const made_case *made, size_t c, double factor, size_t first)
{
    random_stream stream = random_start(3, c);
    for (size_t t = first; t < SAMPLES; t++)
        AT(made->signals, c, t) =
            factor * sqrt(AT(made->noise->values, c, c)) * random_normal(&stream);
}

/* Orthonormal fields of some sources, without a mean. */
static matrix some_patterns(pool *memory, const made_case *made)
{
    matrix patterns, lower;
    assert_ok(matrix_new(&patterns, memory, PATTERNS, CHANNELS));
    assert_ok(matrix_new(&lower, memory, PATTERNS, PATTERNS));
    for (size_t k = 0; k < PATTERNS; k++) {
        matrix row = matrix_rows(patterns, k, 1);
        matrix_transpose(
            row, matrix_columns(made->leadfield->gain, 3 * (SOURCE + 8 + 13 * k) + k % 3, 1));
        double mean = 0;
        for (size_t c = 0; c < CHANNELS; c++)
            mean += row.data[c] / CHANNELS;
        for (size_t c = 0; c < CHANNELS; c++)
            row.data[c] -= mean;
        matrix_scale(row, 1 / sqrt(matrix_sum_of_squares(row)));
    }
    assert_ok(orthonormalize_rows(lower, patterns));
    return patterns;
}

/* As SSP, ICA and Maxwell filtering do. Storing the result adds this share of the noise. */
static matrix remove_patterns(pool *memory, const made_case *made, bool with_noise, double rounding)
{
    matrix patterns = some_patterns(memory, made), map;
    random_stream stream = random_start(4, 0);
    double step = rounding * sqrt(AT(made->noise->values, 0, 0));
    assert_ok(matrix_new(&map, memory, CHANNELS, CHANNELS));
    matrix_add_diagonal(map, 1);
    matrix_add_product(map, -1, patterns, TRANSPOSED, patterns, PLAIN);
    case_mix(memory, made, map, with_noise);
    for (size_t i = 0; i < (size_t)CHANNELS * SAMPLES; i++)
        made->signals.data[i] += step * random_normal(&stream);
    matrix_add_diagonal(made->noise->values, step * step);
    return patterns;
}

TEST(a_sound_recording_brings_no_warning)
{
    const channel_kind kinds[] = {KIND_ECOG, KIND_MAG, KIND_EEG};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        made_case made = usual_case(scratch, kinds[i]);
        for (const method *const *row = methods; *row; row++) {
            const outcome *result = case_run(scratch, &made, *row, (noise_way)(i % 2), NULL);
            assert_non_null(result->estimate);
            if (!strstr(result->messages, "share a waveform"))
                assert_string_equal(result->messages, "");
        }
    }
}

TEST(a_huge_channel)
{
    made_case made = usual_case(scratch, KIND_EEG);
    replace_by_noise(&made, FAR_CHANNEL, 1e3, 0);
    expect(scratch, &made,
           (expectation){.way = NOISE_GIVEN, .words = "in C40 alone", .misled = true});
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .words = "usual noise: C40"});
    scale_channel(&made, FAR_CHANNEL, 1, 1e3);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "usual noise: C40"});
    made = usual_case(scratch, KIND_MAG);
    scale_channel(&made, FAR_CHANNEL, 1, 1e4);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "usual noise: C40"});
    made = usual_case(scratch, KIND_ECOG);
    replace_by_noise(&made, FAR_CHANNEL, 60, BASELINE);
    replace_by_noise(&made, FAR_CHANNEL + 4, 50, BASELINE);
    expect(scratch, &made,
           (expectation){.way = NOISE_UNKNOWN, .words = "in C40, C44 alone", .misled = true});
}

TEST(a_huge_channel_that_an_average_reference_has_spread)
{
    made_case made = usual_case(scratch, KIND_EEG);
    matrix average;
    replace_by_noise(&made, FAR_CHANNEL, 1e4, 0);
    scale_channel(&made, FAR_CHANNEL, 1, 1e4);
    assert_ok(matrix_new(&average, scratch, CHANNELS, CHANNELS));
    matrix_fill(average, -1.0 / CHANNELS);
    matrix_add_diagonal(average, 1);
    case_mix(scratch, &made, average, true);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - 1});
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .rank = CHANNELS - 1});
}

TEST(a_dead_channel)
{
    made_case made = usual_case(scratch, KIND_ECOG);
    size_t loudest = loudest_channel(&made);
    replace_by_noise(&made, loudest, 1e-3, 0);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "at odds", .misled = true});
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .words = "1 dead channel"});
    scale_channel(&made, loudest, 1, 1e-3);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "1 dead channel"});
    scale_channel(&made, loudest, 0, 1);
    expect(scratch, &made, (expectation){.way = NOISE_UNKNOWN, .words = "1 flat channel"});
    made = usual_case(scratch, KIND_MAG);
    scale_channel(&made, FAR_CHANNEL, 1, 0);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "without any variance"});
}

TEST(a_channel_of_the_wrong_sign)
{
    made_case made = usual_case(scratch, KIND_EEG);
    scale_channel(&made, loudest_channel(&made), -1, 1);
    expect(scratch, &made,
           (expectation){.way = NOISE_OF_BASELINE, .words = "at odds", .misled = true});
}

TEST(samples_that_are_not_numbers)
{
    made_case made = usual_case(scratch, KIND_EEG);
    AT(made.signals, 7, 3) = NAN;
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - 1});
    AT(made.signals, 9, BASELINE + 3) = INFINITY;
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .words = "not numbers: C7, C9"});
    AT(made.noise->values, 2, 2) = NAN;
    expect(scratch, &made,
           (expectation){.way = NOISE_GIVEN, .words = "covariance holds", .misled = true});
}

TEST(wrong_units)
{
    made_case made = usual_case(scratch, KIND_EEG);
    matrix_scale(made.noise->values, 1e12);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "different units"});
    matrix_scale(made.signals, 1e6);
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .words = "--signal-unit"});
    matrix_scale(made.noise->values, 1e-12);
    expect(scratch, &made,
           (expectation){.way = NOISE_GIVEN, .words = "different units", .misled = true});
}

TEST(offsets_without_a_baseline)
{
    made_case made = usual_case(scratch, KIND_MAG);
    random_stream stream = random_start(5, 0);
    for (size_t c = 0; c < CHANNELS; c++) {
        double offset = 1e-11 * random_normal(&stream);
        for (size_t t = 0; t < SAMPLES; t++)
            AT(made.signals, c, t) += offset;
    }
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "offsets", .misled = true});
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE});
}

TEST(a_cleaning_that_nothing_tells_of)
{
    made_case made = usual_case(scratch, KIND_ECOG);
    remove_patterns(scratch, &made, false, 0);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - 1 - PATTERNS});
    expect(scratch, &made, (expectation){.way = NOISE_UNKNOWN, .rank = CHANNELS - 1 - PATTERNS});
    made = usual_case(scratch, KIND_MAG);
    remove_patterns(scratch, &made, true, 0.02);
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - PATTERNS});
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .rank = CHANNELS - PATTERNS});
}

TEST(a_cleaning_that_is_told)
{
    made_case made = usual_case(scratch, KIND_EEG);
    pial_sensors *sensors = (pial_sensors *)made.recording->sensors;
    projector told = {.kind = 1,
                      .applied = true,
                      .names = NEW(const char *, CHANNELS),
                      .vectors = remove_patterns(scratch, &made, false, 0)};
    expect(scratch, &made,
           (expectation){
               .way = NOISE_GIVEN, .rank = 40, .options = (const char *[]){"rank", "40", NULL}});
    for (size_t c = 0; c < CHANNELS; c++)
        told.names[c] = sensors->channels[c].name;
    sensors->projectors = &told;
    sensors->projector_count = 1;
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - 1 - PATTERNS});
}

TEST(a_single_sample)
{
    made_case made = usual_case(scratch, KIND_EEG);
    const char *const window[] = {"window", "1400,1400", NULL};
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .options = window});
    expect(scratch, &made, (expectation){.way = NOISE_UNKNOWN, .options = window});
}

TEST(a_break_in_the_window_or_after_the_baseline)
{
    made_case made = usual_case(scratch, KIND_EEG);
    assert_ok(recording_add_event(made.recording, (event){.role = EVENT_BREAK, .onset = 1}));
    expect(scratch, &made,
           (expectation){.way = NOISE_OF_BASELINE, .words = "1000 ms parts the baseline"});
    assert_ok(recording_add_event(made.recording, (event){.role = EVENT_BREAK, .onset = 1.4}));
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .words = "spans a break at 1400 ms"});
}

TEST(two_contacts_at_one_place)
{
    made_case made = one_source(
        scratch, (case_layout){.kind = KIND_ECOG, .orientation = "fixed", .twin_contacts = true});
    expect(scratch, &made, (expectation){.way = NOISE_GIVEN, .rank = CHANNELS - 1});
    matrix_copy(matrix_rows(made.signals, 1, 1), matrix_rows(made.signals, 0, 1));
    expect(scratch, &made, (expectation){.way = NOISE_OF_BASELINE, .rank = CHANNELS - 2});
}
