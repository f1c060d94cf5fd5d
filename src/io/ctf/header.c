/* The .res4 file. */
#include "io/bytes.h"
#include "io/ctf/ctf.h"

#include <string.h>

enum { FIXED_SIZE = 1844, NAME_SIZE = 32, CHANNEL_SIZE = 1328, FILTER_SIZE = 18 };
enum {
    COMPENSATION_SIZE = 1992,
    REFERENCE_NAME_SIZE = 31,
    MOST_REFERENCES = 50,
    HIGHEST_GRADE = 3
};
enum {
    REFERENCE_MAGNETOMETER = 0,
    REFERENCE_GRADIOMETER = 1,
    GRADIOMETER = 5,
    ELECTRODE = 9,
    STIMULUS = 11,
    ANALOGUE_INPUT = 18,
    PARALLEL_PORT = 20
};
enum {
    COIL_AXIAL = 5001,
    COIL_REFERENCE_MAGNETOMETER,
    COIL_REFERENCE_AXIAL,
    COIL_REFERENCE_OFF_DIAGONAL
};
enum { LOW_PASS = 1, HIGH_PASS };

static double number_at(const unsigned char *from, number_type type)
{
    return decode_number(from, type, BIG_FIRST);
}

static vec3 vector_at(const unsigned char *from, double factor)
{
    return scale((vec3){number_at(from, F64), number_at(from + 8, F64), number_at(from + 16, F64)},
                 factor);
}

/* The coils are round, so any axis across the normal would do. This is MNE's, so that both
 * integrate over the same points. */
static vec3 axis_across(vec3 normal)
{
    int axis = 1 - fabs(normal.z) < 1e-5 ? 0
               : normal.y < normal.z     ? (normal.x < normal.y ? 0 : 1)
                                         : (normal.x < normal.z ? 0 : 2);
    vec3 across = add_scaled(unit_axis(axis), -coordinate(normal, axis), normal);
    return norm(across) > 1e-12 ? normalize(across) : perpendicular(normal);
}

static void decode_coil(channel *out, const unsigned char *record, int type)
{
    vec3 position = vector_at(record + 48, 0.01), normal = vector_at(record + 80, 1);
    if (!is_finite(position) || !is_finite(normal) || norm(position) < 1e-3 || norm(normal) < 1e-3)
        return;
    *out = (channel){.name = out->name,
                     .kind = type == GRADIOMETER ? KIND_MAG : KIND_MEG_REFERENCE,
                     .unit = UNIT_TESLA,
                     .placed = true,
                     .position = position,
                     .ez = scale(normalize(normal), number_at(record + 8, F64) > 0 ? -1 : 1),
                     .coil = type == GRADIOMETER              ? COIL_AXIAL
                             : type == REFERENCE_MAGNETOMETER ? COIL_REFERENCE_MAGNETOMETER
                                                              : COIL_REFERENCE_AXIAL,
                     .grade = (int)number_at(record + 42, I16)};
    out->ex = axis_across(out->ez);
    vec3 baseline = subtract(position, vector_at(record + 128, 0.01));
    if (type == REFERENCE_GRADIOMETER && norm(baseline) > 0 &&
        fabs(dot(normalize(baseline), out->ez)) < 1e-3) {
        out->coil = COIL_REFERENCE_OFF_DIAGONAL;
        out->position = add_scaled(position, -0.5, baseline);
        out->ex = normalize(baseline);
    }
    out->ey = cross(out->ez, out->ex);
}

static void decode_channel(channel *out, const unsigned char *record)
{
    int type = (int)number_at(record, I16);
    out->kind = type == STIMULUS || type == PARALLEL_PORT ? KIND_TRIGGER : KIND_OTHER;
    out->unit = type == ELECTRODE || type == ANALOGUE_INPUT ? UNIT_VOLT : UNIT_NONE;
    if (type == GRADIOMETER || type == REFERENCE_MAGNETOMETER || type == REFERENCE_GRADIOMETER)
        decode_coil(out, record, type);
    if (type == ELECTRODE) {
        vec3 position = vector_at(record + 48, 0.01);
        out->kind = KIND_EEG;
        out->placed = is_finite(position) && norm(position) >= 1e-4;
        out->position = out->placed ? position : (vec3){0};
    }
}

static size_t channel_in_field(const pial_sensors *sensors, const unsigned char *field, size_t size)
{
    for (size_t i = 0; i < sensors->count; i++)
        if (strncmp(sensors->channels[i].name, (const char *)field, size) == 0)
            return i;
    return NO_INDEX;
}

/* The records of one grade, as weights in tesla among all channels. References that are absent from
 * the data set are passed over. */
static void spread_weights(matrix out, const pial_sensors *sensors, const double *gains,
                           const unsigned char *records, size_t count, int grade)
{
    const char kind[] = {'G', (char)('0' + grade), 'B', 'R'};
    matrix_fill(out, 0);
    for (const unsigned char *record = records; count--; record += COMPENSATION_SIZE) {
        if (memcmp(record + 32, kind, sizeof kind) != 0 && number_at(record + 32, I32) != grade)
            continue;
        size_t row = channel_in_field(sensors, record, NAME_SIZE);
        size_t references = (size_t)fmin(number_at(record + 40, U16), MOST_REFERENCES);
        for (size_t k = 0; k < references && row != NO_INDEX; k++) {
            size_t column = channel_in_field(sensors, record + 42 + REFERENCE_NAME_SIZE * k,
                                             REFERENCE_NAME_SIZE);
            if (column != NO_INDEX)
                AT(out, row, column) =
                    number_at(record + 1592 + 8 * k, F64) * gains[column] / gains[row];
        }
    }
}

