/* Two formats share the extension .dip: MNE's and Neuromag's has a heading, and OpenMEEG's is six
 * bare columns. */
#include "io/conversion.h"
#include "io/positions/montage.h"
#include "model/estimate.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    SCRATCH(scratch);
    const char *text = ends_with(file->name, ".dip") ? text_of_probe(scratch, file) : NULL;
    return !text ? SNIFF_NO : strcasestr(text, "begin") ? SNIFF_CERTAIN : SNIFF_LIKELY;
}

static void set_moment(dipole *one, vec3 moment)
{
    one->orientation = normalize(moment);
    one->moment = norm(moment);
}

static pial_status read_openmeeg(pial_dipoles *list, const char *path, const pial_options *options)
{
    SCRATCH(scratch);
    delimited table;
    vec3 *positions, moment;
    TRY(delimited_load(&table, scratch, path, NULL));
    if (table.columns != 6)
        return REFUSE("it has %zu columns and no heading.\nOpenMEEG's dipoles have six: a position "
                      "and a moment.",
                      table.columns);
    ALLOCATE(scratch, positions, table.row_count);
    for (size_t i = 0; i < table.row_count; i++) {
        dipole added = NO_DIPOLE;
        TRY(row_point(&positions[i], &table, &table.rows[i], (size_t[]){0, 1, 2}));
        TRY(row_point(&moment, &table, &table.rows[i], (size_t[]){3, 4, 5}));
        if (!is_finite(positions[i]))
            return REFUSE("line %zu: this dipole has no position.\nCorrect the row, or remove it.",
                          table.rows[i].line);
        set_moment(&added, moment);
        APPEND(MEMORY(list), list->dipoles, list->count, added);
    }
    points_to_metres(positions, list->count, path, options);
    for (size_t i = 0; i < list->count; i++)
        list->dipoles[i].position = positions[i];
    return PIAL_OK;
}

/* Where the fields stand, by the last comment above the rows. A unit in brackets may be a word of
 * its own. */
static pial_status find_fields(size_t *columns, const char *const *names, size_t count,
                               char *heading)
{
    size_t column = 0;
    for (size_t k = 0; k < count; k++)
        columns[k] = NO_INDEX;
    heading += strspn(heading, "#% ");
    for (char *word; (word = next_word(&heading));) {
        if (*word == '(')
            continue;
        word[strcspn(word, "/(")] = 0;
        for (size_t k = 0; k < count; k++)
            columns[k] = columns[k] == NO_INDEX && same_text(word, names[k]) ? column : columns[k];
        column++;
    }
    for (size_t k = 0; k < count; k++)
        if (columns[k] == NO_INDEX)
            return REFUSE("its heading has no column %s.\nExport the dipoles again.", names[k]);
    return PIAL_OK;
}

static pial_status read_headed(pial_dipoles *list, char *text)
{
    enum { TIME, X, Y, Z, QX, QY, QZ, FIT, FIELDS };
    static const char *const names[FIELDS] = {"begin", "x", "y", "z", "qx", "qy", "qz", "g"};
    size_t columns[FIELDS];
    line_reader lines = {.rest = text};
    static const char key[] = "CoordinateSystem \"";
    const char *stated = strcasestr(text, key);
    list->frame = stated ? FRAME_UNKNOWN : FRAME_HEAD;
    for (frame which = FRAME_UNKNOWN; stated && which <= FRAME_MNI; which++)
        if (starts_with(stated + strlen(key), frame_name(which)))
            list->frame = which;
    char *line, *heading = text + strlen(text);
    while ((line = next_filled_line(&lines, "")) && strchr("#%", *line))
        heading = strcasestr(line, "begin") ? line : heading;
    TRY(find_fields(columns, names, FIELDS, heading));
    for (; line; line = next_filled_line(&lines, "#%")) {
        double values[FIELDS] = {0};
        for (size_t column = 0, found = 0; found < FIELDS; column++) {
            const char *word = next_word(&line);
            for (size_t k = 0; k < FIELDS; found += columns[k++] == column)
                if (columns[k] == column &&
                    (!word || !word_number(&values[k], word, DECIMAL_EITHER) ||
                     (k <= Z && !isfinite(values[k]))))
                    return REFUSE("line %zu has no number for %s: the file is cut off or "
                                  "damaged.\nCopy or export it again.",
                                  lines.number, names[k]);
        }
        dipole added = NO_DIPOLE;
        added.time = 1e-3 * values[TIME];
        added.position = scale((vec3){values[X], values[Y], values[Z]}, 1e-3);
        added.goodness_of_fit = values[FIT] / 100;
        set_moment(&added, scale((vec3){values[QX], values[QY], values[QZ]}, 1e-9));
        APPEND(MEMORY(list), list->dipoles, list->count, added);
    }
    return PIAL_OK;
}

