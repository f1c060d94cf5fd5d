/* A case is what a fuzzer hands to a target: the files and options of one call, in one run of
 * bytes. Each part starts with a line `@@ NAME`. A name such as `--rate` gives an option, and any
 * other a file:
 *
 *     @@ --file
 *     a.vhdr
 *     @@ a.vhdr
 *     Brain Vision Data Exchange Header File ...
 */
#pragma once

#include "base/options.h"

#define PART_MARK "\n@@ "

enum { MOST_PARTS = 400 };

typedef struct {
    char name[120];
    const unsigned char *data;
    size_t size;
} case_part;

typedef struct {
    case_part parts[MOST_PARTS];
    size_t count;
} fuzz_case;

/* The parts point into `data`. */
void case_parse(fuzz_case *out, const unsigned char *data, size_t size);

/* The part with this name, or NULL. */
const case_part *case_find(const fuzz_case *given, const char *name);

/* Gives the size, or 0 if it is more than `room`. */
size_t case_print(unsigned char *out, size_t room, const fuzz_case *given);

/* Makes an empty folder under $TMPDIR the current one, and fences the library in it, so that no
 * case can name a file elsewhere. Clearing the pool removes it. */
pial_status case_enter_folder(pool *memory);

/* Empties that folder, writes the case's files there, and sets its options. */
pial_status case_lay_out(pial_options *options, const fuzz_case *given);
