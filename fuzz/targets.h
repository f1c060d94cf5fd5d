/* The fuzz targets. Each has its seeds in seeds/NAME, and what it has found in findings/NAME. */
#pragma once

#include "case.h"

typedef struct {
    const char *name;
    /* Reads the files that are laid out in the current folder, and uses what it read. */
    pial_status (*run)(const fuzz_case *given, pial_options *options);
} fuzz_target;

/* Ends with a row of zeros. */
extern const fuzz_target fuzz_targets[];

/* Runs one case. Any answer will do, and any refusal that has a message; else it aborts. */
pial_status fuzz_run(const fuzz_target *target, const unsigned char *data, size_t size);
