#include "io/paths.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool path_exists(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0;
}

bool path_is_folder(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool path_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static bool folder_of(char folder[PATH_MAX], const char *path)
{
    return snprintf(folder, PATH_MAX, "%.*s.", (int)(path_name(path) - path), path) < PATH_MAX;
}

bool path_same_place(const char *a, const char *b)
{
    char first[PATH_MAX], second[PATH_MAX];
    return path_same_file(a, b) ||
           (strcmp(path_name(a), path_name(b)) == 0 && folder_of(first, a) &&
            folder_of(second, b) && path_same_file(first, second));
}

pial_status path_resolve(const char **out, pool *memory, const char *path)
{
    char folder[PATH_MAX], real[PATH_MAX];
    if (realpath(path, real))
        return pool_print(out, memory, "%s", real);
    if (folder_of(folder, path) && realpath(folder, real))
        return pool_print(out, memory, "%s/%s", real[1] ? real : "", path_name(path));
    return pool_print(out, memory, "%s", path);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

pial_status path_beside(const char **out, pool *memory, const char *path, const char *name)
{
    return pool_print(out, memory, "%.*s%s", name[0] == '/' ? 0 : (int)(path_name(path) - path),
                      path, name);
}

pial_status path_with_ending(const char **out, pool *memory, const char *path, const char *ending)
{
    const char *dot = strrchr(path_name(path), '.');
    return pool_print(out, memory, "%.*s%s", (int)(dot ? (size_t)(dot - path) : strlen(path)), path,
                      ending);
}
