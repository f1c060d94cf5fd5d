/* Memory that is freed together. A function's temporaries live in its SCRATCH pool and an
 * object's arrays in the object's pool, so no error path has anything to free.
 * A pool belongs to one thread at a time. */
#pragma once

#include "base/status.h"

typedef struct {
    struct pool_entry *newest;
} pool;

/* Frees everything, newest first. The pool can be used again. */
void pool_clear(pool *memory);

/* Declares a pool that is cleared when its scope ends. */
#define SCRATCH(name)                                                                              \
    pool name##_store __attribute__((cleanup(pool_clear))) = {0};                                  \
    pool *const name = &name##_store

/* Zeroed and aligned for any vector. NULL, with a message, if it overflows or does not fit. */
void *pool_allocate(pool *memory, size_t rows, size_t columns, size_t size);

/* The same for a table of numbers. All threads share the zeroing of a large one. */
void *pool_allocate_numbers(pool *memory, size_t rows, size_t columns, size_t size);

/* Points `pointer` at zeroed elements, or returns PIAL_ERROR_MEMORY from the enclosing function. */
#define ALLOCATE(memory, pointer, count) ALLOCATE_2D(memory, pointer, count, 1)
#define ALLOCATE_2D(memory, pointer, rows, columns)                                                \
    do {                                                                                           \
        (pointer) = pool_allocate(memory, rows, columns, sizeof(__typeof__(*(pointer))));          \
        if (!(pointer))                                                                            \
            return PIAL_ERROR_MEMORY;                                                              \
    } while (0)

/* Points `pointer` at a copy of `count` elements of `from`; at NULL if `from` is NULL. */
#define DUPLICATE(memory, pointer, from, count)                                                    \
    TRY(pool_duplicate(&(pointer), memory, from, count, sizeof(__typeof__(*(pointer)))))
pial_status pool_duplicate(void *pointer, pool *memory, const void *from, size_t count,
                           size_t size);

/* Appends a value to an array that starts as NULL with a count of 0 and only grows this way
 * (or came from ALLOCATE in the same pool). Growing may move it. */
#define APPEND(memory, array, count, ...)                                                          \
    do {                                                                                           \
        TRY(pool_reserve(&(array), memory, (count) + 1, sizeof(__typeof__(*(array)))));            \
        (array)[count] = __VA_ARGS__;                                                              \
        (count)++;                                                                                 \
    } while (0)
pial_status pool_reserve(void *array, pool *memory, size_t count, size_t size);

/* Frees one allocation of the pool early. NULL is allowed. */
void pool_free(pool *memory, const void *allocation);

/* Calls `release(resource)` when the pool is cleared, or at once if this call fails. */
pial_status pool_defer(pool *memory, void (*release)(void *), void *resource);

/* A formatted string in the pool. */
pial_status pool_print(const char **out, pool *memory, const char *format, ...) PRINTF_LIKE(3, 4);
