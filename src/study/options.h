/* The options that `simulate` and the studies share. A study takes a list where another command
 * takes one value, under the same flag, and tries each. */
#pragma once

#include "base/options.h"

extern const option option_trials, option_background;
extern const option option_method_list, option_snr_list, option_snr_db_list, option_assumed_snr;
extern const option option_apart, option_samples, option_active;
