#include "base/pool.h"

#include "base/machine.h"
#include "base/plain_locale.h"
#include "base/shortage.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#if defined(__has_feature) && !defined(__SANITIZE_ADDRESS__)
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__
#endif
#endif

/* The address sanitizer is told of the padding, which would hide a step past an array's ends. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define FORBID(start, size) __asan_poison_memory_region(start, size)
enum { GAP = 32 };
#else
#define FORBID(start, size) (void)0
enum { GAP = 0 };
#endif

enum { ALIGNMENT = 64, PAGE = 4096, WORTH_THREADS = 2 << 20, LARGE = 4 << 20 };

/* Stands just before the memory that it describes. */
typedef struct pool_entry {
    struct pool_entry *older, *newer;
    void (*release)(void *);
    void *resource, *block;
    size_t capacity;
} pool_entry;

static pool_entry *entry_of(const void *allocation)
{
    return (pool_entry *)((char *)allocation - GAP) - 1;
}

/* Large matrices take far fewer page faults and TLB misses on huge pages. */
static void prefer_huge_pages(char *start, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (bytes >= LARGE)
        madvise(start + (PAGE - (uintptr_t)start % PAGE), bytes - PAGE, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

static void *zeroed_alone(size_t bytes)
{
    return calloc(1, bytes);
}

/* calloc() clears a block of the heap on one thread. A larger block is a mapping of its own, which
 * is zero already and takes no memory until it is used. */
static void *zeroed_together(size_t bytes)
{
    if (bytes < WORTH_THREADS || bytes >= OWN_MAPPING || omp_in_parallel())
        return zeroed_alone(bytes);
    char *block = malloc(bytes);
    if (!block)
        return NULL;
    prefer_huge_pages(block, bytes);
#pragma omp parallel for
    for (size_t at = 0; at < bytes; at += PAGE)
        memset(block + at, 0, MIN(bytes - at, (size_t)PAGE));
    return block;
}

static void *allocate(pool *memory, size_t rows, size_t columns, size_t size,
                      void *(*zeroed)(size_t bytes))
{
    size_t bytes = 0;
    char *block = NULL;
    if (!__builtin_mul_overflow(rows, columns, &bytes) &&
        !__builtin_mul_overflow(bytes, size, &bytes) && bytes < SIZE_MAX / 2)
        block = zeroed(bytes + sizeof(pool_entry) + GAP + ALIGNMENT);
    if (!block) {
        shortage((double)rows * (double)columns * (double)size);
        return NULL;
    }
    char *start = block + sizeof(pool_entry) + GAP;
    size_t padding = (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
    start += padding;
    FORBID(start - GAP, GAP);
    FORBID(start + bytes, ALIGNMENT - padding);
    prefer_huge_pages(start, bytes);
    pool_entry *entry = entry_of(start);
    *entry = (pool_entry){.older = memory->newest, .block = block, .capacity = bytes};
    if (entry->older)
        entry->older->newer = entry;
    memory->newest = entry;
    return start;
}

void *pool_allocate(pool *memory, size_t rows, size_t columns, size_t size)
{
    return allocate(memory, rows, columns, size, zeroed_alone);
}

void *pool_allocate_numbers(pool *memory, size_t rows, size_t columns, size_t size)
{
    return allocate(memory, rows, columns, size, zeroed_together);
}

void pool_free(pool *memory, const void *allocation)
{
    if (!allocation)
        return;
    pool_entry *entry = entry_of(allocation);
    if (entry->older)
        entry->older->newer = entry->newer;
    if (entry->newer)
        entry->newer->older = entry->older;
    else
        memory->newest = entry->older;
    free(entry->block);
}

void pool_clear(pool *memory)
{
    pool_entry *entry = memory->newest;
    memory->newest = NULL;
    while (entry) {
        pool_entry *older = entry->older;
        if (entry->release)
            entry->release(entry->resource);
        free(entry->block);
        entry = older;
    }
}

pial_status pool_duplicate(void *pointer, pool *memory, const void *from, size_t count, size_t size)
{
    char *copy = NULL;
    if (from) {
        ALLOCATE_2D(memory, copy, count, size);
        memcpy(copy, from, count * size);
    }
    memcpy(pointer, &copy, sizeof copy);
    return PIAL_OK;
}

pial_status pool_reserve(void *array, pool *memory, size_t count, size_t size)
{
    char *old, *grown;
    memcpy(&old, array, sizeof old);
    if (old && entry_of(old)->capacity / size >= count)
        return PIAL_OK;
    ALLOCATE_2D(memory, grown, MAX(count, count + count / 2 + 4), size);
    if (old)
        memcpy(grown, old, entry_of(old)->capacity);
    pool_free(memory, old);
    memcpy(array, &grown, sizeof grown);
    return PIAL_OK;
}

pial_status pool_defer(pool *memory, void (*release)(void *), void *resource)
{
    void *nothing = pool_allocate(memory, 0, 0, 0);
    if (!nothing) {
        release(resource);
        return PIAL_ERROR_MEMORY;
    }
    entry_of(nothing)->release = release;
    entry_of(nothing)->resource = resource;
    return PIAL_OK;
}

pial_status pool_print(const char **out, pool *memory, const char *format, ...)
{
    PLAIN_LOCALE;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    size_t size = (size_t)MAX(length, 0) + 1;
    char *text;
    ALLOCATE(memory, text, size);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    *out = text;
    return PIAL_OK;
}
