/* Channels and digitised points; and the files that hold nothing else. */
#include "io/fiff/sensors.h"

#include <string.h>

enum {
    COIL_ELECTRODE = 1,
    COIL_BIPOLAR = 5,
    COIL_SURFACE_LAPLACIAN = 6,
    COIL_POINT_MAGNETOMETER = 2000
};
enum { CHANNEL_OTHER = 502, UNIT_NUMBER_NONE = -1 };

/* The first row that fits is taken, in either direction. */
static const struct {
    int number;
    channel_kind kind;
} kinds[] = {{1, KIND_MAG},    {1, KIND_GRAD},   {301, KIND_MEG_REFERENCE}, {2, KIND_EEG},
             {902, KIND_ECOG}, {802, KIND_SEEG}, {803, KIND_SEEG},          {202, KIND_EOG},
             {402, KIND_ECG},  {302, KIND_EMG},  {3, KIND_TRIGGER},         {2, KIND_UNKNOWN}};

static const int unit_numbers[] = {[UNIT_NONE] = UNIT_NUMBER_NONE,
                                   [UNIT_VOLT] = 107,
                                   [UNIT_TESLA] = 112,
                                   [UNIT_TESLA_PER_METRE] = 201};

static bool has_coil(const channel *one)
{
    return kind_is_meg(one->kind) || one->kind == KIND_MEG_REFERENCE;
}

static pial_status read_record(unsigned char *out, const fiff_file *file, const fiff_node *tag)
{
    if (tag->size < CHANNEL_SIZE)
        return FIFF_DAMAGED("a channel's description is too short");
    return byte_file_read(out, &file->bytes, tag->offset, CHANNEL_SIZE);
}

pial_status fiff_read_scales(fiff_scale **out, fiff_file *file, const fiff_node *block)
{
    ALLOCATE(MEMORY(file), *out, fiff_tag_count(block, TAG_CHANNEL));
    fiff_scale *next = *out;
    for (const fiff_node *tag = block; (tag = fiff_next_tag(block, TAG_CHANNEL, tag));) {
        unsigned char record[CHANNEL_SIZE];
        TRY(read_record(record, file, tag));
        *next++ = (fiff_scale){fiff_decode_float(record + 12), fiff_decode_float(record + 16)};
    }
    return PIAL_OK;
}

static void decode_channel(channel *out, const unsigned char *record, const affine *from_device)
{
    int coil = fiff_decode_integer(record + 20);
    out->kind = KIND_OTHER;
    for (size_t i = COUNT_OF(kinds); i--;)
        if (kinds[i].number == fiff_decode_integer(record + 8))
            out->kind = kinds[i].kind;
    for (size_t i = 0; i < COUNT_OF(unit_numbers); i++)
        if (unit_numbers[i] == fiff_decode_integer(record + 72))
            out->unit = (channel_unit)i;
    if (out->kind == KIND_MAG && out->unit == UNIT_TESLA_PER_METRE)
        out->kind = KIND_GRAD;
    if (out->kind == KIND_EEG && coil == COIL_SURFACE_LAPLACIAN)
        out->kind = KIND_OTHER;
    vec3 position = fiff_decode_vector(record + 24), normal = fiff_decode_vector(record + 60);
    if (kind_is_electrode(out->kind) && is_finite(position) && norm(position) > 0) {
        out->placed = true;
        out->position = position;
    }
    out->bipolar = kind_is_electrode(out->kind) && coil == COIL_BIPOLAR;
    if (!has_coil(out))
        return;
    out->coil = coil & 0xFFFF;
    out->grade = coil >> 16;
    out->placed = is_finite(position) && is_finite(normal) && norm(position) + norm(normal) > 0;
    if (out->placed) {
        out->position = affine_point(from_device, position);
        out->ex = affine_direction(from_device, fiff_decode_vector(record + 36));
        out->ey = affine_direction(from_device, fiff_decode_vector(record + 48));
        out->ez = affine_direction(from_device, normal);
    }
}

