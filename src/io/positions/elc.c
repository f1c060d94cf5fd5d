/* ASA's electrode files. */
#include "io/positions/montage.h"

#include <string.h>

typedef struct {
    vec3 *positions;
    size_t count, stated;
    string_list row_names, label_lines;
    double unit;
} elc_content;

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".elc") ? SNIFF_CERTAIN : SNIFF_NO;
}

/* "x y z" or "name : x y z". */
static pial_status add_position(elc_content *content, pool *memory, char *line)
{
    char *colon = strrchr(line, ':');
    vec3 position;
    if (colon) {
        *colon = 0;
        APPEND(memory, content->row_names.items, content->row_names.count, trim(line));
        line = colon + 1;
    }
    TRY(take_point(&position, &line));
    APPEND(memory, content->positions, content->count, position);
    return PIAL_OK;
}

static pial_status parse(elc_content *content, pool *memory, char *text)
{
    enum { ELSEWHERE, POSITIONS, LABELS } section = ELSEWHERE;
    line_reader lines = {.rest = text};
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        char *value = line + strcspn(line, "= \t");
        value += strspn(value, "= \t");
        if (starts_with(line, "NumberPositions")) {
            TRY(take_count(&content->stated, &value, INT32_MAX));
        } else if (starts_with(line, "UnitPosition")) {
            content->unit = length_unit_named(value);
        } else if (same_text(line, "Positions")) {
            section = POSITIONS;
        } else if (starts_with(line, "Labels")) {
            section = LABELS;
        } else if (starts_with(line, "Number") || starts_with(line, "HeadShape") ||
                   starts_with(line, "Positions") || starts_with(line, "Polygons") ||
                   starts_with(line, "Unit") || starts_with(line, "ReferenceLabel")) {
            section = ELSEWHERE;
        } else if (section == POSITIONS) {
            TRY(add_position(content, memory, line));
        } else if (section == LABELS) {
            APPEND(memory, content->label_lines.items, content->label_lines.count, line);
        }
    }
    return PIAL_OK;
}

/* One name a line, which may hold blanks; or several. */
static pial_status names_of(string_list *out, pool *memory, const elc_content *content)
{
    *out = content->row_names.count == content->count ? content->row_names : content->label_lines;
    if (out->count == content->count)
        return PIAL_OK;
    *out = (string_list){0};
    for (size_t i = 0; i < content->label_lines.count; i++) {
        char *line = (char *)content->label_lines.items[i];
        if (strchr(line, '\t'))
            TRY(split_text(out, memory, line, '\t'));
        else
            for (const char *word; (word = next_word(&line));)
                APPEND(memory, out->items, out->count, word);
    }
    return PIAL_OK;
}

static pial_status read_elc(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *sensors = NULL;
    elc_content content = {0};
    string_list names;
    char *text;
    TRY(text_load(&text, scratch, file->path, options));
    TRY(parse(&content, scratch, text));
    TRY(names_of(&names, scratch, &content));
    if (names.count != content.count || (content.stated && content.stated != content.count))
        return REFUSE(
            "it announces %zu electrodes, and has %zu positions and %zu labels: the file is "
            "cut off or was edited.\nCopy or export it again.",
            content.stated, content.count, names.count);
    TRY(sensors_new(&sensors, 0));
    for (size_t i = 0; i < content.count; i++)
        TRY(montage_add_eeg(sensors, names.items[i], content.positions[i]));
    TRY(montage_finish(sensors, content.unit, file->path, options));
    montage_check_axes(sensors, file->path, options);
    *out = retain(sensors);
    return PIAL_OK;
}

const format format_elc = {.name = "ASA electrodes",
                           .noun = NOUN_SENSORS,
                           .extensions = ".elc",
                           .sniff = sniff,
                           .read = read_elc};
