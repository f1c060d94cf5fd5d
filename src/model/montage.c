/* Electrodes stand in rows, which count steps of 5 % from the nasion to the inion, and columns,
 * which count such steps from the midline towards an ear. Columns 8, 9 and 10 are rings around the
 * head; the first and the last three rows are the ends of those rings. */
#include "model/montage.h"

#include "geometry/spatial.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LAST_ROW = 20,
    MIDDLE_ROW = 10,
    FIRST_RING = 8,
    LAST_RING = 10,
    ARC_STEPS = 32,
    NAME_SIZE = 16
};

typedef struct {
    int row, column, side; /* 0 left, 1 right */
    double drop;           /* below its ring, as a share of the way from the ear to the vertex */
} site;

static const char *const row_names[LAST_ROW + 1][2] = {
    {"N"},        {"NFp"},        {"Fp"},       {"AFp"},        {"AF"},     {"AFF"},
    {"F"},        {"FFC", "FFT"}, {"FC", "FT"}, {"FCC", "FTT"}, {"C", "T"}, {"CCP", "TTP"},
    {"CP", "TP"}, {"CPP", "TPP"}, {"P"},        {"PPO"},        {"PO"},     {"POO"},
    {"O"},        {"OI"},         {"I"}};

static const struct {
    const char *name, *modern;
    double drop;
} other_names[] = {{"T3", "T7", 0},     {"T4", "T8", 0},      {"T5", "P7", 0},
                   {"T6", "P8", 0},     {"T1", "FT9", 0},     {"T2", "FT10", 0},
                   {"M1", "TP9", 0.12}, {"M2", "TP10", 0.12}, {"A1", "T9", 0.12},
                   {"A2", "T10", 0.12}, {"O9", "I1", 0},      {"O10", "I2", 0}};

/* "EEG Fp1-REF" and "Fp1." become "Fp1". A bipolar "Fp1-F3" becomes nothing. */
static void bare_name(char out[NAME_SIZE], const char *name)
{
    static const char *const references[] = {"ref", "le", "av", "avg",  "car", "a1",
                                             "a2",  "m1", "m2", "a1a2", ""};
    name += starts_with(name, "EEG") ? 3 : 0;
    name += strspn(name, " -_");
    int length = 0;
    while (isalnum((unsigned char)name[length]))
        length++;
    *out = 0;
    for (size_t i = 0; i < COUNT_OF(references); i++)
        if (same_text(name + length + strspn(name + length, " -_."), references[i]))
            snprintf(out, NAME_SIZE, "%.*s", length, name);
}

static bool parse_column(site *out, const char *text)
{
    char *end;
    if (same_text(text, "z"))
        return true;
    long number = isdigit((unsigned char)*text) ? strtol(text, &end, 10) : 0;
    if (number < 1 || number > 10 || (*end && !same_text(end, "h")))
        return false;
    out->side = number % 2 == 0;
    out->column = (int)(number + number % 2) - (*end != 0);
    return true;
}

static bool parse_site(site *out, const char *name)
{
    char text[NAME_SIZE];
    double drop = 0;
    bare_name(text, name);
    for (size_t i = 0; i < COUNT_OF(other_names); i++)
        if (same_text(text, other_names[i].name)) {
            snprintf(text, sizeof text, "%s", other_names[i].modern);
            drop = other_names[i].drop;
        }
    for (int row = 0; row <= LAST_ROW; row++)
        for (int temporal = 0; temporal < 2; temporal++) {
            const char *start = row_names[row][temporal];
            *out = (site){.row = row, .drop = drop};
            if (start && starts_with(text, start) && parse_column(out, text + strlen(start)))
                return row < 3 || row > LAST_ROW - 3
                           ? out->column <= 2
                           : !row_names[row][1] || temporal == (out->column >= 7);
        }
    return false;
}

bool montage_has(const char *name)
{
    site where;
    return parse_site(&where, name);
}