static pial_status read_channels(pial_sensors *sensors, const fiff_file *file,
                                 const fiff_node *block)
{
    const fiff_node *tag = block, *extension = block;
    for (size_t i = 0; i < sensors->count; i++) {
        channel *one = &sensors->channels[i];
        unsigned char record[CHANNEL_SIZE];
        tag = fiff_next_tag(block, TAG_CHANNEL, tag);
        TRY(read_record(record, file, tag));
        decode_channel(one, record, &sensors->from_device);
        extension = extension ? fiff_next_block(block, BLOCK_CHANNEL, extension) : NULL;
        TRY(fiff_text(&one->name, MEMORY(sensors), file, extension, TAG_CHANNEL_NAME));
        if (!one->name)
            TRY(fiff_decode_text(&one->name, MEMORY(sensors), record + 80, CHANNEL_NAME_SIZE));
    }
    return PIAL_OK;
}

/* A tag holds one point, or a count and a string of them. */
static pial_status read_points(pial_sensors *sensors, const fiff_file *file, const fiff_node *block,
                               int kind)
{
    for (const fiff_node *tag = block; (tag = fiff_next_tag(block, kind, tag));) {
        SCRATCH(scratch);
        unsigned char *record;
        ALLOCATE(scratch, record, MAX(tag->size, (size_t)POINT_SIZE));
        TRY(byte_file_read(record, &file->bytes, tag->offset, tag->size));
        int role = fiff_decode_integer(record);
        for (size_t at = kind == TAG_POINT ? 8 : 12; at + 12 <= tag->size; at += 12) {
            digitized_point point = {(point_role)role, fiff_decode_integer(record + 4),
                                     fiff_decode_vector(record + at)};
            if (role >= POINT_FIDUCIAL && role <= POINT_HEAD_SHAPE && is_finite(point.position))
                APPEND(MEMORY(sensors), sensors->points, sensors->point_count, point);
        }
    }
    return PIAL_OK;
}

static pial_status read_frame_and_points(pial_sensors *sensors, const fiff_file *file,
                                         const fiff_node *info, const pial_options *options)
{
    bool coils = false, electrodes = false;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        coils |= one->placed && has_coil(one);
        electrodes |= one->placed && !has_coil(one);
    }
    const fiff_node *points = fiff_block(info, BLOCK_POINTS);
    frame of_points = fiff_frame(fiff_integer(points, TAG_FRAME, FIFF_HEAD));
    sensors->has_device &= coils;
    sensors->frame = !coils                              ? of_points
                     : sensors->has_device || electrodes ? FRAME_HEAD
                                                         : FRAME_DEVICE;
    if (coils && !sensors->has_device)
        say_warning(options,
                    "%s: it does not say where the head was, so the MEG sensors stay in the "
                    "device's frame.",
                    file->base.path);
    if (of_points == sensors->frame) {
        TRY(read_points(sensors, file, points, TAG_POINT));
        TRY(read_points(sensors, file, points, TAG_POINT_STRING));
    }
    return PIAL_OK;
}

pial_status fiff_read_sensors(pial_sensors **out, fiff_file *file, const fiff_node *info,
                              const fiff_node *channels, const pial_options *options)
{
    size_t count = fiff_tag_count(channels, TAG_CHANNEL);
    if (fiff_number(channels, TAG_CHANNEL_COUNT, (double)count) != (double)count)
        return FIFF_DAMAGED("it describes another number of channels than it states");
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_new(&sensors, count));
    sensors->unnamed = false;
    fiff_transform device;
    TRY(fiff_find_transform(&device, file, info, FIFF_DEVICE, FIFF_HEAD));
    if (!device.found)
        TRY(fiff_find_transform(&device, file, fiff_block(info, BLOCK_HEAD_POSITION), FIFF_DEVICE,
                                FIFF_HEAD));
    sensors->has_device = device.found;
    sensors->from_device = device.map;
    fiff_scale *scales;
    TRY(fiff_read_scales(&scales, file, channels));
    TRY(read_channels(sensors, file, channels));
    TRY(read_frame_and_points(sensors, file, info, options));
    TRY(fiff_read_processing(sensors, file, info));
    TRY(fiff_read_compensations(sensors, file, info, scales));
    *out = retain(sensors);
    return PIAL_OK;
}

