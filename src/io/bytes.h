/* The bytes of a file, gzipped or not, and the numbers in them. */
#pragma once

#include "base/pool.h"

#include <stdio.h>

typedef struct {
    const unsigned char *data; /* followed by a NUL */
    size_t size;
} bytes;

/* The most bytes that one byte of deflated data can unpack to. */
enum { BEST_DEFLATE_RATIO = 1032 };

/* All of a file, or at most its first `most` bytes; unpacked if it is gzipped. */
pial_status bytes_load(bytes *out, pool *memory, const char *path);
pial_status bytes_load_start(bytes *out, pool *memory, const char *path, size_t most);

/* A file that is read forwards, and unpacked on the way if it is gzipped. */
typedef struct {
    const char *path;
    uint64_t stored_size, place;
    struct gzFile_s *packed;
} byte_stream;

pial_status byte_stream_open(byte_stream *out, pool *memory, const char *path);

/* `*got` is less than `size` at the end. Going back in a gzipped file unpacks it anew. */
pial_status byte_stream_read(size_t *got, void *out, byte_stream *stream, uint64_t offset,
                             size_t size);

/* A file that is read piece by piece, from any thread, for as long as its pool lives. */
typedef struct {
    uint64_t size;
    int descriptor;
    const unsigned char *unpacked; /* all of it, in memory; or NULL */
    bytes start;                   /* see byte_file_hold_start() */
} byte_file;

pial_status byte_file_open(byte_file *out, pool *memory, const char *path);

/* For a header that is read in many small pieces. */
pial_status byte_file_hold_start(byte_file *file, pool *memory, size_t most);

/* Refuses a range that goes past the end, as a cut-off file. */
pial_status byte_file_read(void *out, const byte_file *file, uint64_t offset, size_t size);

/* Refuses, as cut off, `count` items of `size` bytes at `offset` that do not fit in `total`.
 * Call it before allocating for any count that a file states. */
pial_status check_fits(uint64_t total, uint64_t offset, uint64_t count, uint64_t size);

typedef enum { U8, I8, U16, I16, I24, U32, I32, U64, I64, F32, F64 } number_type;
typedef enum { LITTLE_FIRST, BIG_FIRST } byte_order;

size_t number_size(number_type type);

/* One number, and `count` adjacent ones. Integers beyond 2^53 are rounded. */
double decode_number(const void *from, number_type type, byte_order order);
void decode_numbers(double *out, const void *from, size_t count, number_type type,
                    byte_order order);

/* Integers must be in the type's range. */
void write_number(FILE *stream, double value, number_type type, byte_order order);
void write_numbers(FILE *stream, const double *values, size_t count, number_type type,
                   byte_order order);

/* Writes a Unicode letter as UTF-8, in at most four bytes, and gives their end. A code that is no
 * letter becomes U+FFFD. */
char *put_letter(char *to, uint32_t code);
