/* A CTF data set is a folder: the header (.res4), the samples (.meg4) and some text files. */
#pragma once

#include "io/text.h"
#include "model/recording.h"

typedef struct {
    const char *header_path;
    const pial_options *options; /* while the data set is being opened */
    size_t samples;              /* in a trial */
    size_t trials, averaged;
    double rate, highpass, lowpass;
    double lead;   /* samples before time zero; negative in a cropped set */
    double *gains; /* of each channel: stored numbers per T or V */
} ctf_header;

/* Reads the .res4 at `header->header_path`. MEG sensors come out in the dewar's frame, and
 * electrodes in CTF's head frame. */
pial_status ctf_read_header(ctf_header *header, pial_sensors **out, pool *memory);

/* Carries both into the Neuromag head frame, and adds the digitised points. */
pial_status ctf_place_sensors(pial_sensors *sensors, const ctf_header *header,
                              const pial_options *options);

/* The lines of a text file of the folder: by its name or, if that starts with a dot, by the ending
 * that it has in place of the header's. A missing file has none. */
pial_status ctf_open_text(line_reader *out, pool *memory, const ctf_header *header,
                          const char *name);

pial_status ctf_mark_bad_channels(pial_sensors *sensors, const ctf_header *header,
                                  const pial_options *options);

/* Markers, bad segments and classes of trials. */
pial_status ctf_add_events(pial_recording *recording, const ctf_header *header);
