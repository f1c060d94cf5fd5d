/* Code that tries one way and falls back on another would take a failed allocation for an answer.
 * So each thread counts its failed allocations, and work during which there was one has failed,
 * whatever it returned. */
#pragma once

#include "base/status.h"

/* Counts one, and sets the message. `bytes` is what was asked for, or 0 if that is unknown. */
pial_status shortage(double bytes);

size_t shortage_count(void);

/* `status`, unless there has been a shortage since the count was `before`. */
pial_status unless_short(size_t before, pial_status status);

/* Puts the count back, where a failure has been reported and other work goes on. */
void shortage_forget(size_t before);