static pial_status read_dip(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_dipoles *list = NULL;
    char *text;
    TRY(text_load(&text, scratch, file->path, NULL));
    CREATE(list, NOUN_DIPOLES);
    TRY(strcasestr(text, "begin") ? read_headed(list, text)
                                  : read_openmeeg(list, file->path, options));
    *out = retain(list);
    return PIAL_OK;
}

static double or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

static pial_status write_dipoles(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    const pial_dipoles *list = item;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    if (list->frame != FRAME_HEAD)
        say_note(options,
                 "%s: its positions are in the frame of the sources; MNE-Python takes them to be "
                 "in the head frame.",
                 path);
    fprintf(stream,
            "# CoordinateSystem \"%s\"\n# begin/ms end/ms x/mm y/mm z/mm Q/nAm Qx/nAm Qy/nAm "
            "Qz/nAm g/%%\n",
            list->frame == FRAME_HEAD  ? "Head"
            : list->frame == FRAME_MRI ? "MRI"
                                       : frame_name(list->frame));
    for (size_t i = 0; i < list->count; i++) {
        const dipole *one = &list->dipoles[i];
        vec3 at = scale(one->position, 1e3), q = scale(one->orientation, 1e9 * one->moment);
        double time = 1e3 * or_zero(one->time);
        fprintf(stream, "%.9g %.9g %.4f %.4f %.4f %.7g %.7g %.7g %.7g %.4f\n", time, time, at.x,
                at.y, at.z, fabs(1e9 * or_zero(one->moment)), or_zero(q.x), or_zero(q.y),
                or_zero(q.z), 100 * or_zero(one->goodness_of_fit));
    }
    return PIAL_OK;
}

/* MNE expects the head frame, so dipoles go back to it where the sensors came from there. */
static pial_status write_estimate(const void *item, const char *path, output_files *files,
                                  const pial_options *options)
{
    const pial_sensors *sensors = ((const pial_estimate *)item)->sensors;
    OWNED void *made = NULL;
    if (((const pial_estimate *)item)->unplaced)
        return REFUSE("the estimate has values alone, and no dipoles.\nWrite .stc or .npy.");
    TRY(conversion_between(NOUN_ESTIMATE, NOUN_DIPOLES)->convert(&made, item, options));
    pial_dipoles *list = made;
    if (sensors && sensors->original_frame == FRAME_HEAD && list->frame != FRAME_HEAD) {
        affine back = affine_inverse(&sensors->from_original);
        for (dipole *one = list->dipoles; one < list->dipoles + list->count; one++) {
            one->position = affine_point(&back, one->position);
            one->orientation = normalize(affine_direction(&back, one->orientation));
        }
        list->frame = FRAME_HEAD;
        say_note(options, "%s: its positions are in the head frame, as MNE-Python expects.", path);
    }
    return write_dipoles(list, path, files, options);
}

const format format_dip = {.name = "MNE or OpenMEEG dipoles",
                           .noun = NOUN_DIPOLES,
                           .extensions = ".dip",
                           .sniff = sniff,
                           .read = read_dip,
                           .write = write_dipoles};
const format format_dip_estimate = {
    .name = "MNE dipoles", .noun = NOUN_ESTIMATE, .extensions = ".dip", .write = write_estimate};
