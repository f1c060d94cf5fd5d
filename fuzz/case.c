#include "case.h"

#include "io/fence.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MARK_SIZE = sizeof PART_MARK - 1, OPEN_FOLDERS = 8 };

void case_parse(fuzz_case *out, const unsigned char *data, size_t size)
{
    const unsigned char *end = data + size, *mark = memmem(data, size, PART_MARK, MARK_SIZE);
    for (out->count = 0; mark && out->count < MOST_PARTS; out->count++) {
        const unsigned char *name = mark + MARK_SIZE;
        const unsigned char *line_end = memchr(name, '\n', (size_t)(end - name));
        if (!line_end)
            return;
        case_part *part = &out->parts[out->count];
        size_t length = MIN((size_t)(line_end - name), sizeof part->name - 1);
        memcpy(part->name, name, length);
        part->name[length] = 0;
        part->data = line_end + 1;
        mark = memmem(part->data, (size_t)(end - part->data), PART_MARK, MARK_SIZE);
        part->size = (size_t)((mark ? mark : end) - part->data);
    }
}

const case_part *case_find(const fuzz_case *given, const char *name)
{
    for (size_t i = 0; i < given->count; i++)
        if (strcmp(given->parts[i].name, name) == 0)
            return &given->parts[i];
    return NULL;
}

size_t case_print(unsigned char *out, size_t room, const fuzz_case *given)
{
    size_t size = 0;
    for (const case_part *part = given->parts; part < given->parts + given->count; part++) {
        if (MARK_SIZE + strlen(part->name) + 2 + part->size > room - size)
            return 0;
        size += (size_t)snprintf((char *)out + size, room - size, PART_MARK "%s\n", part->name);
        memcpy(out + size, part->data, part->size);
        size += part->size;
    }
    return size;
}

static int remove_content(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts, (void)kind;
    return place->level ? remove(path) : 0;
}

static void remove_folder(void *path)
{
    nftw(path, remove_content, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    rmdir(path);
}

pial_status case_enter_folder(pool *memory)
{
    const char *parent = getenv("TMPDIR"), *path;
    string_list *real;
    ALLOCATE(memory, real, 1);
    TRY(pool_print(&path, memory, "%s/pial-fuzz-XXXXXX", parent ? parent : "/tmp"));
    if (!mkdtemp((char *)path))
        return FAIL(PIAL_ERROR_SYSTEM, "%s cannot be made.", path);
    TRY(pool_defer(memory, remove_folder, (char *)path));
    if (chdir(path) != 0)
        return FAIL(PIAL_ERROR_SYSTEM, "%s cannot be entered.", path);
    return fence_raise(real, memory, (string_list){&path, 1});
}

static void write_file(case_part part)
{
    if (part.name[0] == '/' || strstr(part.name, ".."))
        return;
    for (char *slash = strchr(part.name, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(part.name, 0700);
        *slash = '/';
    }
    FILE *stream = fopen(part.name, "wbe");
    if (stream) {
        fwrite(part.data, 1, part.size, stream);
        fclose(stream);
    }
}

pial_status case_lay_out(pial_options *options, const fuzz_case *given)
{
    SCRATCH(scratch);
    nftw(".", remove_content, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    for (const case_part *part = given->parts; part < given->parts + given->count; part++) {
        char *value;
        if (!starts_with(part->name, "--")) {
            write_file(*part);
            continue;
        }
        ALLOCATE(scratch, value, part->size + 1);
        memcpy(value, part->data, part->size);
        TRY(pial_options_set(options, part->name + 2, value));
    }
    return PIAL_OK;
}
