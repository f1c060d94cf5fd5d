#include "io/journal.h"

#include "io/fence.h"
#include "io/in_use.h"
#include "io/output.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define MARK "pial journal "

typedef struct {
    const char *path;
    FILE *stream;
    uint64_t size;
    bool has_parts;
} journal;

typedef struct {
    uint64_t part, size, checksum;
} record;

void key_add(uint64_t *key, const void *data, size_t size)
{
    *key = (uint64_t)adler32_z(*key >> 32, data, size) << 32 | crc32_z((uint32_t)*key, data, size);
}

pial_status key_add_file(uint64_t *key, const char *path)
{
    struct stat facts;
    char some[1 << 15];
    if (fence_check(path) != PIAL_OK || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return PIAL_OK;
    FILE *stream = fopen(path, "rbe");
    for (size_t size; stream && (size = fread(some, 1, sizeof some, stream));)
        key_add(key, some, size);
    if (stream)
        fclose(stream);
    return PIAL_OK;
}

static pial_status cannot_write(const char *path)
{
    return FAIL(PIAL_ERROR_SYSTEM,
                "%s: the journal cannot be written: %s.\nGive another --journal.", path,
                strerror(errno));
}

static uint64_t checksum_of(outcome one)
{
    uint64_t key = 0;
    key_add(&key, &one.part, sizeof one.part);
    key_add(&key, one.data, one.size);
    return key;
}

static pial_status recall(outcome *out, pool *memory, void *state)
{
    journal *self = state;
    off_t start = ftello(self->stream);
    record head;
    if (fread(&head, sizeof head, 1, self->stream) == 1 && head.size < self->size) {
        char *data;
        ALLOCATE(memory, data, head.size + 1);
        *out = (outcome){head.part, data, fread(data, 1, head.size, self->stream)};
        if (out->size == head.size && checksum_of(*out) == head.checksum)
            return PIAL_OK;
    }
    *out = (outcome){.part = NO_INDEX};
    if (ftruncate(fileno(self->stream), start) != 0 || fseeko(self->stream, start, SEEK_SET) != 0)
        return cannot_write(self->path);
    return PIAL_OK;
}

static pial_status keep(void *state, outcome finished)
{
    journal *self = state;
    record head = {finished.part, finished.size, checksum_of(finished)};
    self->has_parts = true;
    fwrite(&head, sizeof head, 1, self->stream);
    fwrite(finished.data, 1, finished.size, self->stream);
    return fflush(self->stream) == 0 && !ferror(self->stream) ? PIAL_OK : cannot_write(self->path);
}

/* A journal without parts would only stand in the way of a corrected call. */
static void close_journal(void *resource)
{
    journal *self = resource;
    if (!self->has_parts)
        unlink(self->path);
    fclose(self->stream);
}

pial_status journal_open(outcome_store *out, pool *memory, const char *path, uint64_t key)
{
    journal *self;
    struct stat facts;
    char wanted[64], found[64] = "";
    size_t length = (size_t)snprintf(wanted, sizeof wanted, MARK "%016" PRIx64 "\n", key);
    TRY(in_use_until_done(path));
    TRY(output_check(path));
    ALLOCATE(memory, self, 1);
    *self = (journal){.path = path, .stream = fopen(path, "a+be"), .has_parts = true};
    if (!self->stream)
        return cannot_write(path);
    TRY(pool_defer(memory, close_journal, self));
    if (flock(fileno(self->stream), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return REFUSE("%s: another run is using this journal.\nWait for it, or stop it.", path);
    if (fstat(fileno(self->stream), &facts) != 0 || !S_ISREG(facts.st_mode))
        return REFUSE("%s: this is no plain file.\nGive another --journal.", path);
    self->size = (uint64_t)facts.st_size;
    self->has_parts = self->size > 0;
    if (!self->size && (fputs(wanted, self->stream) < 0 || fflush(self->stream) != 0))
        return cannot_write(path);
    rewind(self->stream);
    if (fread(found, 1, length, self->stream) != length || !starts_with(found, MARK))
        return REFUSE("%s: this file is no journal.\nGive another --journal.", path);
    if (strcmp(found, wanted) != 0)
        return REFUSE("%s: the inputs or options have changed since this journal was started.\n"
                      "Put them back to go on, or remove the journal to start again.",
                      path);
    self->has_parts = self->size > length;
    *out = (outcome_store){self, recall, keep};
    return PIAL_OK;
}
