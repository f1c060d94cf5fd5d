/* Writing NIfTI-1, frame by frame. niftilib prints its complaints and holds a whole image in
 * memory, so the format is read and written here. */
#pragma once

#include "io/output.h"
#include "model/anatomy.h"

typedef struct {
    const char *path;
    struct gzFile_s *stream;
    size_t voxels;
} nifti_writer;

/* Writes the header of a volume, whose values are not looked at; gzipped if the path ends in .gz.
 * `start` is the time of the first frame. */
pial_status nifti_start(nifti_writer **out, pool *memory, const pial_volume *volume, double start,
                        const char *path, output_files *files);
pial_status nifti_add_frame(nifti_writer *writer, const float *values);
pial_status nifti_finish(nifti_writer *writer);