/* Keeps the rows and columns that are not all zero. */
static pial_status add_compensation(pial_sensors *sensors, matrix spread, int grade)
{
    SCRATCH(scratch);
    size_t *rows = NULL, *columns = NULL, row_count = 0, column_count = 0;
    for (size_t i = 0; i < sensors->count; i++) {
        if (matrix_sum_of_squares(matrix_rows(spread, i, 1)) > 0)
            APPEND(scratch, rows, row_count, i);
        if (matrix_sum_of_squares(matrix_columns(spread, i, 1)) > 0)
            APPEND(scratch, columns, column_count, i);
    }
    if (!row_count || !column_count)
        return PIAL_OK;
    compensation one = {.grade = grade};
    ALLOCATE(MEMORY(sensors), one.row_names, row_count);
    ALLOCATE(MEMORY(sensors), one.column_names, column_count);
    TRY(matrix_new(&one.weights, MEMORY(sensors), row_count, column_count));
    for (size_t i = 0; i < row_count; i++)
        for (size_t j = 0; j < column_count; j++) {
            one.row_names[i] = sensors->channels[rows[i]].name;
            one.column_names[j] = sensors->channels[columns[j]].name;
            AT(one.weights, i, j) = AT(spread, rows[i], columns[j]);
        }
    APPEND(MEMORY(sensors), sensors->compensations, sensors->compensation_count, one);
    return PIAL_OK;
}

static pial_status read_compensations(pial_sensors *sensors, const double *gains, bytes file,
                                      size_t at)
{
    SCRATCH(scratch);
    TRY(check_fits(file.size, at, 1, 2));
    size_t count = (size_t)number_at(file.data + at, U16);
    TRY(check_fits(file.size, at + 2, count, COMPENSATION_SIZE));
    matrix spread = {0};
    if (count)
        TRY(matrix_new(&spread, scratch, sensors->count, sensors->count));
    for (int grade = 1; count && grade <= HIGHEST_GRADE; grade++) {
        spread_weights(spread, sensors, gains, file.data + at + 2, count, grade);
        if (!matrix_is_finite(spread))
            return REFUSE("the header is damaged: some of its compensation weights are not "
                          "numbers.\nCopy the data set again.");
        TRY(add_compensation(sensors, spread, grade));
    }
    return PIAL_OK;
}

static pial_status read_filters(ctf_header *header, size_t *at, bytes file)
{
    TRY(check_fits(file.size, *at, 1, 2));
    size_t count = (size_t)number_at(file.data + *at, U16);
    for (*at += 2; count; count--) {
        TRY(check_fits(file.size, *at, 1, FILTER_SIZE));
        const unsigned char *filter = file.data + *at;
        double frequency = number_at(filter, F64), type = number_at(filter + 12, I32);
        if ((type == LOW_PASS || type == HIGH_PASS) && frequency > 0 && frequency < header->rate)
            *(type == LOW_PASS ? &header->lowpass : &header->highpass) = frequency;
        *at += FILTER_SIZE + 8 * (size_t)number_at(filter + 16, U16);
    }
    return PIAL_OK;
}

pial_status ctf_read_header(ctf_header *header, pial_sensors **out, pool *memory)
{
    SCRATCH(scratch);
    bytes file;
    TRY(bytes_load(&file, scratch, header->header_path));
    TRY(check_fits(file.size, 0, FIXED_SIZE, 1));
    size_t count = (size_t)number_at(file.data + 1292, U16);
    header->averaged = (size_t)fmax(number_at(file.data + 776, I16), 0);
    header->samples = (size_t)fmax(number_at(file.data + 1288, I32), 0);
    header->rate = number_at(file.data + 1296, F64);
    header->trials = (size_t)number_at(file.data + 1312, U16);
    header->lead = number_at(file.data + 1316, I32);
    if (memcmp(file.data, "MEG4", 4) != 0 || memcmp(file.data + 5, "RS", 2) != 0 || !count ||
        !header->samples)
        return REFUSE("this is no CTF header, or it is damaged.\nCopy the data set again.");
    size_t at = FIXED_SIZE + (size_t)number_at(file.data + 1836, U32);
    TRY(read_filters(header, &at, file));
    TRY(check_fits(file.size, at, count, NAME_SIZE + CHANNEL_SIZE));
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_new(&sensors, count));
    sensors->unnamed = false;
    ALLOCATE(memory, header->gains, count);
    for (size_t i = 0; i < count; i++) {
        const unsigned char *record = file.data + at + count * NAME_SIZE + i * CHANNEL_SIZE;
        char *name;
        TRY(text_decode(&name, MEMORY(sensors), file.data + at + i * NAME_SIZE, NAME_SIZE, NULL,
                        NULL));
        sensors->channels[i].name = name;
        decode_channel(&sensors->channels[i], record);
        header->gains[i] = number_at(record + 8, F64) * number_at(record + 16, F64);
        if (!isnormal(header->gains[i])) {
            header->gains[i] = 1;
            sensors->channels[i].bad = true;
        }
    }
    TRY(read_compensations(sensors, header->gains, file, at + count * (NAME_SIZE + CHANNEL_SIZE)));
    *out = retain(sensors);
    return PIAL_OK;
}
