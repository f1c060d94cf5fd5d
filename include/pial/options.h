/* Options: the command line's flags by name, and the callback that hears from a run. */
#ifndef PIAL_OPTIONS_H
#define PIAL_OPTIONS_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    PIAL_MESSAGE_PROGRESS = 0, /* `text` names a stage, and `fraction` of it is done */
    PIAL_MESSAGE_NOTE = 1,     /* a guess or a choice that pial made */
    PIAL_MESSAGE_WARNING = 2,  /* a reason to doubt the result */
    PIAL_MESSAGE_ADDRESS = 3   /* where "gui" listens; its progress then has a NaN `fraction` */
} pial_message;

/* Called on the thread that called the library. Return non-zero from a progress message to stop.
 * Ignore kinds that you do not know. */
typedef int (*pial_callback)(pial_message kind, const char *text, double fraction, void *user);

PIAL_API pial_status pial_options_new(pial_options **out);
PIAL_API void pial_options_free(pial_options *options);

/* Gives an option as on the command line, in the command line's units: ("baseline", "-100,0").
 * A flag takes "true". A later value replaces an earlier one, unless the option is repeatable.
 *
 * The call that gets the options checks them. One that reads or writes a file refuses what `pial
 * localize` would, and uses those that bear on the file, so one set can serve from reading to
 * computing. */
PIAL_API pial_status pial_options_set(pial_options *options, const char *name, const char *value);

/* Gives a handle (a head, a recording, ...) in place of a file. The options share it. */
PIAL_API pial_status pial_options_set_handle(pial_options *options, const char *name,
                                             const void *handle);

PIAL_API void pial_options_set_callback(pial_options *options, pial_callback callback, void *user);

#ifdef __cplusplus
}
#endif
#endif
