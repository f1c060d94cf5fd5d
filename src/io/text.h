/* The one place that decodes text. Whatever a file was saved as (UTF-8 with or without a
 * byte-order mark, UTF-16, UTF-32 or a legacy code page; any line ending), it comes out as UTF-8
 * whose lines end in "\n". Typographic blanks and minus signs become plain ones. */
#pragma once

#include "io/format.h"

extern const option option_encoding;

/* All of a file, gzipped or not. It refuses one that is not text. A legacy code page is that of
 * --encoding, or else a guess that is said: pass NULL options where no name is taken from the text.
 */
pial_status text_load(char **out, pool *memory, const char *path, const pial_options *options);

/* The same for text that names files: dashes and control characters stay as they are. */
pial_status text_load_verbatim(char **out, pool *memory, const char *path,
                               const pial_options *options);

/* A text field of a binary file: at most `size` bytes, up to a NUL. */
pial_status text_decode(char **out, pool *memory, const void *field, size_t size, const char *path,
                        const pial_options *options);

/* For sniffers: the start of a file, without a last line that the probe cut short (unless that is
 * most of it). NULL if the file is not text. */
char *text_of_probe(pool *memory, const probe *file);

/* True if the file is text whose first characters, after any blanks, are `start` in any case. */
bool text_opens_with(const probe *file, const char *start);

/* Cuts a text into lines, in place. Start it as {.rest = text}. */
typedef struct {
    char *rest;
    size_t number; /* of the line last given, from 1 */
} line_reader;

/* The next line without surrounding blanks, or NULL at the end. */
char *next_line(line_reader *lines);

/* The same, passing over empty lines and those that start with one of `comment_marks`. */
char *next_filled_line(line_reader *lines, const char *comment_marks);

/* Cuts the next word, which blanks or line ends delimit, off `*rest`; NULL if there is none. */
char *next_word(char **rest);

/* Without surrounding blanks, in place. */
char *trim(char *text);

typedef enum { DECIMAL_EITHER, DECIMAL_POINT, DECIMAL_COMMA } decimal_mark;

/* True if all of `word` is one decimal number, "nan" or "inf". It rounds as strtod does, several
 * times as fast. */
bool word_number(double *out, const char *word, decimal_mark mark);

/* The next word of `*rest` as a finite number, or as a whole number from 0 to `most`. Anything else
 * is refused, and the end of the text as a cut-off file. */
pial_status take_number(double *out, char **rest);
pial_status take_count(size_t *out, char **rest, size_t most);
