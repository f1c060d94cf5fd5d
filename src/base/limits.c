#include "base/limits.h"

#include <sys/resource.h>

static const struct {
    size_t most;
    const char *what, *way_out;
} limits[] = {
    [LIMIT_CHANNELS] = {65536, "channels", "keep fewer channels"},
    [LIMIT_SAMPLES] = {100000000000, "samples", "cut the recording into parts"},
    [LIMIT_SEGMENTS] = {1000000, "epochs or conditions", "cut the recording into parts"},
    [LIMIT_EVENTS] = {10000000, "events", "keep fewer events"},
    [LIMIT_VERTICES] = {20000000, "vertices", "use a coarser surface"},
    [LIMIT_TRIANGLES] = {40000000, "triangles", "use a coarser surface"},
    [LIMIT_SOURCES] = {10000000, "sources", "use fewer sources"},
    [LIMIT_DOMAINS] = {1000, "domains or boundaries", "use a simpler head"},
    [LIMIT_VOXELS] = {2000000000, "voxels", "use a coarser or shorter volume"},
    [LIMIT_NESTING] = {64, "levels of nesting", "save only what is needed"},
    [LIMIT_LINE] = {500000000, "bytes in a line", "save the numbers as .npy or .mat"},
    [LIMIT_UNPACKED] = {4000000000, "bytes when unpacked", "save it without compression"},
};

size_t limit_of(limit which)
{
    return limits[which].most;
}

pial_status check_limit(limit which, double count)
{
    if (count <= (double)limits[which].most)
        return PIAL_OK;
    return REFUSE("%.15g %s are past pial's limit of %zu.\nIf the input is not damaged, %s.", count,
                  limits[which].what, limits[which].most, limits[which].way_out);
}

size_t threads_that_fit(void)
{
    /* Two BLAS buffers of 128 MB, a heap of 64 MB and a stack. */
    const rlim_t for_each = (rlim_t)330 << 20;
    struct rlimit cap;
    if (getrlimit(RLIMIT_AS, &cap) != 0 || cap.rlim_cur == RLIM_INFINITY)
        return SIZE_MAX;
    return MAX(cap.rlim_cur / 2 / for_each, 1);
}
