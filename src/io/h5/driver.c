/* How HDF5 reaches the disk. Its own driver cannot close a file after a failed write, and then
 * crashes when the program ends; this one keeps the failure from HDF5, and tells pial. It also
 * takes files that have no name yet, and asks for no locks, which fail on many clusters' disks. */
#include "io/h5/library.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    int descriptor;
    int *error;
} disk_settings;

typedef struct {
    H5FD_t base;
    pool memory;
    disk_settings own;
    haddr_t allocated, size;
} disk_file;

static herr_t close_file(H5FD_t *any)
{
    disk_file *file = (disk_file *)any;
    pool memory = file->memory;
    close(file->own.descriptor);
    pool_clear(&memory);
    return 0;
}

static H5FD_t *open_file(const char *name, unsigned flags, hid_t access, haddr_t most)
{
    (void)name, (void)flags, (void)most;
    const disk_settings *given = H5Pget_driver_info(access);
    pool memory = {0};
    struct stat facts;
    disk_file *file = given ? pool_allocate(&memory, 1, 1, sizeof *file) : NULL;
    if (!file)
        return NULL;
    file->memory = memory;
    file->own = (disk_settings){fcntl(given->descriptor, F_DUPFD_CLOEXEC, 0), given->error};
    if (fstat(file->own.descriptor, &facts) != 0) {
        close_file(&file->base);
        return NULL;
    }
    file->size = (haddr_t)facts.st_size;
    return &file->base;
}

static herr_t tell_features(const H5FD_t *file, unsigned long *features)
{
    (void)file;
    /* No sieve: it would turn the writing of tiles, row by row, into reading and rewriting. */
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA |
                H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const disk_file *)file)->allocated;
}

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t end)
{
    (void)type;
    ((disk_file *)file)->allocated = end;
    return 0;
}

static haddr_t get_size(const H5FD_t *file, H5FD_mem_t type)
{
    (void)type;
    return ((const disk_file *)file)->size;
}

static herr_t read_bytes(H5FD_t *any, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                         void *out)
{
    (void)type, (void)transfer;
    const disk_settings *own = &((disk_file *)any)->own;
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(own->descriptor, (char *)out + done, size - done, (off_t)(start + done));
        if (got == 0 && own->error) { /* what is not written yet */
            memset((char *)out + done, 0, size - done);
            break;
        }
        if (got == 0 || (got < 0 && errno != EINTR))
            return -1;
        done += (size_t)MAX(got, 0);
    }
    return 0;
}

static herr_t write_bytes(H5FD_t *any, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                          const void *from)
{
    (void)type, (void)transfer;
    disk_file *file = (disk_file *)any;
    for (size_t done = 0; done < size && !*file->own.error;) {
        ssize_t put = pwrite(file->own.descriptor, (const char *)from + done, size - done,
                             (off_t)(start + done));
        if (put < 0 && errno != EINTR)
            *file->own.error = errno;
        done += (size_t)MAX(put, 0);
    }
    file->size = MAX(file->size, start + size);
    return 0;
}

static herr_t set_size(H5FD_t *any, hid_t transfer, hbool_t closing)
{
    (void)transfer, (void)closing;
    disk_file *file = (disk_file *)any;
    int *error = file->own.error;
    if (error && !*error && file->size != file->allocated &&
        ftruncate(file->own.descriptor, (off_t)file->allocated) != 0)
        *error = errno;
    file->size = file->allocated;
    return 0;
}

static hid_t registered = H5I_INVALID_HID; /* under the lock */

static herr_t forget_driver(void)
{
    registered = H5I_INVALID_HID;
    return 0;
}

static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
    .version = H5FD_CLASS_VERSION,
    .value = 511, /* of those that no one is assigned */
#endif
    .name = "pial",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_WEAK,
    .terminate = forget_driver,
    .fapl_size = sizeof(disk_settings),
    .open = open_file,
    .close = close_file,
    .query = tell_features,
    .get_eoa = get_allocated,
    .set_eoa = set_allocated,
    .get_eof = get_size,
    .read = read_bytes,
    .write = write_bytes,
    .truncate = set_size,
    .fl_map = H5FD_FLMAP_DICHOTOMY};

hid_t h5_access(pool *memory, int descriptor, int *error)
{
    hid_t settings = h5_keep(memory, H5Pcreate(H5P_FILE_ACCESS));
    if (registered < 0)
        registered = H5FDregister(&driver);
    /* The 1.8 format has checksums on its structure, and MATLAB reads it. */
    if (error)
        H5Pset_libver_bounds(settings, H5F_LIBVER_V18, H5F_LIBVER_V18);
    return H5Pset_driver(settings, registered, &(disk_settings){descriptor, error}) < 0
               ? H5I_INVALID_HID
               : settings;
}
