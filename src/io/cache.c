/* A file holds a count, the size and checksum of each run, and the runs: first the key's, then the
 * content's. Its name is only a checksum, so the key is compared in full. Numbers are as this
 * machine has them, and a file that does not fit is made anew. */
#include "io/cache.h"

#include "io/fence.h"
#include "io/output.h"
#include "io/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { ALIGNMENT = 64 };

typedef struct {
    uint64_t size, checksum;
} run_entry;

static size_t aligned(size_t offset)
{
    return (offset + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

static uint64_t checksum_of(byte_run run, uint64_t so_far)
{
    return run.size ? crc32_z(so_far, run.data, run.size) : so_far;
}

static pial_status path_of(const char **out, pool *memory, const head_cache *cache, byte_runs key)
{
    uint64_t name = 0;
    for (size_t i = 0; i < key.count; i++)
        name = checksum_of(key.runs[i], name);
    TRY(pool_print(out, memory, "%s/%08lx.factors", cache->base.path, (unsigned long)name));
    return fence_check(*out);
}

static void unmap(void *resource)
{
    const byte_run *file = resource;
    munmap(file->data, file->size);
}

/* No bytes if it cannot be read. */
static pial_status map_file(byte_run *out, pool *memory, const char *path)
{
    byte_run *file;
    struct stat facts;
    *out = (byte_run){0};
    ALLOCATE(memory, file, 1);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return PIAL_OK;
    file->size = fstat(descriptor, &facts) == 0 ? (size_t)facts.st_size : 0;
    file->data = mmap(NULL, file->size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (file->data == MAP_FAILED)
        return PIAL_OK;
    *out = *file;
    return pool_defer(memory, unmap, file);
}

/* No runs unless all are whole. */
static pial_status split_runs(byte_runs *out, pool *memory, byte_run file)
{
    const uint64_t *count = file.data;
    *out = (byte_runs){0};
    if (file.size < sizeof *count || *count > (file.size - sizeof *count) / sizeof(run_entry))
        return PIAL_OK;
    const run_entry *entries = (const run_entry *)(count + 1);
    size_t offset = sizeof *count + *count * sizeof *entries, damaged = 0;
    ALLOCATE(memory, out->runs, *count);
    for (size_t i = 0; i < *count; offset += entries[i++].size) {
        offset = aligned(offset);
        if (offset > file.size || entries[i].size > file.size - offset)
            return PIAL_OK;
        out->runs[i] = (byte_run){(char *)file.data + offset, entries[i].size};
    }
#pragma omp parallel for schedule(dynamic) reduction(+ : damaged)
    for (size_t i = 0; i < *count; i++)
        damaged += checksum_of(out->runs[i], 0) != entries[i].checksum;
    out->count = damaged || offset != file.size ? 0 : *count;
    return PIAL_OK;
}

static pial_status find(byte_runs *out, pool *memory, const head_cache *cache, byte_runs key,
                        const pial_options *options)
{
    const char *path;
    byte_run file;
    byte_runs all;
    *out = (byte_runs){0};
    TRY(path_of(&path, memory, cache, key));
    if (!path_exists(path))
        return PIAL_OK;
    TRY(map_file(&file, memory, path));
    TRY(split_runs(&all, memory, file));
    bool fits = all.count > key.count;
    for (size_t i = 0; fits && i < key.count; i++)
        fits = all.runs[i].size == key.runs[i].size &&
               memcmp(all.runs[i].data, key.runs[i].data, key.runs[i].size) == 0;
    if (fits)
        *out = (byte_runs){all.runs + key.count, all.count - key.count};
    say_note(options,
             fits ? "the head's solved equations are taken from %s."
                  : "%s is damaged or of another head, so this one is solved anew.",
             path);
    return PIAL_OK;
}

static pial_status write_runs(const head_cache *cache, byte_runs key, byte_runs content,
                              const pial_options *options)
{
    SCRATCH(scratch);
    static const char zeros[ALIGNMENT];
    output_files files = {.memory = scratch};
    const char *path;
    FILE *stream;
    byte_run *runs;
    run_entry *entries;
    uint64_t count = key.count + content.count;
    ALLOCATE(scratch, runs, count);
    ALLOCATE(scratch, entries, count);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < count; i++) {
        runs[i] = i < key.count ? key.runs[i] : content.runs[i - key.count];
        entries[i] = (run_entry){runs[i].size, checksum_of(runs[i], 0)};
    }
    TRY(path_of(&path, scratch, cache, key));
    TRY(output_open(&stream, &files, path));
    fwrite(&count, sizeof count, 1, stream);
    fwrite(entries, sizeof *entries, count, stream);
    size_t offset = sizeof count + count * sizeof *entries;
    for (size_t i = 0; i < count; offset = aligned(offset) + runs[i++].size) {
        fwrite(zeros, 1, aligned(offset) - offset, stream);
        if (runs[i].size)
            fwrite(runs[i].data, 1, runs[i].size, stream);
    }
    TRY(output_commit(&files));
    say_note(options, "the head's solved equations are kept in %s (%.0f MB).", path,
             (double)offset / 1e6);
    return PIAL_OK;
}

static void keep(const head_cache *cache, byte_runs key, byte_runs content,
                 const pial_options *options)
{
    if (write_runs(cache, key, content, options) != PIAL_OK)
        say_warning(options, "the head was not kept in the cache: %s", pial_last_error());
}

pial_status cache_attach(pial_options **out, const pial_options *options)
{
    const char *folder = option_text(options, &option_cache);
    OWNED head_cache *cache = NULL;
    TRY(options_copy(out, options));
    if (!folder || option_handle(options, &option_cache))
        return PIAL_OK;
    TRY(fence_check(folder));
    if (mkdir(folder, 0777) != 0 && !path_is_folder(folder))
        return REFUSE("--cache %s: this folder cannot be made: %s.\nGive another.", folder,
                      strerror(errno));
    CREATE(cache, NOUN_INTERNAL);
    cache->find = find;
    cache->keep = keep;
    TRY(object_set_path(cache, folder));
    options_remove(*out, option_cache.name);
    return pial_options_set_handle(*out, option_cache.name, cache);
}