affine fiff_from_head(const pial_sensors *sensors)
{
    bool moved = sensors->original_frame == FRAME_HEAD && sensors->frame != FRAME_HEAD;
    return moved ? sensors->from_original : AFFINE_IDENTITY;
}

/* `map` leads to the frame in which FIFF keeps such a channel. */
static void put_place(FILE *stream, const channel *one, const affine *map)
{
    vec3 none = {NAN, NAN, NAN}, ex = one->ex, ey = one->ey, ez = one->ez;
    if (has_coil(one) && !one->coil) {
        ez = norm(ez) > 0 || !one->point_count ? ez : one->points[0].normal;
        ex = perpendicular(ez);
        ey = cross(ez, ex);
    }
    fiff_put_vector(stream, one->placed ? affine_point(map, one->position) : none);
    const vec3 axes[] = {ex, ey, ez};
    for (size_t i = 0; i < COUNT_OF(axes); i++)
        fiff_put_vector(stream, has_coil(one) ? affine_direction(map, axes[i]) : (vec3){0});
}

/* False if the name does not fit, and a stand-in made unique by the index was written. */
static bool put_channel(FILE *stream, const channel *one, size_t index, const affine *map)
{
    int kind = CHANNEL_OTHER;
    for (size_t i = COUNT_OF(kinds); i--;)
        if (kinds[i].kind == one->kind)
            kind = kinds[i].number;
    bool electrode = kind_is_electrode(one->kind) || one->kind == KIND_UNKNOWN;
    double coil = !has_coil(one) ? electrode * (one->bipolar ? COIL_BIPOLAR : COIL_ELECTRODE)
                  : one->coil    ? one->coil + 65536.0 * one->grade
                                 : COIL_POINT_MAGNETOMETER;
    channel_unit unit = one->unit != UNIT_NONE   ? one->unit
                        : electrode              ? UNIT_VOLT
                        : one->kind == KIND_GRAD ? UNIT_TESLA_PER_METRE
                        : has_coil(one)          ? UNIT_TESLA
                                                 : UNIT_NONE;
    bool fits = strlen(one->name) < CHANNEL_NAME_SIZE;
    for (const char *letter = one->name; *letter; letter++)
        fits &= (unsigned char)*letter < 0x80;
    char name[CHANNEL_NAME_SIZE] = {0};
    if (fits)
        memcpy(name, one->name, strlen(one->name) + 1);
    else
        snprintf(name, sizeof name, "#%u", (unsigned)index);
    fiff_put_header(stream, TAG_CHANNEL, TYPE_CHANNEL, CHANNEL_SIZE);
    write_numbers(stream, (double[]){(double)index + 1, (double)index + 1, kind}, 3, I32,
                  BIG_FIRST);
    write_numbers(stream, (double[]){1, 1}, 2, F32, BIG_FIRST);
    write_number(stream, coil, I32, BIG_FIRST);
    put_place(stream, one, map);
    write_numbers(stream, (double[]){unit_numbers[unit], 0}, 2, I32, BIG_FIRST);
    fwrite(name, 1, sizeof name, stream);
    return fits;
}

/* Electrodes have no frame of their own in FIFF, so the points' block states it. */
static bool has_other_frame(const pial_sensors *sensors)
{
    return sensors->frame != FRAME_HEAD && sensors->original_frame != FRAME_HEAD;
}

static void put_points(FILE *stream, const pial_sensors *sensors, const affine *to_head)
{
    fiff_start(stream, BLOCK_POINTS);
    for (size_t i = 0; i < sensors->point_count; i++) {
        const digitized_point *point = &sensors->points[i];
        fiff_put_header(stream, TAG_POINT, TYPE_POINT, POINT_SIZE);
        write_numbers(stream, (double[]){point->role, point->ident}, 2, I32, BIG_FIRST);
        fiff_put_vector(stream, affine_point(to_head, point->position));
    }
    if (has_other_frame(sensors))
        fiff_put_integer(stream, TAG_FRAME, fiff_frame_number(sensors->frame));
    fiff_end(stream, BLOCK_POINTS);
}

