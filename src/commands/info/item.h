/* What `info` and `convert` share: reading a file as whatever it is, and describing it. */
#pragma once

#include "commands/command.h"
#include "commands/load/inputs.h"

extern const option option_file, option_as;

/* FILE as what it most likely is, or as --as says; with --kind and --bad, and a recording's
 * sidecars. */
pial_status load_item(object **out, const pial_options *options);

/* Adds the item's kind, sizes, names and frame. It reads no samples. */
void describe_item(json_t *target, const object *item);

#define ITEM_GROUPS                                                                                \
    {"Reading", OPTIONS(&option_as)},                                                              \
    {                                                                                              \
        "Recordings and sensors", recording_options                                                \
    }
