#include "model/leadfield.h"

#include <string.h>

const option option_orientation = {
    .name = "orientation",
    .type = OPTION_TEXT,
    .value = "HOW",
    .help = "fixed (the default where sources have directions), free, or loose:0.2"};

pial_status leadfield_new(pial_leadfield **out, const pial_sensors *sensors,
                          const pial_sources *sources, size_t components)
{
    OWNED pial_leadfield *leadfield = NULL;
    CREATE(leadfield, NOUN_LEADFIELD);
    SHARE(leadfield, sensors, sensors);
    SHARE(leadfield, sources, sources);
    leadfield->components = components;
    leadfield->loose = components == 1 ? 0 : 1;
    TRY(matrix_new(&leadfield->gain, MEMORY(leadfield), sensors->count,
                   sources->count * components));
    ALLOCATE(MEMORY(leadfield), leadfield->unused, sources->count);
    *out = retain(leadfield);
    return PIAL_OK;
}

static pial_status pair_rows(pial_leadfield **out, const pial_leadfield *contacts,
                             const pairing *pairs)
{
    OWNED pial_leadfield *paired = NULL;
    size_t columns = contacts->gain.columns;
    TRY(object_shallow_copy(&paired, contacts, sizeof *contacts));
    SHARE(paired, sensors, pairs->sensors);
    TRY(matrix_new(&paired->gain, MEMORY(paired), pairs->sensors->count, columns));
    for (size_t row = 0; row < paired->gain.rows; row++) {
        contact_pair pair = pairs->rows[row];
        vector_add(row_of(paired->gain, row), 1, row_of(contacts->gain, pair.first), columns);
        if (pair.second != NO_INDEX)
            vector_add(row_of(paired->gain, row), -1, row_of(contacts->gain, pair.second), columns);
    }
    /* A calibration of the contacts cannot be written as one of their differences. */
    paired->model = contacts->calibration.rows ? NULL : contacts->model;
    paired->calibration = (matrix){0};
    *out = retain(paired);
    return PIAL_OK;
}

pial_status leadfield_of_pairs(pial_leadfield **out, const pial_leadfield *contacts,
                               const pairing *pairs)
{
    OWNED pial_leadfield *paired = NULL, *unfixed = NULL;
    TRY(pair_rows(&paired, contacts, pairs));
    if (contacts->free)
        TRY(pair_rows(&unfixed, contacts->free, pairs));
    SHARE(paired, free, unfixed);
    *out = retain(paired);
    return PIAL_OK;
}

pial_status orientation_wanted(double *loose, double fallback, const pial_options *options)
{
    const char *text = option_text(options, &option_orientation);
    if (!text)
        *loose = fallback;
    else if (same_text(text, "fixed"))
        *loose = 0;
    else if (same_text(text, "free"))
        *loose = 1;
    else if (same_text(text, "loose"))
        *loose = 0.2;
    else if (!starts_with(text, "loose:") || !parse_number(loose, text + strlen("loose:")) ||
             !(*loose >= 0 && *loose <= 1))
        return MISUSE("--orientation is fixed, free, or loose:X with X from 0 to 1, not \"%s\".",
                      text);
    return PIAL_OK;
}

static pial_status fix(pial_leadfield **out, const pial_leadfield *from)
{
    const pial_sources *sources = from->sources;
    OWNED pial_leadfield *fixed = NULL;
    TRY(object_shallow_copy(&fixed, from, sizeof *from));
    TRY(matrix_new(&fixed->gain, MEMORY(fixed), from->gain.rows, sources->count));
    fixed->components = 1;
    fixed->loose = 0;
    fixed->free = from;
#pragma omp parallel for
    for (size_t row = 0; row < from->gain.rows; row++)
        for (size_t s = 0; s < sources->count; s++) {
            const double *three = &AT(from->gain, row, 3 * s);
            AT(fixed->gain, row, s) =
                dot((vec3){three[0], three[1], three[2]}, sources->directions[s]);
        }
    *out = retain(fixed);
    return PIAL_OK;
}

pial_status leadfield_orient(pial_leadfield **out, const pial_leadfield *leadfield,
                             const pial_options *options)
{
    double loose;
    TRY(orientation_wanted(&loose, leadfield->loose, options));
    if (loose == leadfield->loose) {
        *out = retain(leadfield);
        return PIAL_OK;
    }
    if (leadfield->components == 1)
        return REFUSE("%s: this lead field has fixed orientations, which cannot be freed.\n"
                      "Compute it again with --orientation free.",
                      name_of(leadfield));
    const pial_sources *sources = leadfield->sources;
    size_t directed = 0;
    for (size_t s = 0; sources && sources->directions && s < sources->count; s++)
        directed += norm(sources->directions[s]) > 0;
    if (loose < 1 && (!directed || (loose == 0 && directed < sources->count)))
        return REFUSE("%s: %s sources have no directions.\nUse --orientation free.",
                      name_of(leadfield), directed ? "some" : "the");
    if (directed && loose == 0)
        return fix(out, leadfield);
    TRY(object_shallow_copy(out, leadfield, sizeof *leadfield));
    (*out)->loose = loose;
    return PIAL_OK;
}
