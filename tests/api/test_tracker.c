/* The live tracker, fed one sample at a time. */
#include "model/covariance.h"
#include "pial/tracker.h"
#include "support/focal_scene.h"

enum { SOURCE = 123, BROKEN = 5 };

static const double NOISE = 1e-7, MOMENT = 5e-8;

static pial_tracker *new_tracker(const pial_leadfield *leadfield, pial_options *options)
{
    OWNED pial_covariance *noise = NULL;
    pial_tracker *tracker = NULL;
    assert_ok(covariance_new(&noise, leadfield->sensors));
    matrix_add_diagonal(noise->values, NOISE * NOISE);
    assert_ok(pial_options_set(options, "particles", "2000"));
    assert_ok(pial_options_set(options, "bad", leadfield->sensors->channels[BROKEN].name));
    assert_ok(pial_tracker_new(&tracker, leadfield, noise, options));
    return tracker;
}

/* Ten samples of a dipole along z. The bad channel holds no number. */
static void feed(pial_tracker *tracker, const pial_leadfield *leadfield, double moment,
                 random_stream *random)
{
    for (int t = 0; t < 10; t++) {
        double sample[SCENE_CHANNELS];
        for (size_t c = 0; c < SCENE_CHANNELS; c++)
            sample[c] =
                moment * AT(leadfield->gain, c, 3 * SOURCE + 2) + NOISE * random_normal(random);
        sample[BROKEN] = NAN;
        assert_ok(pial_tracker_feed(tracker, sample, SCENE_CHANNELS));
    }
}

TEST(a_dipole_is_seen_to_come_and_go)
{
    const pial_leadfield *leadfield = scene_problem(scratch, "free")->leadfield;
    pial_tracker *tracker = new_tracker(leadfield, options);
    random_stream random = random_start(1, 0);
    double at[3], moment[3], spread;
    assert_near(pial_tracker_probability(tracker, 0), 1, 0);
    feed(tracker, leadfield, 0, &random);
    assert_int_equal(pial_tracker_dipole_count(tracker), 0);

    feed(tracker, leadfield, MOMENT, &random);
    assert_int_equal(pial_tracker_dipole_count(tracker), 1);
    assert_near(pial_tracker_probability(tracker, 1), 1, 0.05);
    assert_near(pial_tracker_probability(tracker, 99), 0, 0);
    assert_ok(pial_tracker_dipole(at, moment, &spread, tracker, 0));
    assert_below(distance((vec3){at[0], at[1], at[2]}, leadfield->sources->positions[SOURCE]),
                 1e-3);
    assert_below(distance((vec3){moment[0], moment[1], moment[2]}, (vec3){0, 0, MOMENT}),
                 MOMENT / 20);
    assert_true(spread > 0);

    feed(tracker, leadfield, 0, &random);
    assert_near(pial_tracker_probability(tracker, 0), 1, 0.05);
    assert_refused(pial_tracker_dipole(at, NULL, NULL, tracker, 0), "no dipole 0");
    pial_tracker_free(tracker);
}

TEST(a_refused_sample_changes_nothing)
{
    const pial_leadfield *leadfield = scene_problem(scratch, "free")->leadfield;
    pial_tracker *tracker = new_tracker(leadfield, options),
                 *other = new_tracker(leadfield, options);
    double sample[SCENE_CHANNELS] = {INFINITY};
    assert_refused(pial_tracker_feed(tracker, sample, SCENE_CHANNELS), "not finite");
    assert_refused(pial_tracker_feed(tracker, sample, SCENE_CHANNELS - 1), "63 channels");
    sample[0] = 0;
    for (int i = 0; i < 2; i++) {
        random_stream random = random_start(2, 0);
        assert_ok(pial_tracker_feed(i ? other : tracker, sample, SCENE_CHANNELS));
        feed(i ? other : tracker, leadfield, MOMENT, &random);
    }
    assert_near(pial_tracker_probability(tracker, 1), pial_tracker_probability(other, 1), 0);
    pial_tracker_free(tracker);
    pial_tracker_free(other);
    assert_refused(pial_tracker_new(&tracker, leadfield, NULL, NULL), "NULL");
}