pial_status montage_spelling(const char **out, pool *memory, const char *name)
{
    char text[NAME_SIZE];
    bare_name(text, name);
    for (char *at = text; *at; at++) {
        int letter = tolower((unsigned char)*at);
        bool small =
            letter == 'z' || letter == 'h' || (letter == 'p' && at > text && at[-1] == 'F');
        *at = (char)(small ? letter : toupper(letter));
    }
    return pool_print(out, memory, "%s", text);
}

typedef struct {
    const mesh_index *index; /* or NULL, and then the unit sphere */
    vec3 nasion, inion, ears[2], vertex;
} scalp_marks;

/* Where a ray from inside leaves the scalp. */
static vec3 leave_scalp(const scalp_marks *scalp, vec3 point, vec3 direction)
{
    direction = normalize(direction);
    for (int step = 0; step < 50; step++) {
        double depth = scalp->index ? mesh_depth(scalp->index, point) : 1 - norm(point);
        point = add_scaled(point, depth, direction);
        if (fabs(depth) < 1e-5)
            break;
    }
    return point;
}

/* A tape along the scalp, in the plane of its ends and a point inside the head. */
typedef struct {
    vec3 points[ARC_STEPS + 1];
    double lengths[ARC_STEPS + 1];
} arc;

static arc measure(const scalp_marks *scalp, vec3 center, vec3 from, vec3 to)
{
    arc tape = {0};
    for (int i = 0; i <= ARC_STEPS; i++) {
        vec3 chord = add_scaled(from, (double)i / ARC_STEPS, subtract(to, from));
        tape.points[i] = leave_scalp(scalp, center, subtract(chord, center));
        tape.lengths[i] =
            i ? tape.lengths[i - 1] + distance(tape.points[i - 1], tape.points[i]) : 0;
    }
    return tape;
}

/* The point at a share of the tape's length; a share beyond 0 to 1 carries straight on. */
static vec3 along(const arc *tape, double share)
{
    double wanted = share * tape->lengths[ARC_STEPS];
    int i = 1;
    while (i < ARC_STEPS && tape->lengths[i] < wanted)
        i++;
    double part = (wanted - tape->lengths[i - 1]) / (tape->lengths[i] - tape->lengths[i - 1]);
    return add_scaled(tape->points[i - 1], part, subtract(tape->points[i], tape->points[i - 1]));
}

static vec3 between(vec3 a, vec3 b)
{
    return scale(add(a, b), 0.5);
}

/* The tapes from `top` down to two opposite points, after `top` has moved half-way between them. */
static void balance(arc tapes[2], vec3 *top, const scalp_marks *scalp, vec3 first, vec3 second)
{
    vec3 center = between(first, second);
    tapes[0] = measure(scalp, center, *top, first);
    tapes[1] = measure(scalp, center, *top, second);
    int longer = tapes[1].lengths[ARC_STEPS] > tapes[0].lengths[ARC_STEPS];
    *top = along(&tapes[longer],
                 (1 - tapes[!longer].lengths[ARC_STEPS] / tapes[longer].lengths[ARC_STEPS]) / 2);
}

typedef struct {
    arc midline[2]; /* from the vertex to the nasion, and to the inion */
    arc coronal[2]; /* from the vertex to each ear */
    arc rings[3][2]
             [2]; /* of each ring and side: from the coronal line to the front, and to the back */
    arc rows[LAST_ROW][2]; /* from the midline to the first ring */
} layout;

/* On a pair of tapes that start in the middle row and end in the first and the last. */
static vec3 at_row(const arc tapes[2], int row)
{
    return along(&tapes[row > MIDDLE_ROW], abs(row - MIDDLE_ROW) / (double)MIDDLE_ROW);
}

