/* An option is declared once, as a constant `option`. Its help, its checks, its default and its
 * unit all come from that declaration. Every function here accepts NULL options. */
#pragma once

#include "base/object.h"
#include "base/words.h"
#include "pial/options.h"

typedef enum {
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_NUMBER,
    OPTION_NUMBERS, /* separated by commas */
    OPTION_TEXT,
    OPTION_LIST,   /* words separated by commas; repeatable */
    OPTION_INPUT,  /* a path, or a handle; repeatable where the command reads them all */
    OPTION_OUTPUT, /* a path; repeatable */
} option_type;

/* The unit in which the user gives a number. The getters return SI. */
typedef enum { AS_GIVEN, IN_MM, IN_MS, IN_HZ, IN_S_PER_M, IN_UV, IN_NAM } option_unit;

typedef enum { ANY_VALUE, NOT_NEGATIVE, POSITIVE, FRACTION /* 0 to 1 */ } option_range;

typedef struct {
    const char *name; /* without dashes */
    option_type type;
    option_unit unit;
    option_range range;
    bool repeatable;      /* every value given counts, as those of lists and outputs always do */
    size_t count;         /* of OPTION_NUMBERS, or 0 for any */
    const char *choices;  /* "a|b|c". Of a number: the words that may stand in its place */
    const char *fallback; /* the default, as the user would type it; or NULL */
    const char *value;    /* what --help calls the value: "FILE", "A,B" */
    const char *help;     /* lower case, no full stop, without the default and the unit */
} option;

/* Lists of options end with NULL. */
#define OPTIONS(...) ((const option *const[]){__VA_ARGS__, NULL})

typedef struct {
    const char *title;
    const option *const *options;
} option_group;

extern const option option_seed;

/* Refuses any given value that its declaration in `declared` does not allow. Every entry point
 * does this first, so that the getters below cannot fail. */
pial_status options_check(const pial_options *options, const option *const *declared);

/* Refuses a word that is not among `choices` ("a|b|c"), and suggests the nearest. */
pial_status check_choice(const char *flag, const char *word, const char *choices);

/* "mm", "ms", ...; "" for AS_GIVEN. */
const char *option_unit_name(option_unit unit);

bool option_given(const pial_options *options, const option *which);

/* The last value given, else the default. Without either: NULL, false, NAN or 0. A word in place
 * of a number also gives NAN or 0; option_is() tells which. */
const char *option_text(const pial_options *options, const option *which);
bool option_is(const pial_options *options, const option *which, const char *word);
bool option_flag(const pial_options *options, const option *which);
double option_number(const pial_options *options, const option *which);
size_t option_integer(const pial_options *options, const option *which);

/* Fills `out` with at most `capacity` numbers, and returns how many there are. */
size_t option_numbers(double *out, size_t capacity, const pial_options *options,
                      const option *which);

/* Every value given, in order, else the default; those of an OPTION_LIST split at commas. */
pial_status option_values(string_list *out, pool *memory, const pial_options *options,
                          const option *which);

/* The handle given in place of a path, or NULL. */
const object *option_handle(const pial_options *options, const option *which);

/* A copy that can be changed, with the same callback. */
pial_status options_copy(pial_options **out, const pial_options *options);
void options_remove(pial_options *options, const char *name);

typedef struct {
    const char *name, *text;
    const object *handle;
} option_entry;

struct pial_options {
    object base;
    option_entry *entries;
    size_t count;
    pial_callback callback;
    void *user;
    const char *call; /* the command line that is running, for the files that record it; or NULL */
};
