#include "base/object.h"

#include "base/shortage.h"

#include <stdlib.h>
#include <string.h>

const char *noun_name(noun which)
{
    static const char *const names[] = {
        [NOUN_ANY] = "file",
        [NOUN_HEAD] = "head",
        [NOUN_SOURCES] = "sources",
        [NOUN_SENSORS] = "sensors",
        [NOUN_LEADFIELD] = "leadfield",
        [NOUN_RECORDING] = "recording",
        [NOUN_COVARIANCE] = "covariance",
        [NOUN_ESTIMATE] = "estimate",
        [NOUN_SURFACE] = "surface",
        [NOUN_TRANSFORM] = "transform",
        [NOUN_VOLUME] = "volume",
        [NOUN_LABEL] = "label",
        [NOUN_EVENTS] = "events",
        [NOUN_DIPOLES] = "dipoles",
        [NOUN_ARRAY] = "matrix",
        [NOUN_TABLE] = "table",
        [NOUN_FILTER] = "filter",
        [NOUN_REPORT] = "report",
        [NOUN_TRANSFER] = "transfer",
        [NOUN_INTERNAL] = "object",
    };
    return names[which];
}

void *object_create(noun which, size_t size)
{
    object *self = calloc(1, size);
    if (!self) {
        shortage(0);
        return NULL;
    }
    self->noun = which;
    atomic_init(&self->holders, 1);
    return self;
}

void *retain(const void *any)
{
    object *self = (object *)any;
    if (self)
        atomic_fetch_add(&self->holders, 1);
    return self;
}

void release(const void *any)
{
    object *self = (object *)any;
    if (self && atomic_fetch_sub(&self->holders, 1) == 1) {
        pool_clear(&self->memory);
        free(self);
    }
}

void release_variable(void *variable)
{
    void *held;
    memcpy(&held, variable, sizeof held);
    release(held);
}

static void let_go(void *any)
{
    release(any);
}

pial_status pool_hold(pool *memory, const void *any)
{
    return any ? pool_defer(memory, let_go, retain(any)) : PIAL_OK;
}

const char *name_of(const void *any)
{
    const object *self = any;
    return self->path ? self->path : noun_name(self->noun);
}

pial_status object_shallow_copy(void *out, const void *from, size_t size)
{
    const object *original = from;
    OWNED object *copy = object_create(original->noun, size);
    if (!copy)
        return PIAL_ERROR_MEMORY;
    TRY(pool_hold(&copy->memory, original));
    memcpy(copy + 1, original + 1, size - sizeof *copy);
    copy->path = original->path;
    void *kept = retain(copy);
    memcpy(out, &kept, sizeof kept);
    return PIAL_OK;
}

pial_status object_set_path(void *any, const char *path)
{
    object *self = any;
    return self->path || !path ? PIAL_OK : pool_print(&self->path, &self->memory, "%s", path);
}
