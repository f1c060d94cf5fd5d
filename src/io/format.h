/* The format seam. A row reads or writes one noun in one format; a format that holds several
 * nouns has a row for each. */
#pragma once

#include "base/say.h"
#include "io/output.h"

/* What is known of a file before a reader is chosen. */
typedef struct {
    const char *path;
    const char *name; /* the path without a final ".gz" or "/", for ends_with() */
    bool is_folder;
    uint64_t size;              /* on disk */
    const unsigned char *start; /* the first bytes, unpacked if gzipped, and a NUL */
    size_t start_size;
    struct probe_memo *memo;
} probe;

/* The noun that `find` says the file holds. The rows of one format share this call's result. */
noun probe_noun(const probe *file, noun (*find)(const probe *file));

typedef enum {
    SNIFF_NO,
    SNIFF_FALLBACK, /* it could be read so, if nothing else claims it: any table of numbers */
    SNIFF_POSSIBLE, /* the content has the right shape, or the signature fits but not the name */
    SNIFF_LIKELY,   /* the extension fits */
    SNIFF_CERTAIN   /* the content says so */
} sniff_score;

typedef struct {
    const char *name; /* "EDF" */
    noun noun;
    /* ".edf .bdf": they choose the writer, and the longest that fits wins. */
    const char *extensions;
    sniff_score (*sniff)(const probe *file);
    /* The reader need not name the file in its messages, nor set the object's path. */
    pial_status (*read)(void **out, const probe *file, const pial_options *options);
    /* Creates its files through `files`, so that they appear together or not at all. */
    pial_status (*write)(const void *item, const char *path, output_files *files,
                         const pial_options *options);
} format;

/* Ends with NULL. */
extern const format *const formats[];

/* Reads a file as the `wanted` noun: as it is, or through a conversion (the sensors of a recording,
 * a matrix as a lead field). NOUN_ANY takes it as what it most likely is. `out` is the address of
 * a pointer to that noun. */
pial_status io_read(void *out, noun wanted, const char *path, const pial_options *options);

/* The same for an option's file or handle; NULL if it is not given. */
pial_status io_read_option(void *out, noun wanted, const pial_options *options,
                           const option *which);

/* The format that io_read() would use. */
pial_status io_identify(const format **out, noun wanted, const char *path);

/* Writes in the format that the extension picks, converting the item if that format takes
 * another noun. With NULL `files` the file is put in place at once. */
pial_status io_write(const void *item, const char *path, output_files *files,
                     const pial_options *options);

/* The extensions, each once, of the rows that read or write a noun; with `converted`, also of
 * those that write what it converts to. */
pial_status io_extensions(string_list *out, pool *memory, noun which, bool written, bool converted);

/* Refuses, before any work is done, a path to which io_write() could not write such a noun. */
pial_status io_check_output(noun which, const char *path);
