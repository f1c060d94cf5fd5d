#include "io/output.h"

#include "base/random.h"
#include "io/fence.h"
#include "io/in_use.h"
#include "io/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define DESCRIPTORS "/proc/self/fd"

enum { BUFFER_SIZE = 1 << 18 };

typedef struct pending_file {
    const char *path;   /* as it was given */
    const char *target; /* with links followed */
    /* Hidden names beside the target, for the new file and for the one that it replaces. */
    const char *temporary, *backup;
    char own_name[sizeof DESCRIPTORS "/2147483647"]; /* while it has none in its folder */
    bool has_temporary, has_backup, replaces;
    FILE *stream;
    struct pending_file *next;
} pending_file;

pial_status output_failure(const char *path, int error)
{
    const char *way_out =
        error == ENOSPC || error == EDQUOT ? "Make room, or write to another disk."
        : error == EFBIG        ? "Raise the limit on a file's size, or write to another disk."
        : error == EMFILE       ? "Allow more open files (ulimit -n), or write fewer."
        : error == ENAMETOOLONG ? "Choose a shorter name."
                                : "Write to another folder.";
    return FAIL(PIAL_ERROR_SYSTEM, "%s: cannot be written: %s.\n%s", path, strerror(error),
                way_out);
}

static void discard(void *resource)
{
    pending_file *file = resource;
    if (file->stream)
        fclose(file->stream);
    if (file->has_temporary)
        unlink(file->temporary);
    if (file->has_backup)
        unlink(file->backup);
}

static pial_status check_target(const char *path)
{
    SCRATCH(scratch);
    const char *folder;
    struct stat old;
    TRY(path_beside(&folder, scratch, path, "."));
    TRY(fence_check(path));
    TRY(fence_check(folder));
    if (stat(path, &old) != 0) {
        if (errno != ENOENT && errno != ENOTDIR)
            return output_failure(path, errno);
        if (!path_is_folder(folder))
            return FAIL(PIAL_ERROR_SYSTEM,
                        "%s: its folder does not exist.\nCreate the folder first.", path);
        return PIAL_OK;
    }
    if (!S_ISREG(old.st_mode))
        return FAIL(PIAL_ERROR_SYSTEM, "%s: this is a %s.\nGive the name of a file.", path,
                    S_ISDIR(old.st_mode) ? "folder" : "pipe or a device");
    if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
        return FAIL(PIAL_ERROR_SYSTEM, "%s: this file is read-only.\nChoose another name.", path);
    return PIAL_OK;
}

/* A file without a name, of which not even a kill leaves anything; or -1 where there are none. */
static int create_unnamed(pending_file *file, const char *folder)
{
#ifdef O_TMPFILE
    int descriptor =
        path_is_folder(DESCRIPTORS) ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666) : -1;
    snprintf(file->own_name, sizeof file->own_name, DESCRIPTORS "/%d", descriptor);
    return descriptor;
#else
    (void)file, (void)folder;
    return -1;
#endif
}

static pial_status create(pending_file *file, pool *memory, const char *path)
{
    const char *folder;
    struct timespec now;
    struct stat old;
    TRY(check_target(path));
    clock_gettime(CLOCK_REALTIME, &now);
    random_stream draw =
        random_start((uint64_t)getpid() << 32 | (uint64_t)now.tv_nsec, (uintptr_t)file);
    unsigned long long mark = random_bits(&draw);
    TRY(pool_print(&file->path, memory, "%s", path));
    TRY(path_resolve(&file->target, memory, path));
    TRY(path_beside(&folder, memory, file->target, "."));
    TRY(pool_print(&file->temporary, memory, "%spial-%016llx.part", folder, mark));
    TRY(pool_print(&file->backup, memory, "%spial-%016llx.old", folder, mark));
    TRY(pool_defer(memory, discard, file));
    int descriptor = create_unnamed(file, folder);
    if (descriptor < 0) {
        descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        file->has_temporary = descriptor >= 0;
    }
    if (descriptor < 0)
        return output_failure(path, errno == ENOENT ? EACCES : errno);
    file->replaces = stat(path, &old) == 0;
    if (file->replaces)
        fchmod(descriptor, (old.st_mode & 0777) | S_IWUSR);
    file->stream = fdopen(descriptor, "wb");
    if (!file->stream) {
        close(descriptor);
        return output_failure(path, ENOMEM);
    }
    return PIAL_OK;
}

/* Permissions do not tell what root may do, nor whether there is room: only trying does. */
pial_status output_check(const char *path)
{
    SCRATCH(scratch);
    pending_file *trial;
    ALLOCATE(scratch, trial, 1);
    TRY(create(trial, scratch, path));
    return write(fileno(trial->stream), "", 1) != 1 ? output_failure(path, errno) : PIAL_OK;
}

pial_status output_open(FILE **out, output_files *files, const char *path)
{
    pending_file *file;
    char *buffer; /* first, so that it outlives the stream */
    TRY(in_use_check(path));
    ALLOCATE(files->memory, buffer, BUFFER_SIZE);
    ALLOCATE(files->memory, file, 1);
    TRY(create(file, files->memory, path));
    setvbuf(file->stream, buffer, _IOFBF, BUFFER_SIZE);
    for (const pending_file *other = files->first; other; other = other->next)
        if (strcmp(other->target, file->target) == 0)
            return MISUSE("%s: two outputs have this name.\nGive each its own.", path);
    *(files->last ? &files->last->next : &files->first) = file;
    files->last = file;
    *out = file->stream;
    return PIAL_OK;
}

pial_status output_name(const char **out, output_files *files, const char *path)
{
    FILE *stream;
    TRY(output_open(&stream, files, path));
    *out = files->last->has_temporary ? files->last->temporary : files->last->own_name;
    return PIAL_OK;
}

/* A stream remembers that a write failed, but not why. Another one at the end finds out. */
static int cause_of_failure(FILE *stream)
{
    static const char block[1 << 13];
    lseek(fileno(stream), 0, SEEK_END);
    for (int tries = 0; tries < 2; tries++)
        if (write(fileno(stream), block, sizeof block) < 0)
            return errno;
    return EIO;
}

/* Gives it its temporary name. Disks on a network report a failure only at the closing. */
static pial_status finish(pending_file *file)
{
    if (!file->has_temporary &&
        linkat(AT_FDCWD, file->own_name, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) != 0)
        return output_failure(file->path, errno);
    file->has_temporary = true;
    int closed = fclose(file->stream);
    file->stream = NULL;
    return closed == 0 ? PIAL_OK : output_failure(file->path, errno);
}

static void undo_until(pending_file *file, const pending_file *failed)
{
    for (; file != failed; file = file->next) {
        if (file->has_backup)
            rename(file->backup, file->target);
        else if (!file->replaces)
            unlink(file->target);
        file->has_backup = false;
    }
}

pial_status output_commit(output_files *files)
{
    for (pending_file *file = files->first; file; file = file->next)
        if (fflush(file->stream) != 0 || ferror(file->stream))
            return output_failure(file->path, cause_of_failure(file->stream));
    for (pending_file *file = files->first; file; file = file->next)
        TRY(finish(file));
    for (pending_file *file = files->first; file; file = file->next) {
        file->has_backup = file->next && link(file->target, file->backup) == 0;
        if (rename(file->temporary, file->target) != 0) {
            int error = errno;
            undo_until(files->first, file);
            return output_failure(file->path, error);
        }
        file->has_temporary = false;
    }
    for (pending_file *file = files->first; file; file = file->next) {
        discard(file);
        file->has_backup = false;
    }
    files->first = files->last = NULL;
    return PIAL_OK;
}
