#include "model/estimate.h"
#include "io/h5/h5.h"
#include "model/recording.h"

static pial_status fill(matrix out, const void *item, size_t layer, size_t row, size_t column)
{
    return estimate_read(out, item, layer, row, column);
}

static pial_status read_values(matrix out, const pial_estimate *estimate, size_t epoch,
                               size_t first_source, size_t first_sample)
{
    TRY_AT(estimate->base.path,
           h5_read_tile(out, estimate->state, epoch, first_source, first_sample));
    return PIAL_OK;
}

/* The columns of structs that start with a dipole. */
static void lay_out_dipoles(h5_group group, void *array, size_t count, size_t stride,
                            const pial_estimate *estimate)
{
    static const struct {
        const char *name;
        h5_type type;
        size_t offset;
    } columns[] = {{"source", AS_INDEX, offsetof(dipole, source)},
                   {"position", AS_VECTOR, offsetof(dipole, position)},
                   {"time", AS_REAL, offsetof(dipole, time)},
                   {"orientation", AS_VECTOR, offsetof(dipole, orientation)},
                   {"moment", AS_REAL, offsetof(dipole, moment)},
                   {"goodness_of_fit", AS_REAL, offsetof(dipole, goodness_of_fit)},
                   {"spread", AS_REAL, offsetof(dipole, spread)},
                   {"peak", AS_INDEX, offsetof(dipole, group)}};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        h5_column(group, columns[i].name, columns[i].type,
                  (h5_members){array, count, stride, columns[i].offset});
    for (size_t i = 0; i < count; i++) {
        const dipole *one = (const dipole *)((const char *)array + i * stride);
        h5_require(group, one->source == NO_INDEX || one->source < estimate->sources->count,
                   "source");
        h5_require(group, one->group == NO_INDEX || one->group < estimate->peak_count, "peak");
    }
}

static void lay_out_peaks(h5_group group, pial_estimate *estimate)
{
    _Static_assert(offsetof(peak, dipole) == 0, "a peak starts with its dipole");
    H5_LIST(group, "count", estimate->peaks, estimate->peak_count);
    lay_out_dipoles(group, estimate->peaks, estimate->peak_count, sizeof(peak), estimate);
    H5_COLUMN(group, "value", estimate->peaks, estimate->peak_count, value);
    for (size_t i = 0; i < estimate->peak_count; i++) {
        h5_group one = h5_numbered(group, i);
        H5_ARRAY(one, "waveform", estimate->peaks[i].waveform, estimate->samples);
        h5_json(one, "details", &estimate->peaks[i].details);
    }
}

static void lay_out_extras(h5_group group, pial_estimate *estimate)
{
    H5_LIST(group, "count", estimate->extras, estimate->extra_count);
    H5_COLUMN(group, "name", estimate->extras, estimate->extra_count, name);
    for (size_t i = 0; i < estimate->extra_count; i++) {
        estimate_extra *extra = &estimate->extras[i];
        const char *name = NULL;
        SCRATCH(scratch);
        if (h5_require(group, extra->name, "extras") &&
            h5_try(group, pool_print(&name, scratch, "%zu", i)))
            h5_matrix(group, name, &extra->values);
    }
}

static void lay_out_scan(h5_group group, void *item)
{
    enum { LONGEST_SIDE = 2048 };
    static const char *const sides[] = {"nx", "ny", "nz"};
    mri_scan *scan = item;
    for (size_t axis = 0; axis < 3; axis++) {
        H5_VALUE(group, sides[axis], scan->shape[axis]);
        h5_require(group, scan->shape[axis] && scan->shape[axis] <= LONGEST_SIDE, sides[axis]);
    }
    H5_VALUE(group, "corner", scan->corner);
    H5_VALUE(group, "step", scan->step);
    H5_ARRAY(group, "greys", scan->greys, scan->shape[0] * scan->shape[1] * scan->shape[2]);
    h5_require(group, scan->greys && scan->step > 0 && is_finite(scan->corner), "mri");
}

static void lay_out_context(h5_group group, pial_estimate *estimate)
{
    static const h5_noun h5_scan = {NOUN_INTERNAL, sizeof(mri_scan), lay_out_scan};
    h5_json(group, "origin", &estimate->origin);
    h5_object(group, "signals", &h5_recording, &estimate->signals);
    h5_object(group, "outline", &h5_surface, &estimate->outline);
    h5_object(group, "mri", &h5_scan, &estimate->mri);
}

static void lay_out(h5_group group, void *item)
{
    pial_estimate *estimate = item;
    h5_object(group, "sources", &h5_sources, &estimate->sources);
    h5_object(group, "sensors", &h5_sensors, &estimate->sensors);
    if (!h5_require(group, estimate->sources, "sources") || !estimate->sources)
        return;
    H5_VALUE(group, "method", estimate->method);
    H5_VALUE(group, "unplaced", estimate->unplaced);
    H5_VALUE(group, "epochs", estimate->epochs);
    H5_VALUE(group, "samples", estimate->samples);
    h5_within(group, LIMIT_SEGMENTS, estimate->epochs);
    h5_within(group, LIMIT_SAMPLES, estimate->samples);
    H5_VALUE(group, "start", estimate->start);
    H5_VALUE(group, "rate", estimate->rate);
    H5_VALUE(group, "unit", estimate->unit);
    H5_ARRAY(group, "map", estimate->map, estimate->sources->count);
    H5_VALUE(group, "map_unit", estimate->map_unit);
    H5_VALUE(group, "map_first", estimate->map_first);
    h5_json(group, "details", &estimate->details);
    lay_out_peaks(h5_child(group, "peaks"), estimate);
    h5_group dipoles = h5_child(group, "dipoles");
    H5_LIST(dipoles, "count", estimate->dipoles, estimate->dipole_count);
    lay_out_dipoles(dipoles, estimate->dipoles, estimate->dipole_count, sizeof(dipole), estimate);
    lay_out_extras(h5_child(group, "extras"), estimate);
    lay_out_context(group, estimate);
    h5_require(group, estimate->rate > 0 && isfinite(estimate->rate + estimate->start), "rate");
    h5_require(group, estimate->epochs && estimate->samples, "samples");
    h5_tiles tiles = {.shape = {estimate->epochs, estimate->sources->count, estimate->samples},
                      .fill = fill,
                      .item = estimate};
    void *stored = h5_tiled(group, "values", &tiles);
    if (group.reading) {
        estimate->state = stored;
        estimate->read = read_values;
        estimate->unit = estimate->unit ? estimate->unit : "";
        estimate->map_unit = estimate->map_unit ? estimate->map_unit : "";
    }
}

static const h5_noun h5_estimate = {NOUN_ESTIMATE, sizeof(pial_estimate), lay_out};
H5_FUNCTIONS(h5_estimate)
const format format_h5_estimate = H5_ROW(NOUN_ESTIMATE);