static void lay_out(layout *out, scalp_marks *scalp)
{
    for (int round = 0; round < 4; round++) {
        balance(out->midline, &scalp->vertex, scalp, scalp->nasion, scalp->inion);
        balance(out->coronal, &scalp->vertex, scalp, scalp->ears[0], scalp->ears[1]);
    }
    for (int ring = FIRST_RING; ring <= LAST_RING; ring++) {
        vec3 ends[2] = {along(&out->midline[0], ring / 10.0), along(&out->midline[1], ring / 10.0)};
        for (int k = 0; k < 4; k++)
            out->rings[ring - FIRST_RING][k / 2][k % 2] =
                measure(scalp, between(ends[0], ends[1]), along(&out->coronal[k / 2], ring / 10.0),
                        ends[k % 2]);
    }
    for (int row = 3; row <= LAST_ROW - 3; row++) {
        vec3 ends[2] = {at_row(out->rings[0][0], row), at_row(out->rings[0][1], row)};
        for (int side = 0; side < 2; side++)
            out->rows[row][side] =
                measure(scalp, between(ends[0], ends[1]), at_row(out->midline, row), ends[side]);
    }
}

static vec3 position_of(const layout *all, site where)
{
    int from_end = MIN(where.row, LAST_ROW - where.row);
    if (from_end < 3)
        return at_row(all->rings[2 - from_end][where.side],
                      where.row < 3 ? where.column : LAST_ROW - where.column);
    if (where.column < FIRST_RING)
        return along(&all->rows[where.row][where.side], where.column / (double)FIRST_RING);
    const arc *coronal = &all->coronal[where.side];
    return add_scaled(at_row(all->rings[where.column - FIRST_RING][where.side], where.row),
                      where.drop / 0.2, subtract(along(coronal, 1), along(coronal, 0.8)));
}

/* `size` and `center` carry the unit sphere to its place. */
static pial_status place_channels(pial_sensors *sensors, scalp_marks *scalp, double size,
                                  vec3 center)
{
    SCRATCH(scratch);
    layout *all;
    ALLOCATE(scratch, all, 1);
    lay_out(all, scalp);
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        site where;
        if ((one->kind != KIND_EEG && one->kind != KIND_UNKNOWN) || !parse_site(&where, one->name))
            continue;
        vec3 point = position_of(all, where);
        if (!is_finite(point))
            return REFUSE(
                "electrode %s cannot be measured out on this scalp.\nCheck the fiducials.",
                one->name);
        point = scalp->index ? mesh_nearest(scalp->index, point).point : normalize(point);
        one->position = add_scaled(center, size, point);
        one->kind = KIND_EEG;
        one->placed = true;
    }
    return PIAL_OK;
}

pial_status montage_on_scalp(pial_sensors *sensors, const mesh *scalp, fiducials marks)
{
    SCRATCH(scratch);
    mesh_index *index;
    affine to_head;
    TRY(fiducials_to_head(&to_head, marks));
    TRY(mesh_index_build(&index, scratch, scalp));
    vec3 center = between(marks.left, marks.right), forward = subtract(marks.nasion, center);
    vec3 points[3] = {marks.left, marks.nasion, marks.right};
    for (int k = 0; k < 3; k++)
        if (fabs(mesh_depth(index, points[k])) > 0.025 || mesh_depth(index, center) <= 0)
            return REFUSE("the fiducials do not lie on the scalp, or it ends above them.\nGive "
                          "--fiducials in the head's frame, and a head with a scalp.");
    scalp_marks on = {.index = index, .nasion = marks.nasion, .ears = {marks.left, marks.right}};
    on.inion = leave_scalp(&on, center, scale(forward, -1));
    on.vertex = leave_scalp(&on, center, cross(subtract(marks.right, marks.left), forward));
    return place_channels(sensors, &on, 1, (vec3){0});
}

pial_status montage_on_sphere(pial_sensors *sensors, vec3 center, double radius)
{
    double out = cos(M_PI / 8), down = -sin(M_PI / 8);
    scalp_marks on = {.nasion = {0, out, down},
                      .inion = {0, -out, down},
                      .ears = {{-out, 0, down}, {out, 0, down}},
                      .vertex = {0, 0, 1}};
    return place_channels(sensors, &on, radius, center);
}
