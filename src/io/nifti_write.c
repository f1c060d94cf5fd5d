#include "io/nifti.h"

#include "io/format.h"

#include <errno.h>
#include <zlib.h>

typedef struct {
    int32_t size;
    char unused[36];
    int16_t shape[8];
    char intent[14];
    int16_t type, bits, first_slice;
    float voxel[8], offset, slope, intercept;
    char slices[3], units;
    float display[3], start;
    char description[112];
    int16_t qform_code, sform_code;
    float quaternion[6], sform[3][4];
    char intent_name[16], magic[4], extensions[4];
} nifti_header;

_Static_assert(sizeof(nifti_header) == 352, "the fields have no padding");

static void close_writer(void *resource)
{
    const nifti_writer *writer = resource;
    if (writer->stream)
        gzclose(writer->stream);
}

static pial_status fill_header(nifti_header *header, const pial_volume *volume, double start)
{
    enum { FLOAT32 = 16, MM_AND_SECONDS = 2 | 8, SCANNER = 1, ALIGNED = 2, MNI152 = 4 };
    *header = (nifti_header){.size = 348,
                             .shape = {volume->shape[3] > 1 ? 4 : 3, 1, 1, 1, 1, 1, 1, 1},
                             .type = FLOAT32,
                             .bits = 32,
                             .voxel = {1, 1, 1, 1, (float)volume->step},
                             .offset = sizeof *header,
                             .slope = 1,
                             .units = MM_AND_SECONDS,
                             .start = (float)start,
                             .sform_code = ALIGNED,
                             .magic = "n+1"};
    if (volume->frame == FRAME_SCANNER || volume->frame == FRAME_MNI)
        header->sform_code = volume->frame == FRAME_MNI ? MNI152 : SCANNER;
    for (int axis = 0; axis < 4; axis++) {
        if (volume->shape[axis] > INT16_MAX)
            return REFUSE("NIfTI holds at most %d %s, and this has %zu.\nTake fewer, or write .h5.",
                          INT16_MAX, axis < 3 ? "voxels along an axis" : "samples",
                          volume->shape[axis]);
        header->shape[1 + axis] = (int16_t)volume->shape[axis];
    }
    for (int axis = 0; axis < 3; axis++)
        header->voxel[1 + axis] =
            (float)(1e3 * norm(affine_direction(&volume->voxel_to_world, unit_axis(axis))));
    for (int i = 0; i < 12; i++)
        header->sform[i / 4][i % 4] = (float)(1e3 * volume->voxel_to_world.m[i / 4][i % 4]);
    return PIAL_OK;
}

pial_status nifti_start(nifti_writer **out, pool *memory, const pial_volume *volume, double start,
                        const char *path, output_files *files)
{
    nifti_header header;
    const char *temporary;
    TRY(fill_header(&header, volume, start));
    TRY(output_name(&temporary, files, path));
    ALLOCATE(memory, *out, 1);
    TRY(pool_defer(memory, close_writer, *out));
    (*out)->voxels = volume->shape[0] * volume->shape[1] * volume->shape[2];
    (*out)->stream = gzopen(temporary, ends_with(path, ".gz") ? "wb1e" : "wbTe");
    (*out)->path = path;
    return (*out)->stream && gzfwrite(&header, sizeof header, 1, (*out)->stream)
               ? PIAL_OK
               : output_failure(path, errno);
}

pial_status nifti_add_frame(nifti_writer *writer, const float *values)
{
    return gzfwrite(values, sizeof *values, writer->voxels, writer->stream) == writer->voxels
               ? PIAL_OK
               : output_failure(writer->path, errno);
}

pial_status nifti_finish(nifti_writer *writer)
{
    int outcome = gzclose(writer->stream);
    writer->stream = NULL;
    return outcome == Z_OK ? PIAL_OK : output_failure(writer->path, errno);
}

static pial_status write_volume(const void *item, const char *path, output_files *files,
                                const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    const pial_volume *volume = item;
    nifti_writer *writer;
    TRY(nifti_start(&writer, scratch, volume, 0, path, files));
    for (size_t k = 0; k < volume->shape[3]; k++)
        TRY(nifti_add_frame(writer, volume->values + k * writer->voxels));
    return nifti_finish(writer);
}

const format format_nifti_volume = {
    .name = "NIfTI", .noun = NOUN_VOLUME, .extensions = ".nii .nii.gz", .write = write_volume};
