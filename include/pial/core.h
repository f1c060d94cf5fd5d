/* Handles, statuses and messages: what every other header of libpial builds on.
 *
 * Functions take their outputs first and return a status; after a failure there is nothing to free.
 * All quantities are SI, in double precision. The library never prints or exits.
 *
 * A handle must not be NULL, unless it is `options`, is being freed, or its function says so.
 * Handles other than options and trackers never change, so threads can share them. They can be
 * freed in any order. Later versions may add statuses, messages, options and JSON keys. */
#ifndef PIAL_CORE_H
#define PIAL_CORE_H

#include <stddef.h>

#define PIAL_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    PIAL_OK = 0,
    PIAL_ERROR_INPUT = 1,     /* a file or value was refused */
    PIAL_ERROR_USAGE = 2,     /* a wrong call: an unknown option, a missing argument */
    PIAL_ERROR_SYSTEM = 3,    /* a file could not be opened or written */
    PIAL_ERROR_MEMORY = 4,    /* an allocation failed */
    PIAL_ERROR_NUMERICAL = 5, /* a computation broke down */
    PIAL_ERROR_CANCELLED = 6  /* the callback asked to stop */
} pial_status;

typedef struct pial_options pial_options;
typedef struct pial_head pial_head;
typedef struct pial_sources pial_sources;
typedef struct pial_sensors pial_sensors;
typedef struct pial_leadfield pial_leadfield;
typedef struct pial_recording pial_recording;
typedef struct pial_covariance pial_covariance;
typedef struct pial_estimate pial_estimate;
typedef struct pial_result pial_result;

/* The cause of the calling thread's last failure, and the way out. */
PIAL_API const char *pial_last_error(void);

/* The library's version, such as "0.1.0". */
PIAL_API const char *pial_version(void);

#ifdef __cplusplus
}
#endif
#endif
