/* A filter is stored multiplied out: its output is weights × whitener × signals. */
#include "inverse/filter.h"
#include "io/h5/h5.h"

static void lay_out_moments(h5_group group, pial_filter *filter)
{
    size_t sources = filter->sources->count;
    matrix blocks =
        filter->to_moment ? matrix_view(filter->to_moment->m[0], sources, 9) : (matrix){0};
    h5_matrix(group, "to_moment", &blocks);
    if (group.reading && blocks.data &&
        h5_require(group, blocks.rows == sources && blocks.columns == 9, "to_moment"))
        filter->to_moment = (block *)blocks.data;
}

static void lay_out(h5_group group, void *item)
{
    SCRATCH(scratch);
    pial_filter *filter = item;
    matrix weights = {0};
    if (!group.reading && h5_try(group, matrix_new(&weights, scratch, filter->patterns.rows,
                                                   filter->patterns.columns)))
        filter_weights(weights, filter, 0);
    H5_VALUE(group, "method", filter->method);
    H5_VALUE(group, "unit", filter->unit);
    H5_VALUE(group, "snr", filter->snr);
    H5_VALUE(group, "components", filter->components);
    H5_VALUE(group, "trials", filter->trials);
    H5_VALUE(group, "noise_known", filter->noise_known);
    h5_object(group, "sensors", &h5_sensors, &filter->sensors);
    h5_object(group, "sources", &h5_sources, &filter->sources);
    h5_matrix(group, "whitener", &filter->whitener);
    h5_matrix(group, "whitened_gain", &filter->gain);
    h5_matrix(group, "weights", &weights);
    if (group.reading) {
        filter->patterns = weights;
        filter->unit = filter->unit ? filter->unit : "";
    }
    bool whole = filter->method && filter->sensors && filter->sources && filter->trials &&
                 (filter->components == 1 || filter->components == 3);
    if (!h5_require(group, whole, "components") || !whole)
        return;
    size_t rows = filter->sources->count * filter->components, rank = filter->whitener.rows;
    h5_require(group,
               rank && filter->whitener.columns == filter->sensors->count &&
                   matrix_is_finite(filter->whitener),
               "whitener");
    h5_require(group,
               filter->gain.rows == rows && filter->gain.columns == rank &&
                   matrix_is_finite(filter->gain) && matrix_sum_of_squares(filter->gain) > 0,
               "whitened_gain");
    h5_require(group, weights.rows == rows && weights.columns == rank && matrix_is_finite(weights),
               "weights");
    H5_ARRAY(group, "map", filter->map, filter->sources->count);
    h5_require(group,
               !filter->map ||
                   matrix_is_finite(matrix_view(filter->map, 1, filter->sources->count)),
               "map");
    lay_out_moments(group, filter);
}

static const h5_noun h5_filter = {NOUN_FILTER, sizeof(pial_filter), lay_out};
H5_FUNCTIONS(h5_filter)
const format format_h5_filter = H5_ROW(NOUN_FILTER);
