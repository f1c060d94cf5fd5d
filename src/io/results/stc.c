/* MNE's source time courses (.stc) and single maps (.w). A cortex is a pair of files, -lh and -rh;
 * other sources go into -vl. */
#include "io/bytes.h"
#include "io/format.h"
#include "io/results/frames.h"
#include "io/vertex_values.h"

enum { STC_HEADER = 12, W_HEADER = 5, W_ROW = 7, MOST_PARTS = 3, MOST_24_BITS = 0xFFFFFF };

static sniff_score sniff_stc(const probe *file)
{
    return ends_with(file->name, ".stc") ? SNIFF_CERTAIN : SNIFF_NO;
}

static sniff_score sniff_w(const probe *file)
{
    return ends_with(file->name, ".w") ? SNIFF_CERTAIN : SNIFF_NO;
}

static size_t count_at(const unsigned char *at, number_type type)
{
    return (size_t)(int64_t)decode_number(at, type, BIG_FIRST) &
           (type == I24 ? MOST_24_BITS : UINT32_MAX);
}

static pial_status read_stc(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    bytes all;
    matrix values;
    uint32_t *vertices;
    double times[2];
    TRY(bytes_load(&all, scratch, file->path));
    TRY(check_fits(all.size, 0, STC_HEADER, 1));
    decode_numbers(times, all.data, 2, F32, BIG_FIRST);
    size_t count = count_at(all.data + 8, U32), at = STC_HEADER + 4 * (count + 1);
    TRY(check_fits(all.size, STC_HEADER, count + 1, 4));
    size_t samples = count_at(all.data + at - 4, U32);
    TRY(check_fits(all.size, at, samples, 4 * count));
    /* The file of an empty hemisphere has no size to bound its samples by. */
    if (!isfinite(times[0]) || !samples || (!count && samples > MOST_24_BITS) ||
        (samples > 1 && !(times[1] > 0 && isfinite(times[1]))))
        return REFUSE("its times are damaged.\nCopy or export it again.");
    TRY(vertex_values_new(&estimate, &values, &vertices, count, samples, file->path));
    estimate->start = 1e-3 * times[0];
    if (samples > 1)
        estimate->rate = 1e3 / times[1];
    for (size_t v = 0; v < count; v++) {
        vertices[v] = (uint32_t)count_at(all.data + STC_HEADER + 4 * v, U32);
        for (size_t k = 0; k < samples; k++)
            AT(values, v, k) = decode_number(all.data + at + 4 * (k * count + v), F32, BIG_FIRST);
    }
    *out = retain(estimate);
    return PIAL_OK;
}

static pial_status read_w(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    bytes all;
    matrix values;
    uint32_t *vertices;
    TRY(bytes_load(&all, scratch, file->path));
    TRY(check_fits(all.size, 0, W_HEADER, 1));
    size_t count = count_at(all.data + 2, I24);
    TRY(check_fits(all.size, W_HEADER, count, W_ROW));
    TRY(vertex_values_new(&estimate, &values, &vertices, count, 1, file->path));
    for (size_t v = 0; v < count; v++) {
        const unsigned char *row = all.data + W_HEADER + v * W_ROW;
        vertices[v] = (uint32_t)count_at(row, I24);
        values.data[v] = decode_number(row + 3, F32, BIG_FIRST);
    }
    *out = retain(estimate);
    return PIAL_OK;
}

/* A surface of unknown side is written as the left, unless the name asks otherwise. MNE needs both
 * of a pair, so the other is written empty; but not of one hemisphere that was read from a file. */
static pial_status plan_files(source_part *parts, size_t *count, pool *memory,
                              const pial_estimate *estimate, const char *path, const char *ending)
{
    static const char *const marks[] = {"-vl", "-lh", "-rh"};
    const pial_sources *sources = estimate->sources;
    source_part sides[MOST_PARTS];
    const char *names[MOST_PARTS];
    size_t asked = NO_INDEX;
    for (size_t side = 0; side < MOST_PARTS; side++) {
        TRY(part_of_sources(&sides[side], memory, sources, (hemisphere)side));
        TRY(path_with_mark(&names[side], memory, path, ending, marks[side]));
        asked = same_text(names[side], path) ? side : asked;
    }
    if (sides[HEMISPHERE_NONE].count == sources->count) {
        bool on_surface = sources->set_count && sources->sets[0].shape == SET_SURFACE;
        size_t side = asked != NO_INDEX ? asked : on_surface ? HEMISPHERE_LEFT : HEMISPHERE_NONE;
        source_part all = sides[HEMISPHERE_NONE];
        sides[HEMISPHERE_NONE].count = 0;
        sides[side] = all;
    }
    bool pair = !estimate->unplaced && sides[HEMISPHERE_LEFT].count + sides[HEMISPHERE_RIGHT].count;
    *count = 0;
    for (size_t side = 0; side < MOST_PARTS; side++) {
        sides[side].path = names[side];
        if (sides[side].count || (pair && side != HEMISPHERE_NONE))
            parts[(*count)++] = sides[side];
    }
    return *count ? PIAL_OK : REFUSE("the estimate has no sources.");
}

