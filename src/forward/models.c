/* The table of head models. */
#include "base/rows.h"
#include "forward/row.h"

/* Each row has the word that --model takes for it. */
// clang-format off
#define ROWS(ROW) \
    ROW(bem, "bem") \
    ROW(collocation, "collocation") \
    ROW(sphere, "sphere") \
    ROW(berg, "berg") \
    ROW(overlapping_spheres, "overlapping-spheres") \
    ROW(infinite, "infinite")
// clang-format on

#define DECLARE(name, word) DECLARE_ROW(head_model, name)
#define POINT_AT(name, word) POINT_AT_ROW(head_model, name)
#define CHOICE(name, word) "|" word

ROWS(DECLARE)
const head_model *const head_models[] = {ROWS(POINT_AT) NULL};

const option option_model = {.name = "model",
                             .type = OPTION_TEXT,
                             .value = "NAME",
                             .fallback = "bem",
                             .choices = &(ROWS(CHOICE))[1],
                             .help = "the head model"};