pial_status fiff_put_sensors(FILE *stream, const pial_sensors *sensors, const pial_options *options)
{
    affine from_head = fiff_from_head(sensors), to_head = affine_inverse(&from_head);
    affine from_device = sensors->has_device ? sensors->from_device : from_head;
    affine to_device = affine_inverse(&from_device);
    affine device_to_head = affine_compose(&to_head, &from_device);
    bool names_fit = true, placed = false;
    size_t unknown = 0, own_coils = 0;
    fiff_put_integer(stream, TAG_CHANNEL_COUNT, (double)sensors->count);
    for (size_t i = 0; i < sensors->count; i++) {
        const channel *one = &sensors->channels[i];
        names_fit &= put_channel(stream, one, i, has_coil(one) ? &to_device : &to_head);
        placed |= one->placed;
        unknown += one->kind == KIND_UNKNOWN;
        own_coils += has_coil(one) && !one->coil;
    }
    for (size_t i = 0; i < sensors->count && !names_fit; i++) {
        fiff_start(stream, BLOCK_CHANNEL);
        fiff_put_text(stream, TAG_CHANNEL_NAME, sensors->channels[i].name);
        fiff_end(stream, BLOCK_CHANNEL);
    }
    if (unknown)
        say_note(options,
                 "FIFF needs each channel's kind: %zu of unknown kind %s written as EEG. --kind "
                 "says otherwise.",
                 unknown, unknown == 1 ? "is" : "are");
    if (own_coils)
        say_warning(options,
                    "FIFF has no coil type for %zu MEG channel%s, written as point magnetometers.",
                    own_coils, plural(own_coils));
    if (sensors->frame != FRAME_DEVICE)
        fiff_put_transform(stream, FIFF_DEVICE, FIFF_HEAD, &device_to_head);
    if (sensors->point_count || (placed && has_other_frame(sensors)))
        put_points(stream, sensors, &to_head);
    TRY(fiff_put_processing(stream, sensors));
    return fiff_put_compensations(stream, sensors);
}

/* Digitised points alone, as of fiducials or a montage. The electrodes among them are channels. */
static pial_status read_montage(pial_sensors **out, const fiff_file *file)
{
    const fiff_node *block = fiff_block(file->root, BLOCK_POINTS);
    OWNED pial_sensors *sensors = NULL;
    string_list names;
    TRY(sensors_new(&sensors, 0));
    TRY(read_frame_and_points(sensors, file, file->root, NULL));
    TRY(fiff_names(&names, MEMORY(sensors), file, block, TAG_CHANNEL_NAMES));
    if (!sensors->point_count)
        return REFUSE("it holds neither channels nor digitised points.");
    size_t electrodes = 0;
    for (size_t i = 0; i < sensors->point_count; i++)
        electrodes += sensors->points[i].role == POINT_ELECTRODE;
    sensors->unnamed = electrodes && names.count != electrodes;
    for (size_t i = 0; i < sensors->point_count; i++) {
        const digitized_point *point = &sensors->points[i];
        /* Electrode 0 is the reference. */
        if (point->role != POINT_ELECTRODE || (sensors->unnamed && !point->ident))
            continue;
        channel one = {.placed = true, .position = point->position};
        if (sensors->unnamed)
            TRY(pool_print(&one.name, MEMORY(sensors), "%zu", sensors->count));
        else
            one.name = names.items[sensors->count];
        APPEND(MEMORY(sensors), sensors->channels, sensors->count, one);
    }
    *out = retain(sensors);
    return PIAL_OK;
}

static pial_status read_sensors(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_sensors *sensors = NULL;
    TRY(fiff_open(&file, found->path, options));
    const fiff_node *info = fiff_block(file->root, BLOCK_INFO);
    TRY(info ? fiff_read_sensors(&sensors, file, info, info, options)
             : read_montage(&sensors, file));
    *out = retain(sensors);
    return PIAL_OK;
}

static sniff_score sniff(const probe *file)
{
    return fiff_sniff(file, NOUN_SENSORS);
}

const format format_fiff_sensors = {.name = "FIFF sensors",
                                    .noun = NOUN_SENSORS,
                                    .extensions = "-fiducials.fif -dig.fif -info.fif",
                                    .sniff = sniff,
                                    .read = read_sensors};
