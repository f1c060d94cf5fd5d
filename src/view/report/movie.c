#include "view/estimate_parts.h"
#include "view/report/parts.h"

enum { MOST_LEVELS = 6000000, LONGEST_MOVIE = 2000, SHORTEST_MOVIE = 16, TILE_VALUES = 1 << 21 };

typedef struct {
    size_t bin, count;
    double *times, *scales; /* of each frame; the value of level 127 */
    int8_t *levels;         /* frames × sources */
} frames;

static void find_greatest(double *greatest, matrix tile)
{
    for (size_t t = 0; t < tile.columns; t++)
        greatest[t] = 0;
    for (size_t s = 0; s < tile.rows; s++)
        for (size_t t = 0; t < tile.columns; t++) {
            double size = fabs(AT(tile, s, t));
            greatest[t] = size > greatest[t] && size < INFINITY ? size : greatest[t];
        }
}

static void keep_frame(const frames *kept, size_t index, matrix column, double greatest)
{
    kept->scales[index] = greatest;
    for (size_t s = 0; s < column.rows; s++) {
        double level = INT8_MAX * AT(column, s, 0) / greatest;
        kept->levels[index * column.rows + s] = (int8_t)(isfinite(level) ? lrint(level) : INT8_MIN);
    }
}

pial_status pack_movie(json_t *movie, const pial_estimate *estimate, const pial_options *options)
{
    SCRATCH(scratch);
    size_t sources = MAX(estimate->sources->count, 1), samples = estimate->samples;
    size_t most = MIN(MAX(MOST_LEVELS / sources, SHORTEST_MOVIE), LONGEST_MOVIE);
    size_t step = MAX(MIN(TILE_VALUES / sources, samples), 1);
    frames kept = {.bin = MAX((samples + most - 1) / most, 1)};
    kept.count = (samples + kept.bin - 1) / kept.bin;
    matrix tile;
    double *greatest, least = least_shown_score(estimate, options);
    TRY(matrix_new(&tile, scratch, estimate->sources->count, step));
    ALLOCATE(scratch, greatest, step);
    ALLOCATE(scratch, kept.times, kept.count);
    ALLOCATE(scratch, kept.scales, kept.count);
    ALLOCATE_2D(scratch, kept.levels, kept.count, tile.rows);
    for (size_t first = 0; first < samples; first += step) {
        matrix part = matrix_view(tile.data, tile.rows, MIN(step, samples - first));
        TRY(say_progress(options, "drawing the frames", first, samples));
        TRY(estimate_read(part, estimate, 0, 0, first));
        for (size_t s = 0; !isnan(least) && s < part.rows; s++)
            if (estimate->map[s] < least)
                matrix_fill(matrix_rows(part, s, 1), 0);
        find_greatest(greatest, part);
        for (size_t t = 0; t < part.columns; t++) {
            size_t sample = first + t, index = sample / kept.bin;
            if (sample % kept.bin && greatest[t] <= kept.scales[index])
                continue;
            kept.times[index] = estimate_time(estimate, sample);
            keep_frame(&kept, index, matrix_columns(part, t, 1), greatest[t]);
        }
    }
    summary_flag(movie, "gated", !isnan(least));
    summary_count(movie, "samples_per_frame", kept.bin);
    summary_numbers(movie, "times_ms", kept.times, kept.count, 1e3);
    summary_numbers(movie, "scales", kept.scales, kept.count, 1);
    return pack_bytes(movie, "levels", kept.levels, kept.count * tile.rows);
}
