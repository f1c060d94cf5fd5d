#include "io/stored_samples.h"

#include "io/folder.h"
#include "io/paths.h"

#include <string.h>

enum { PIECE_VALUES = 1 << 14 };

static pial_status read_stored(matrix out, const pial_recording *recording, size_t segment_index,
                               size_t first)
{
    SCRATCH(scratch);
    const stored_samples *stored = recording->state;
    size_t size = number_size(stored->type), start = segment_index * recording->samples + first;
    size_t most = MIN(out.columns, stored->by_channel ? PIECE_VALUES : PIECE_VALUES / out.rows + 8);
    size_t together = stored->by_channel ? 1 : out.rows; /* channels in one piece */
    size_t length = recording->segment_count * recording->samples;
    double *packed, *values;
    ALLOCATE_2D(scratch, packed, most, together);
    ALLOCATE_2D(scratch, values, most, together);
    for (size_t row = 0; row < out.rows; row += together)
        for (size_t done = 0; done < out.columns; done += most) {
            size_t count = MIN(most, out.columns - done),
                   index = row * length + (start + done) * together;
            TRY(byte_file_read(packed, &stored->file, stored->offset + index * size,
                               count * together * size));
            decode_numbers(values, packed, count * together, stored->type, stored->order);
            for (size_t i = 0; i < together; i++)
                for (size_t k = 0; k < count; k++)
                    AT(out, row + i, done + k) =
                        values[k * together + i] * stored->factors[row + i];
        }
    return PIAL_OK;
}

pial_status recording_use_stored(pial_recording *recording, const stored_samples *stored)
{
    recording->read = read_stored;
    return pool_duplicate(&recording->state, MEMORY(recording), stored, 1, sizeof *stored);
}

pial_status find_companion(const char **out, pool *memory, const char *header, const char *named,
                           const pial_options *options)
{
    /* The folders in it are those of the machine that wrote it. */
    const char *name = path_name(named), *backslash = strrchr(name, '\\');
    name = backslash ? backslash + 1 : name;
    const char *extension = strrchr(name, '.');
    TRY(path_beside(out, memory, header, name));
    TRY(file_in_any_case(out, memory, *out));
    if (*name && *out)
        return PIAL_OK;
    TRY(path_with_ending(out, memory, header, extension ? extension : ""));
    TRY(file_in_any_case(out, memory, *out));
    if (!extension || !*out)
        return REFUSE("its companion file \"%s\" is missing.\nKeep the files of a recording "
                      "together in one folder.",
                      name);
    if (!starts_with(name, "$b."))
        say_note(options, "%s: the companion file that it names is missing, so %s was taken.",
                 header, path_name(*out));
    return PIAL_OK;
}
