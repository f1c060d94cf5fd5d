/* The machine's memory. */
#pragma once

#include "base/status.h"

/* The bytes from which a block is mapped by itself, and not taken from the heap. */
enum { OWN_MAPPING = 16 << 20 };

/* Refuses, before it starts, a job that needs more than the machine, its container or the process's
 * limit allows. Memory is granted on credit, so without this the job would be killed halfway. */
pial_status check_memory(double bytes, const char *job, const char *way_out);

/* Makes malloc keep what is freed, and take its first megabytes in huge pages: page faults are
 * otherwise a quarter of a short command's time. It changes the whole process, so only a program
 * calls it. */
void prepare_heap(void);
