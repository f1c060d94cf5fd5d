/* The detection score of Zarghami's thesis (section 6.6). */
#pragma once

#include "model/estimate.h"

/* From 0 to 1. Of the peaks whose waveform has more than 1 % of the greatest power, each that is at
 * one of the `count` true sources earns 1 / count; with more than two others nothing is earned. */
double detection_score(const pial_estimate *estimate, const size_t *true_sources, size_t count);
