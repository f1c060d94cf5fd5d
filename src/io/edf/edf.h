/* EDF, EDF+ and BDF (Kemp and Olivan 2003): a text header, then records that hold a stretch of
 * each signal in turn. */
#pragma once

#include "io/bytes.h"
#include "io/format.h"
#include "model/recording.h"

enum { EDF_BLOCK = 256, EDF_LABEL = 16 }; /* bytes: of header for each signal, and of its label */

typedef struct {
    const char *label, *unit, *filters;
    bool holds_annotations;
    double physical[2], digital[2]; /* the least and the greatest */
    size_t samples;                 /* in a record */
    uint64_t offset;                /* in a record, in bytes */
} edf_signal;

typedef struct {
    const char *path;
    byte_file file;
    number_type type;
    bool discontinuous; /* as the header says: EDF+D */
    edf_signal *signals;
    size_t signal_count;
    size_t records;  /* the whole ones that are there */
    double duration; /* of a record, s */
    uint64_t data_offset, record_size;
} edf_file;

bool edf_is_annotation_label(const char *label);

pial_status edf_open(edf_file *out, pool *memory, const char *path, const pial_options *options);

/* What the annotation signals hold. Times count from the start of the first record. */
typedef struct {
    event *events;
    size_t count;
    double *record_starts;
    size_t unstamped; /* records that do not state their start */
} edf_annotations;

pial_status edf_read_annotations(edf_annotations *out, pool *memory, const edf_file *edf,
                                 const pial_options *options);

/* Gives a recording the annotations that fall in it, and a break at each gap between records. */
pial_status edf_add_events(pial_recording *recording, const edf_file *edf,
                           const pial_options *options);

pial_status edf_write(const void *item, const char *path, output_files *files,
                      const pial_options *options);
