/* The signals that pictures show beside an estimate. */
#pragma once

#include "inverse/problem.h"

/* The window that a problem explains, for its channels in use: the mean of its epochs, less the
 * baseline. It is read from the problem's recording on demand. */
pial_status signals_of_problem(pial_recording **out, const problem *task);
