/* Groups, the nouns in them, and how a layout fails. */
#include "io/h5/library.h"

#include <string.h>

enum { MOST_ATTRIBUTES = 1000 };

bool h5_try(h5_group group, pial_status status)
{
    if (!h5_failed(group))
        group.file->status = status;
    return !h5_failed(group);
}

bool h5_require(h5_group group, bool holds, const char *what)
{
    if (!holds && group.reading && !h5_failed(group))
        return h5_try(group,
                      REFUSE("the file is damaged: its \"%s\" is missing or does not fit the "
                             "rest.\nCopy it again, or repeat the command that made it.",
                             what));
    return !h5_failed(group);
}

bool h5_within(h5_group group, limit which, size_t count)
{
    return !h5_failed(group) &&
           (!group.reading || h5_try(group, check_limit(which, (double)count)));
}

bool h5_check(h5_group group, bool succeeded, const char *name)
{
    if (group.reading || h5_failed(group))
        return h5_require(group, succeeded, name);
    if (group.file->error)
        return h5_try(group, output_failure(group.file->path, group.file->error));
    return succeeded ||
           h5_try(group,
                  FAIL(PIAL_ERROR_SYSTEM,
                       "HDF5 could not write its \"%s\".\nCheck that there is memory to spare.",
                       name));
}

bool h5_has(h5_group group, const char *name)
{
    H5L_info_t link;
    htri_t exists = h5_failed(group) ? 0 : H5Lexists(group.id, name, H5P_DEFAULT);
    return h5_check(group, exists >= 0, name) && exists &&
           h5_check(group,
                    H5Lget_info(group.id, name, &link, H5P_DEFAULT) >= 0 &&
                        link.type == H5L_TYPE_HARD,
                    name);
}

bool h5_holds(h5_group group, const char *name)
{
    return !h5_failed(group) &&
           (!group.reading || H5Aexists(group.id, name) != 0 || h5_has(group, name));
}

hid_t h5_creation(pool *memory, hid_t kind)
{
    hid_t settings = h5_keep(memory, H5Pcreate(kind));
    /* Times would make each file differ. */
    H5Pset_obj_track_times(settings, false);
    /* Attributes stay in the header, under its checksum. */
    H5Pset_attr_phase_change(settings, MOST_ATTRIBUTES, MOST_ATTRIBUTES);
    return settings;
}

h5_group h5_child(h5_group parent, const char *name)
{
    SCRATCH(scratch);
    h5_group child = parent;
    if (!h5_require(parent, !parent.reading || h5_has(parent, name), name))
        return child;
    child.id =
        h5_keep(parent.file->handles,
                parent.reading ? H5Gopen2(parent.id, name, H5P_DEFAULT)
                               : H5Gcreate2(parent.id, name, H5P_DEFAULT,
                                            h5_creation(scratch, H5P_GROUP_CREATE), H5P_DEFAULT));
    h5_check(parent, child.id >= 0, name);
    return child;
}

h5_group h5_numbered(h5_group parent, size_t index)
{
    char name[24];
    snprintf(name, sizeof name, "%zu", index);
    return h5_child(parent, name);
}

object *h5_read_object(h5_group group, const h5_noun *description)
{
    object *item = h5_failed(group) ? NULL : object_create(description->noun, description->size);
    if (h5_try(group, item ? PIAL_OK : PIAL_ERROR_MEMORY) && item) {
        group.memory = &item->memory;
        description->layout(group, item);
    }
    return item;
}

void h5_object(h5_group parent, const char *name, const h5_noun *description, void *pointer)
{
    void *item;
    memcpy(&item, pointer, sizeof item);
    if (!parent.reading && item)
        description->layout(h5_child(parent, name), item);
    if (!parent.reading || !h5_has(parent, name))
        return;
    item = h5_read_object(h5_child(parent, name), description);
    if (!h5_failed(parent) && h5_try(parent, pool_hold(parent.memory, item)))
        memcpy(pointer, &item, sizeof item);
    release(item);
}
