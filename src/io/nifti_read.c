/* NIfTI-1 and NIfTI-2, in one file or as a .hdr with its .img. */
#include "io/format.h"
#include "io/paths.h"
#include "io/voxels.h"

#include <string.h>

/* Where the fields stand. The quaternion, its offsets and the sform's rows follow one another. */
typedef struct {
    size_t size, magic, type, shape, voxel, offset, slope, units, codes, quaternion;
    number_type shape_type, real_type, offset_type, units_type, code_type;
} header_layout;

static const header_layout layouts[] = {
    {348, 344, 70, 40, 76, 108, 112, 123, 252, 256, I16, F32, F32, U8, I16},
    {540, 4, 12, 16, 104, 168, 176, 500, 344, 352, I64, F64, I64, I32, I32}};

static const header_layout *layout_of(byte_order *order, const probe *file)
{
    for (size_t i = 0; i < 2 * COUNT_OF(layouts); i++) {
        const header_layout *layout = &layouts[i / 2];
        *order = i % 2 ? BIG_FIRST : LITTLE_FIRST;
        if (file->start_size >= layout->size &&
            decode_number(file->start, I32, *order) == (double)layout->size &&
            file->start[layout->magic] == 'n')
            return layout;
    }
    return NULL;
}

static sniff_score sniff(const probe *file)
{
    byte_order order;
    return layout_of(&order, file) || ends_with(file->name, ".nii") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status type_of(number_type *out, double code)
{
    static const double codes[] = {
        [U8] = 2,  [I8] = 256,   [U16] = 512,  [I16] = 4,  [I24] = NAN, [U32] = 768,
        [I32] = 8, [U64] = 1280, [I64] = 1024, [F32] = 16, [F64] = 64};
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (codes[i] == code) {
            *out = (number_type)i;
            return PIAL_OK;
        }
    return REFUSE(
        "its voxels are of type %.0f, not plain numbers.\nSave it with integers or floats.", code);
}

/* q is b, c and d of a unit quaternion, then the offsets; voxel[0] is -1 if the last axis is
 * mirrored. */
static affine of_quaternion(const double *q, const double *voxel)
{
    vec3 axis = {q[0], q[1], q[2]}, columns[3];
    double a = sqrt(fmax(0, 1 - dot(axis, axis)));
    axis = a > 0 ? axis : normalize(axis); /* a half turn, whose rounding may exceed length 1 */
    for (int k = 0; k < 3; k++) {
        vec3 twice = scale(cross(axis, unit_axis(k)), 2);
        vec3 turned = add(add_scaled(unit_axis(k), a, twice), cross(axis, twice));
        columns[k] = scale(turned, voxel[1 + k] * (k == 2 && voxel[0] < 0 ? -1 : 1));
    }
    return affine_from_axes(columns[0], columns[1], columns[2], (vec3){q[3], q[4], q[5]});
}

static void place(pial_volume *volume, const unsigned char *header, const header_layout *at,
                  byte_order order)
{
    double voxel[5], codes[2], numbers[6 + 12];
    decode_numbers(voxel, header + at->voxel, COUNT_OF(voxel), at->real_type, order);
    decode_numbers(codes, header + at->codes, COUNT_OF(codes), at->code_type, order);
    decode_numbers(numbers, header + at->quaternion, COUNT_OF(numbers), at->real_type, order);
    int units = (int)decode_number(header + at->units, at->units_type, order);
    for (int axis = 1; axis <= 3; axis++) /* as nibabel mends them */
        voxel[axis] = voxel[axis] == 0 ? 1 : fabs(voxel[axis]);
    voxel[0] = codes[0] > 0 ? voxel[0] : 1;
    affine map = of_quaternion(codes[0] > 0 ? numbers : (double[6]){0}, voxel);
    if (codes[1] > 0)
        memcpy(map.m, numbers + 6, sizeof map.m);
    double metres = (units & 7) == 1 ? 1 : (units & 7) == 3 ? 1e-6 : 1e-3;
    for (int i = 0; i < 12; i++)
        volume->voxel_to_world.m[i / 4][i % 4] = metres * map.m[i / 4][i % 4];
    double code = codes[1] > 0 ? codes[1] : codes[0];
    volume->frame = code == 1 ? FRAME_SCANNER : code == 4 ? FRAME_MNI : FRAME_UNKNOWN;
    if (volume->shape[3] > 1 && voxel[4] > 0)
        volume->step = voxel[4] * ((units & 56) == 16 ? 1e-3 : (units & 56) == 24 ? 1e-6 : 1);
}

static pial_status read_nifti(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_volume *volume = NULL;
    voxel_layout voxels = {.shape = {1, 1, 1, 1}, .slope = 1};
    const header_layout *at = layout_of(&voxels.order, file);
    const unsigned char *header = file->start;
    if (!at)
        return REFUSE(
            "its header is not NIfTI's: the file is cut off or damaged.\nCopy or export it again.");
    double shape[8], scaling[2];
    decode_numbers(shape, header + at->shape, COUNT_OF(shape), at->shape_type, voxels.order);
    voxels.shape[0] = shape[0] >= 1 && shape[0] <= 7;
    for (int axis = 0; axis < 7 && axis < shape[0]; axis++)
        voxels.shape[MIN(axis, 3)] *= fmax(shape[1 + axis], 0);
    decode_numbers(scaling, header + at->slope, 2, at->real_type, voxels.order);
    if (isnormal(scaling[0])) {
        voxels.slope = scaling[0];
        voxels.intercept = isfinite(scaling[1]) ? scaling[1] : 0;
    }
    voxels.offset = decode_number(header + at->offset, at->offset_type, voxels.order);
    TRY(type_of(&voxels.type, decode_number(header + at->type, I16, voxels.order)));
    const char *path = file->path;
    bytes all;
    if (header[at->magic + 1] == 'i')
        TRY(path_with_ending(&path, scratch, file->name,
                             ends_with(path, ".gz") ? ".img.gz" : ".img"));
    else
        voxels.offset = fmax(voxels.offset, (double)at->size + 4);
    TRY(voxels_check_shape(&voxels));
    TRY(bytes_load(&all, scratch, path));
    TRY(volume_decode(&volume, all, &voxels));
    place(volume, header, at, voxels.order);
    TRY(voxels_check_map(&volume->voxel_to_world));
    *out = retain(volume);
    return PIAL_OK;
}

const format format_nifti = {.name = "NIfTI",
                             .noun = NOUN_VOLUME,
                             .extensions = ".nii .nii.gz .hdr",
                             .sniff = sniff,
                             .read = read_nifti};
