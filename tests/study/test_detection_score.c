#include "study/detection_score.h"
#include "support/check.h"

/* The score for the true sources 0 and 1, of an estimate with these amplitudes at sources 0 to 5.
 */
static double score_of(const double amplitudes[6])
{
    OWNED pial_sources *sources = NULL;
    OWNED pial_estimate *estimate = NULL;
    assert_ok(sources_new(&sources, 6));
    assert_ok(estimate_new(&estimate, sources, 2, 0, 1000));
    for (size_t s = 0; s < 6; s++) {
        peak *one;
        assert_ok(estimate_add_peak(&one, estimate, s));
        one->waveform[s % 2] = amplitudes[s];
    }
    return detection_score(estimate, (size_t[]){0, 1}, 2);
}

TEST(true_sources_earn_and_three_false_ones_lose_all)
{
    assert_near(score_of((double[]){1, -1, 0, 0, 0, 0}), 1, 0);
    assert_near(score_of((double[]){1, 0.09, 0, 0, 0, 0}), 0.5, 0);
    assert_near(score_of((double[]){1, 1, 1, 1, 0.09, 0.09}), 1, 0);
    assert_near(score_of((double[]){1, 1, 1, 1, 0.11, 0}), 0, 0);
    assert_near(score_of((double[]){0, 0, 0, 0, 0, 0}), 0, 0);
}
