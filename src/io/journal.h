/* A journal: the finished parts of some work, appended to a file as they come, each with a
 * checksum. A record that a kill cut short is dropped. */
#pragma once

#include "study/runner.h"

/* Adds bytes, or a file's content, to a key that starts as 0. What is no file adds nothing. */
void key_add(uint64_t *key, const void *data, size_t size);
pial_status key_add_file(uint64_t *key, const char *path);

/* Starts a journal, or opens one to go on. It refuses one with another key, or one that is in use.
 * The file is closed with the pool, and removed once the command's outputs are in place. */
pial_status journal_open(outcome_store *out, pool *memory, const char *path, uint64_t key);
