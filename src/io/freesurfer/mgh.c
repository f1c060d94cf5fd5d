#include "io/freesurfer/mgh.h"

#include "io/in_use.h"
#include "io/meshes/surface.h"
#include "io/voxels.h"

enum { SHAPE_AT = 4, TYPE_AT = 20, VALID_AT = 28, GEOMETRY_AT = 30, HEADER_SIZE = 284 };

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".mgh") || ends_with(file->name, ".mgz") ? SNIFF_CERTAIN
                                                                          : SNIFF_NO;
}

/* Voxel sizes, the directions of the three indices, and the centre; if the header states them. */
static bool read_geometry(vec3 parts[5], const unsigned char *header)
{
    if (decode_number(header + VALID_AT, I16, BIG_FIRST) <= 0)
        return false;
    for (size_t i = 0; i < 5; i++)
        parts[i] = decode_point(header + GEOMETRY_AT + 12 * i, F32, BIG_FIRST);
    return true;
}

static affine voxel_to_scanner(const unsigned char *header, const double *shape)
{
    vec3 parts[5] = {{1, 1, 1}, {-1, 0, 0}, {0, 0, -1}, {0, 1, 0}, {0, 0, 0}};
    read_geometry(parts, header);
    vec3 steps[3], origin = scale(parts[4], 1e-3);
    for (int axis = 0; axis < 3; axis++) {
        steps[axis] = scale(parts[1 + axis], 1e-3 * coordinate(parts[0], axis));
        origin = add_scaled(origin, -0.5 * shape[axis], steps[axis]);
    }
    return affine_from_axes(steps[0], steps[1], steps[2], origin);
}

static pial_status read_header(voxel_layout *out, affine *map, const char *path)
{
    static const struct {
        double code;
        number_type type;
    } types[] = {{0, U8}, {1, I32}, {3, F32}, {4, I16}, {10, U16}};
    SCRATCH(scratch);
    bytes start;
    TRY(bytes_load_start(&start, scratch, path, HEADER_SIZE));
    TRY(check_fits(start.size, 0, HEADER_SIZE, 1));
    *out = (voxel_layout){.order = BIG_FIRST, .offset = HEADER_SIZE, .slope = 1};
    decode_numbers(out->shape, start.data + SHAPE_AT, 4, I32, BIG_FIRST);
    bool sound = !start.data[0] && start.data[3] == 1;
    for (size_t i = 0; sound && i < COUNT_OF(types); i++)
        if (decode_number(start.data + TYPE_AT, I32, BIG_FIRST) == types[i].code) {
            out->type = types[i].type;
            TRY(voxels_check_shape(out));
            *map = voxel_to_scanner(start.data, out->shape);
            return voxels_check_map(map);
        }
    return REFUSE("its header is not that of an MGH volume.\nCopy or export it again.");
}

static pial_status read_mgh(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_volume *volume = NULL;
    bytes all;
    voxel_layout layout;
    affine map;
    TRY(read_header(&layout, &map, file->path));
    TRY(bytes_load(&all, scratch, file->path));
    TRY(volume_decode(&volume, all, &layout));
    volume->voxel_to_world = map;
    volume->frame = FRAME_SCANNER;
    *out = retain(volume);
    return PIAL_OK;
}

/* The indices of the voxels that cover a box. */
static box voxels_within(box world, const affine *to_world, const double *shape)
{
    affine to_voxel = affine_inverse(to_world);
    box reached = NO_BOX;
    double low[3], high[3];
    for (int corner = 0; corner < 8; corner++) {
        vec3 point = {corner & 1 ? world.high.x : world.low.x,
                      corner & 2 ? world.high.y : world.low.y,
                      corner & 4 ? world.high.z : world.low.z};
        box_include(&reached, affine_point(&to_voxel, point));
    }
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = fmin(fmax(floor(coordinate(reached.low, axis)), 0), shape[axis] - 1);
        high[axis] = fmin(fmax(ceil(coordinate(reached.high, axis)), low[axis]), shape[axis] - 1);
    }
    return (box){{low[0], low[1], low[2]}, {high[0], high[1], high[2]}};
}

static pial_status read_rows(pial_volume *volume, const char *path, const voxel_layout *layout,
                             vec3 first)
{
    SCRATCH(scratch);
    size_t size = number_size(layout->type), width = volume->shape[0],
           rows = volume->shape[1] * volume->shape[2];
    unsigned char *stored;
    double *decoded;
    byte_stream stream;
    TRY(byte_stream_open(&stream, scratch, path));
    if (rows * width * size / BEST_DEFLATE_RATIO > stream.stored_size)
        return REFUSE("its header gives an impossible size.\nCopy or export it again.");
    ALLOCATE_2D(scratch, stored, width, size);
    ALLOCATE(scratch, decoded, width);
    ALLOCATE_2D(MEMORY(volume), volume->values, rows, width);
    for (size_t row = 0; row < rows; row++) {
        size_t slice = row / volume->shape[1];
        double y = first.y + (double)(row % volume->shape[1]), z = first.z + (double)slice;
        double offset =
            HEADER_SIZE + (double)size * (first.x + layout->shape[0] * (y + layout->shape[1] * z));
        size_t got;
        TRY(byte_stream_read(&got, stored, &stream, (uint64_t)offset, width * size));
        if (got < width * size)
            return REFUSE("the file is cut off or damaged.\nCopy or export it again.");
        decode_numbers(decoded, stored, width, layout->type, BIG_FIRST);
        for (size_t i = 0; i < width; i++)
            volume->values[row * width + i] = (float)decoded[i];
    }
    return PIAL_OK;
}

pial_status mgh_read_within(pial_volume **out, const char *path, box world)
{
    OWNED pial_volume *volume = NULL;
    voxel_layout layout;
    affine map;
    TRY(in_use_as_input(path));
    TRY_AT(path, read_header(&layout, &map, path));
    box kept = voxels_within(world, &map, layout.shape);
    CREATE(volume, NOUN_VOLUME);
    volume->frame = FRAME_SCANNER;
    volume->voxel_to_world = map;
    volume->shape[3] = 1;
    for (int axis = 0; axis < 3; axis++) {
        volume->shape[axis] = (size_t)coordinate(subtract(kept.high, kept.low), axis) + 1;
        volume->voxel_to_world.m[axis][3] = coordinate(affine_point(&map, kept.low), axis);
    }
    TRY_AT(path, read_rows(volume, path, &layout, kept.low));
    TRY(object_set_path(volume, path));
    *out = retain(volume);
    return PIAL_OK;
}

bool is_conformed(const vec3 axes[3])
{
    const vec3 conformed[] = {{-1, 0, 0}, {0, 0, -1}, {0, 1, 0}};
    for (int axis = 0; axis < 3; axis++)
        if (!(distance(normalize(axes[axis]), conformed[axis]) < 1e-3))
            return false;
    return true;
}

pial_status mgh_scanner_offset(vec3 *out, const char *path)
{
    SCRATCH(scratch);
    bytes start;
    vec3 parts[5];
    TRY_AT(path, bytes_load_start(&start, scratch, path, HEADER_SIZE));
    bool stated = start.size == HEADER_SIZE && read_geometry(parts, start.data);
    *out = stated && is_conformed(parts + 1) ? scale(parts[4], 1e-3) : (vec3){NAN, NAN, NAN};
    return PIAL_OK;
}

const format format_mgh = {.name = "FreeSurfer MGH",
                           .noun = NOUN_VOLUME,
                           .extensions = ".mgz .mgh",
                           .sniff = sniff,
                           .read = read_mgh};
