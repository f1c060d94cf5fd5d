/* Transforms as text: MNI's .xfm, which FreeSurfer uses, and a plain 4 × 4 matrix. */
#include "io/delimited.h"
#include "model/space.h"

#include <string.h>

static sniff_score sniff_xfm(const probe *file)
{
    return text_opens_with(file, "MNI Transform File") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status transform_new(pial_transform **out, affine map, double metres)
{
    double determinant = affine_determinant(&map);
    for (int row = 0; row < 3; row++)
        map.m[row][3] *= metres;
    if (!isnormal(determinant) || !is_finite(affine_point(&map, (vec3){0})))
        return REFUSE("this matrix has no inverse, so it is no transform.\nCheck its numbers.");
    CREATE(*out, NOUN_TRANSFORM);
    (*out)->map = map;
    return PIAL_OK;
}

/* talairach.xfm leads to MNI305, despite its name. That is not MNI152, so `to` stays unknown. */
static pial_status read_xfm(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    char *text;
    affine map;
    TRY(text_load(&text, scratch, file->path, NULL));
    char *rest = strstr(text, "Linear_Transform"), *end = rest ? strchr(rest, ';') : NULL;
    if (!end)
        return REFUSE("it has no whole Linear_Transform: the file is cut off, or not linear.\nCopy "
                      "it again.");
    if (strstr(end, "Transform_Type"))
        return REFUSE("it holds a chain of transforms.\nJoin them into one linear transform.");
    *end = 0;
    rest += strcspn(rest, "=");
    rest += *rest == '=';
    for (int i = 0; i < 12; i++)
        TRY(take_number(&map.m[i / 4][i % 4], &rest));
    pial_transform *transform;
    TRY(transform_new(&transform, strstr(text, "Invert_Flag = True") ? affine_inverse(&map) : map,
                      1e-3));
    transform->from = FRAME_SCANNER;
    *out = transform;
    return PIAL_OK;
}

static bool take_matrix(affine *out, const delimited *table)
{
    if (table->row_count != 4 || table->columns != 4)
        return false;
    for (size_t i = 0; i < 16; i++) {
        double value;
        if (!word_number(&value, row_cell(&table->rows[i / 4], i % 4), table->mark) ||
            (i >= 12 && fabs(value - (i == 15)) > 1e-5))
            return false;
        if (i < 12)
            out->m[i / 4][i % 4] = value;
    }
    return true;
}

static sniff_score sniff_matrix(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    affine map;
    if (!delimited_of_probe(&table, scratch, file) || table.columns != 4 || table.row_count < 3 ||
        table.row_count > 4)
        return SNIFF_NO;
    return take_matrix(&map, &table) ? SNIFF_LIKELY : SNIFF_FALLBACK;
}

/* Frames of one head lie within 0.3 m of each other, and seldom within 0.3 mm. */
static pial_status read_matrix(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    delimited table;
    affine map;
    TRY(delimited_load(&table, scratch, file->path, NULL));
    if (!take_matrix(&map, &table))
        return REFUSE("this is not a 4 × 4 matrix whose last row is 0 0 0 1.\nAdd that row or, if "
                      "the translation stands in it, transpose the matrix.");
    vec3 shift = affine_point(&map, (vec3){0});
    double metres = norm(shift) < 0.3 ? 1 : 1e-3;
    if (option_given(options, &option_length_unit))
        metres = points_to_metres(&shift, 1, file->path, options).metres;
    else if (norm(shift) > 0)
        say_note(options, "%s: its translation is taken as %s, from its size.", file->path,
                 length_unit_name(metres));
    pial_transform *transform;
    TRY(transform_new(&transform, map, metres));
    *out = transform;
    return PIAL_OK;
}

static pial_status write_matrix(const void *item, const char *path, output_files *files,
                                const pial_options *options)
{
    (void)options;
    const pial_transform *transform = item;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    for (int row = 0; row < 3; row++) {
        const double *m = transform->map.m[row];
        fprintf(stream, "%.15g %.15g %.15g %.15g\n", m[0], m[1], m[2], m[3]);
    }
    fputs("0 0 0 1\n", stream);
    return PIAL_OK;
}

const format format_xfm = {.name = "MNI transform",
                           .noun = NOUN_TRANSFORM,
                           .extensions = ".xfm",
                           .sniff = sniff_xfm,
                           .read = read_xfm};
const format format_transform_text = {.name = "4 × 4 matrix as text",
                                      .noun = NOUN_TRANSFORM,
                                      .extensions = ".txt",
                                      .sniff = sniff_matrix,
                                      .read = read_matrix,
                                      .write = write_matrix};
