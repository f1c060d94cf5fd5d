#include "study/options.h"

const option option_trials = {
    .name = "trials",
    .type = OPTION_INTEGER,
    .range = POSITIVE,
    .value = "N",
    .help = "how often to draw anew what is random (default: 1, or the study's own)"};
const option option_background = {.name = "background",
                                  .type = OPTION_INPUT,
                                  .value = "RECORDING",
                                  .help = "a recording to take the noise from"};

const option option_method_list = {.name = "method",
                                   .type = OPTION_LIST,
                                   .value = "A,B",
                                   .help = "the methods to try (default: the study's own)"};
const option option_snr_list = {.name = "snr",
                                .type = OPTION_NUMBERS,
                                .range = POSITIVE,
                                .value = "A,B",
                                .help =
                                    "the signal's RMS over the noise's (default: the study's own)"};
const option option_snr_db_list = {.name = "snr-db",
                                   .type = OPTION_NUMBERS,
                                   .value = "A,B",
                                   .help = "the same in decibels: 20 is a ratio of 10"};
const option option_assumed_snr = {
    .name = "assumed-snr",
    .type = OPTION_NUMBER,
    .range = POSITIVE,
    .choices = "l-curve|cross-validation",
    .value = "X",
    .help = "the ratio that a minimum norm assumes, which is localize's --snr (default: as there)"};

const option option_apart = {
    .name = "apart",
    .type = OPTION_NUMBERS,
    .unit = IN_MM,
    .range = POSITIVE,
    .value = "A,B",
    .help = "how far apart the sources are (default: at least 20 in pairs and 30 in tracking; "
            "about 5,50 in detection and 50 in mismatch)"};
const option option_samples = {.name = "samples",
                               .type = OPTION_NUMBERS,
                               .range = POSITIVE,
                               .value = "A,B",
                               .help = "how many the method gets (default 3,5; in mismatch 3)"};
const option option_active = {.name = "active",
                              .type = OPTION_INTEGER,
                              .range = POSITIVE,
                              .value = "N",
                              .help = "the number of active sources (default 4; in mismatch 2)"};
