/* The fields that several nouns have. */
#include "base/summary.h"
#include "io/h5/h5.h"

#include <string.h>

_Static_assert(sizeof(frame) == sizeof(int), "enums are exchanged as ints");

static const char *word_of(const void *field, const char *const *words, size_t count)
{
    int number;
    memcpy(&number, field, sizeof number);
    return (size_t)number < count ? words[number] : NULL;
}

static void set_word(h5_group group, const char *name, void *field, const char *word,
                     const char *const *words, size_t count)
{
    if (!h5_require(group, word, name) || !word)
        return;
    for (int number = 0; (size_t)number < count; number++)
        if (strcmp(word, words[number]) == 0) {
            memcpy(field, &number, sizeof number);
            return;
        }
    h5_try(group, REFUSE("its \"%s\" is \"%s\", which this pial (%s) does not know.\nIf a later "
                         "one wrote the file, update pial.",
                         name, word, PIAL_VERSION));
}

void h5_word(h5_group group, const char *name, void *field, const char *const *words, size_t count)
{
    SCRATCH(scratch);
    const char *word = word_of(field, words, count);
    group.memory = scratch;
    H5_VALUE(group, name, word);
    if (group.reading)
        set_word(group, name, field, word, words, count);
}

void h5_words(h5_group group, const char *name, h5_members members, const char *const *words,
              size_t count)
{
    SCRATCH(scratch);
    const char **column = pool_allocate(scratch, members.count, 1, sizeof *column);
    char *array = members.array;
    if (!h5_try(group, column ? PIAL_OK : PIAL_ERROR_MEMORY) || !column)
        return;
    for (size_t i = 0; i < members.count; i++)
        column[i] = word_of(array + i * members.stride + members.offset, words, count);
    group.memory = scratch;
    h5_column(group, name, AS_TEXT, (h5_members){column, members.count, sizeof *column, 0});
    for (size_t i = 0; group.reading && i < members.count; i++)
        set_word(group, name, array + i * members.stride + members.offset, column[i], words, count);
}

void h5_names(h5_group group, const char *name, const char ***names, size_t count)
{
    H5_ARRAY(group, name, *names, count);
    if (!group.reading || !h5_require(group, *names || !count, name))
        return;
    for (size_t i = 0; *names && i < count; i++)
        if (!(*names)[i])
            (*names)[i] = "";
}

void h5_frame(h5_group group, const char *name, frame *which)
{
    const char *words[FRAME_MNI + 1];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = frame_name((frame)i);
    H5_WORD(group, name, *which, words);
}

void h5_length_unit(h5_group group, length_unit *unit)
{
    H5_VALUE(group, "original_unit", unit->metres);
    H5_VALUE(group, "original_unit_guessed", unit->guessed);
}

void h5_mesh(h5_group group, mesh *shape)
{
    H5_VALUE(group, "vertex_count", shape->vertex_count);
    H5_VALUE(group, "triangle_count", shape->triangle_count);
    h5_within(group, LIMIT_VERTICES, shape->vertex_count);
    h5_within(group, LIMIT_TRIANGLES, shape->triangle_count);
    H5_ARRAY(group, "vertices", shape->vertices, shape->vertex_count);
    H5_ARRAY(group, "triangles", shape->triangles, shape->triangle_count);
    h5_require(group, shape->vertices || !shape->vertex_count, "vertices");
    if (h5_require(group, shape->triangles || !shape->triangle_count, "triangles") &&
        group.reading && (shape->vertex_count || shape->triangle_count))
        h5_try(group, mesh_validate(shape));
}

void h5_json(h5_group group, const char *name, json_t **details)
{
    SCRATCH(scratch);
    const char *text = NULL, **texts = NULL;
    json_t *parsed = NULL;
    pool *memory = group.memory;
    if (!group.reading && json_object_size(*details) &&
        h5_try(group, summary_to_text(&text, scratch, *details)))
        texts = &text;
    group.memory = scratch;
    H5_ARRAY(group, name, texts, 1);
    if (!group.reading || !h5_require(group, true, name) ||
        !h5_try(group, summary_new(details, memory)) || !texts)
        return;
    if (*texts)
        h5_try(group, summary_from_text(&parsed, scratch, *texts, strlen(*texts)));
    if (h5_require(group, json_is_object(parsed), name))
        summary_merge(*details, parsed);
}
