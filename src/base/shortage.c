#include "base/shortage.h"

static _Thread_local size_t count;
static _Thread_local double last_bytes;

pial_status shortage(double bytes)
{
    count++;
    last_bytes = bytes;
    if (bytes < 1e6)
        return FAIL(PIAL_ERROR_MEMORY,
                    "not enough memory.\nAllow pial more, or make the job smaller.");
    return FAIL(
        PIAL_ERROR_MEMORY,
        "not enough memory: %.3g GB more were needed.\nAllow pial more, or make the job smaller.",
        bytes / 1e9);
}

size_t shortage_count(void)
{
    return count;
}

pial_status unless_short(size_t before, pial_status status)
{
    return count == before || status == PIAL_ERROR_MEMORY ? status : shortage(last_bytes);
}

void shortage_forget(size_t before)
{
    count = before;
}
