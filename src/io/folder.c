#include "io/folder.h"

#include "io/paths.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static void close_folder(void *folder)
{
    closedir(folder);
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

pial_status files_beside(string_list *out, pool *memory, const char *path, const char *ending)
{
    SCRATCH(scratch);
    const char *name;
    *out = (string_list){0};
    TRY(path_beside(&name, scratch, path, "."));
    DIR *folder = opendir(name);
    if (!folder)
        return PIAL_OK;
    TRY(pool_defer(scratch, close_folder, folder));
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.' && ends_with(entry->d_name, ending)) {
            TRY(path_beside(&name, memory, path, entry->d_name));
            APPEND(memory, out->items, out->count, name);
        }
    if (out->count)
        qsort(out->items, out->count, sizeof *out->items, compare_paths);
    return PIAL_OK;
}

pial_status file_in_any_case(const char **out, pool *memory, const char *path)
{
    string_list alike = {0};
    size_t found = 0;
    *out = path;
    if (path_exists(path))
        return PIAL_OK;
    TRY(files_beside(&alike, memory, path, path_name(path)));
    for (size_t i = 0; i < alike.count; i++)
        if (same_text(path_name(alike.items[i]), path_name(path)) && !found++)
            *out = alike.items[i];
    *out = found == 1 ? *out : NULL;
    return PIAL_OK;
}
