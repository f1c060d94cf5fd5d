/* A head: the surfaces between brain, skull, scalp and air, and the conductivities. */
#ifndef PIAL_HEAD_H
#define PIAL_HEAD_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Reads and checks whatever --head takes. */
PIAL_API pial_status pial_head_read(pial_head **out, const char *path, const pial_options *options);
PIAL_API void pial_head_free(pial_head *head);

#ifdef __cplusplus
}
#endif
#endif
