#include "io/mat/soundness.h"

#include "io/bytes.h"

#include <zlib.h>

static bool type_is_sound(hid_t type)
{
    size_t size = H5Tget_size(type);
    switch (H5Tget_class(type)) {
    case H5T_FLOAT:
        return H5Tequal(type, size == 4 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE) > 0 ||
               H5Tequal(type, size == 4 ? H5T_IEEE_F32BE : H5T_IEEE_F64BE) > 0;
    case H5T_INTEGER:
        return size && size <= 8 && H5Tget_precision(type) == 8 * size && H5Tget_offset(type) == 0;
    case H5T_REFERENCE:
        return size == sizeof(hobj_ref_t);
    default: /* Values of other types are never read. */
        return size;
    }
}

/* All chunks have one shape, so the first tells whether that is stated rightly. */
static bool first_chunk_has(size_t size, hid_t dataset, hid_t settings, uint64_t file_size)
{
    SCRATCH(scratch);
    const hsize_t origin[H5S_MAX_RANK + 1] = {0};
    hsize_t stored = 0;
    uint32_t skipped = 0;
    if (H5Dget_chunk_storage_size(dataset, origin, &stored) < 0 || !stored)
        return H5Dget_storage_size(dataset) == 0;
    if (H5Pget_filter_by_id2(settings, H5Z_FILTER_DEFLATE, NULL, NULL, NULL, 0, NULL, NULL) < 0)
        return stored >= size;
    if (stored > file_size || size / BEST_DEFLATE_RATIO > stored)
        return false;
    unsigned char *packed = pool_allocate(scratch, stored, 1, 1);
    unsigned char *plain = pool_allocate(scratch, size, 1, 1);
    uLongf got = size;
    if (!packed || !plain || H5Dread_chunk(dataset, H5P_DEFAULT, origin, &skipped, packed) < 0)
        return false;
    return skipped ? stored >= size
                   : uncompress(plain, &got, packed, stored) == Z_OK && got == size;
}

bool mat_dataset_is_sound(hid_t dataset, uint64_t file_size)
{
    SCRATCH(scratch);
    hsize_t sizes[H5S_MAX_RANK], most[H5S_MAX_RANK], chunk[H5S_MAX_RANK] = {0};
    hid_t type = h5_keep(scratch, H5Dget_type(dataset));
    hid_t settings = h5_keep(scratch, H5Dget_create_plist(dataset));
    int rank = H5Sget_simple_extent_dims(h5_keep(scratch, H5Dget_space(dataset)), sizes, most);
    H5D_layout_t layout = H5Pget_layout(settings);
    if (rank < 0 || !type_is_sound(type) || H5Pget_external_count(settings) != 0 ||
        (layout == H5D_CHUNKED && H5Pget_chunk(settings, H5S_MAX_RANK, chunk) != rank))
        return false;
    double whole = (double)H5Tget_size(type), piece = whole;
    for (int axis = 0; axis < rank; axis++) {
        if (sizes[axis] > most[axis])
            return false;
        whole *= (double)sizes[axis];
        piece *= (double)chunk[axis];
    }
    if (layout == H5D_CHUNKED)
        return piece <= UINT32_MAX && first_chunk_has((size_t)piece, dataset, settings, file_size);
    double stored = (double)H5Dget_storage_size(dataset);
    return layout != H5D_VIRTUAL && (stored == whole || (stored == 0 && layout == H5D_CONTIGUOUS));
}
