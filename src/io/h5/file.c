/* Opening and closing, and the attributes that every file has. */
#include "io/bytes.h"
#include "io/h5/library.h"

#include <string.h>

/* Raised when a file could be misread by an older pial; additions that it can ignore do not count.
 */
enum { FORMAT_VERSION = 1 };

/* NOUN_ANY if no such file holds one of this name. */
static noun noun_of_kind(const char *kind)
{
    for (const format *const *row = formats; *row; row++)
        if (strcmp((*row)->name, H5_FORMAT) == 0 && strcmp(noun_name((*row)->noun), kind) == 0)
            return (*row)->noun;
    return NOUN_ANY;
}

/* Opens the root group, and finds what the file holds. */
static pial_status open_root(noun *held, h5_group *root, const char *path)
{
    SCRATCH(scratch);
    byte_file disk;
    const char *maker = NULL, *release_name = NULL, *kind = NULL;
    int version = 0;
    TRY(byte_file_open(&disk, scratch, path));
    if (disk.unpacked)
        return REFUSE("an HDF5 file cannot be read while it is gzipped.\nUnpack it first.");
    root->file->size = disk.size;
    root->id = h5_keep(root->file->handles,
                       H5Fopen(path, H5F_ACC_RDONLY, h5_access(scratch, disk.descriptor, NULL)));
    if (root->id < 0)
        return REFUSE(
            "the file is cut off or damaged.\nCopy it again, or repeat the command that made it.");
    H5_VALUE(*root, "format", maker);
    TRY(root->file->status);
    if (!maker || strcmp(maker, "pial") != 0)
        return REFUSE("this HDF5 file was not written by pial.\nSave the numbers as .npy or .mat.");
    H5_VALUE(*root, "format_version", version);
    H5_VALUE(*root, "pial_version", release_name);
    release_name = release_name ? release_name : "?";
    if (version > FORMAT_VERSION)
        return REFUSE("it is in format version %d, written by pial %s; this pial (%s) reads up to "
                      "version %d.\nUpdate pial.",
                      version, release_name, PIAL_VERSION, FORMAT_VERSION);
    h5_require(*root, version > 0, "format_version");
    H5_VALUE(*root, "kind", kind);
    if (!h5_require(*root, kind, "kind") || !kind)
        return root->file->status;
    *held = noun_of_kind(kind);
    if (*held == NOUN_ANY)
        return REFUSE("it holds a \"%s\", written by pial %s; this pial (%s) knows no such "
                      "thing.\nUpdate pial.",
                      kind, release_name, PIAL_VERSION);
    return PIAL_OK;
}

static noun find_noun(const probe *file)
{
    SCRATCH(scratch);
    h5_enter();
    h5_file state = {.handles = scratch};
    h5_group root = {.file = &state, .memory = scratch, .reading = true};
    noun held = NOUN_ANY;
    open_root(&held, &root, file->path);
    pool_clear(scratch);
    h5_leave();
    return held;
}

sniff_score h5_sniff(const probe *file, noun which)
{
    static const char signature[] = "\x89HDF\r\n\x1a\n";
    if (file->start_size < sizeof signature ||
        memcmp(file->start, signature, sizeof signature - 1) != 0)
        return SNIFF_NO;
    /* Any reader can say what is wrong with a file that is damaged, newer or another program's. */
    noun held = probe_noun(file, find_noun);
    return held == NOUN_ANY ? SNIFF_POSSIBLE : held == which ? SNIFF_CERTAIN : SNIFF_NO;
}

pial_status h5_read(void **out, const h5_noun *description, const char *path,
                    const pial_options *options)
{
    SCRATCH(scratch);
    h5_enter();
    h5_file state = {.handles = scratch, .options = options};
    h5_group root = {.file = &state, .memory = scratch, .reading = true};
    noun held = NOUN_ANY;
    h5_try(root, open_root(&held, &root, path));
    h5_require(root, held == description->noun, "kind");
    OWNED object *item = h5_read_object(root, description);
    pool_clear(scratch);
    h5_leave();
    TRY(state.status);
    *out = retain(item);
    return PIAL_OK;
}

pial_status h5_write(const void *item, const h5_noun *description, const char *path,
                     output_files *files, const pial_options *options)
{
    SCRATCH(scratch);
    const char *maker = "pial", *kind = noun_name(description->noun);
    const char *release_name = PIAL_VERSION, *call = options ? options->call : NULL;
    int version = FORMAT_VERSION;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    h5_enter();
    h5_file state = {.handles = scratch, .options = options, .path = path};
    h5_group root = {.file = &state, .memory = scratch};
    root.id = H5Fcreate(path, H5F_ACC_TRUNC, h5_creation(scratch, H5P_FILE_CREATE),
                        h5_access(scratch, fileno(stream), &state.error));
    h5_check(root, root.id >= 0, "start");
    H5_VALUE(root, "format", maker);
    H5_VALUE(root, "format_version", version);
    H5_VALUE(root, "kind", kind);
    H5_VALUE(root, "pial_version", release_name);
    H5_VALUE(root, "call", call);
    description->layout(root, (void *)item);
    pool_clear(scratch);
    h5_check(root, H5Fclose(root.id) >= 0, "end");
    h5_leave();
    return state.status;
}