static pial_status write_stc(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    SCRATCH(scratch);
    const pial_estimate *estimate = item;
    source_part parts[MOST_PARTS];
    FILE *streams[MOST_PARTS];
    frame_reader frames;
    size_t count;
    double *row;
    TRY(frames_open(&frames, scratch, estimate));
    TRY(plan_files(parts, &count, scratch, estimate, path, ".stc"));
    ALLOCATE(scratch, row, estimate->sources->count);
    for (size_t p = 0; p < count; p++) {
        TRY(output_open(&streams[p], files, parts[p].path));
        write_numbers(streams[p], (double[]){1e3 * frames.start, 1e3 / estimate->rate}, 2, F32,
                      BIG_FIRST);
        write_number(streams[p], (double)parts[p].count, U32, BIG_FIRST);
        for (size_t v = 0; v < parts[p].count; v++)
            write_number(streams[p], parts[p].vertices[v], U32, BIG_FIRST);
        write_number(streams[p], (double)frames.count, U32, BIG_FIRST);
    }
    while (frames.next < frames.count) {
        TRY(frames_next(&frames, options));
        for (size_t p = 0; p < count; p++) {
            for (size_t v = 0; v < parts[p].count; v++)
                row[v] = frames.values[parts[p].sources[v]];
            write_numbers(streams[p], row, parts[p].count, F32, BIG_FIRST);
        }
    }
    say_parts(parts, count, path, options);
    return PIAL_OK;
}

/* The estimate's map or, without one, the sample that holds its largest value. */
static pial_status single_map(const double **out, pool *memory, const pial_estimate *estimate,
                              const char *path, const pial_options *options)
{
    frame_reader frames;
    size_t count = estimate->sources->count, best = 0;
    double largest = -1, *kept;
    *out = estimate->map;
    if (*out)
        return PIAL_OK;
    TRY(frames_open(&frames, memory, estimate));
    ALLOCATE(memory, kept, count);
    *out = kept;
    for (size_t k = 0; k < frames.count; k++) {
        double size = 0;
        TRY(frames_next(&frames, options));
        for (size_t s = 0; s < count; s++)
            size = fmax(size, fabs(frames.values[s]));
        if (size <= largest)
            continue;
        matrix_copy(matrix_view(kept, 1, count), matrix_view(frames.values, 1, count));
        largest = size;
        best = k;
    }
    if (frames.count > 1)
        say_note(options, "%s holds one time: that of the largest value, %.1f ms.", path,
                 1e3 * estimate_time(estimate, best));
    return PIAL_OK;
}

static pial_status write_w(const void *item, const char *path, output_files *files,
                           const pial_options *options)
{
    SCRATCH(scratch);
    source_part parts[MOST_PARTS];
    const double *map;
    size_t count;
    TRY(plan_files(parts, &count, scratch, item, path, ".w"));
    TRY(single_map(&map, scratch, item, path, options));
    for (const source_part *part = parts; part < parts + count; part++) {
        FILE *stream;
        if (part->span > MOST_24_BITS)
            return REFUSE("this format numbers at most %d vertices.\nWrite .stc.", MOST_24_BITS);
        TRY(output_open(&stream, files, part->path));
        write_number(stream, 0, I16, BIG_FIRST);
        write_number(stream, (double)part->count, I24, BIG_FIRST);
        for (size_t v = 0; v < part->count; v++) {
            write_number(stream, part->vertices[v], I24, BIG_FIRST);
            write_number(stream, map[part->sources[v]], F32, BIG_FIRST);
        }
    }
    say_parts(parts, count, path, options);
    return PIAL_OK;
}

const format format_stc = {.name = "MNE source time courses",
                           .noun = NOUN_ESTIMATE,
                           .extensions = ".stc",
                           .sniff = sniff_stc,
                           .read = read_stc,
                           .write = write_stc};
const format format_w = {.name = "MNE map",
                         .noun = NOUN_ESTIMATE,
                         .extensions = ".w",
                         .sniff = sniff_w,
                         .read = read_w,
                         .write = write_w};
