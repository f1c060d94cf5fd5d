#include "view/figure.h"

#include "base/rows.h"
#include "io/format.h"

#include <math.h>

// clang-format off
#define ROWS(ROW, T) \
    ROW(T, map) \
    ROW(T, metrics) \
    ROW(T, frames) \
    ROW(T, dipoles) \
    ROW(T, waveforms) \
    ROW(T, counts) \
    ROW(T, butterfly) \
    ROW(T, topography) \
    ROW(T, spectrum) \
    ROW(T, conditioning) \
    ROW(T, curves) \
    ROW(T, alignment)
// clang-format on

DEFINE_TABLE(figure, figures, ROWS);

const option option_figure = {
    .name = "figure",
    .type = OPTION_LIST,
    .value = "A,B",
    .choices = CHOICES_OF(ROWS),
    .help = "what each -o that ends in .png, .svg or .pdf shows, in place of the usual"};
const option option_surface = {.name = "surface",
                               .type = OPTION_TEXT,
                               .choices = "pial|white|inflated",
                               .value = "SHAPE",
                               .help = "the shape of the cortex, in place of that of the sources"};
const option option_views = {
    .name = "views",
    .type = OPTION_LIST,
    .choices = "left|right|above|below|behind|front|left-medial|right-medial",
    .value = "A,B",
    .help = "the views of the cortex, in place of those that show the peaks"};
const option option_times = {.name = "times",
                             .type = OPTION_NUMBERS,
                             .unit = IN_MS,
                             .value = "A,B",
                             .help = "of the frames or topographies"};
const option option_threshold = {.name = "threshold",
                                 .type = OPTION_NUMBER,
                                 .range = FRACTION,
                                 .fallback = "0.4",
                                 .value = "X",
                                 .help = "the share of a map's range that stays grey"};

const option *const figure_options[] = {&option_figure, &option_surface,   &option_views,
                                        &option_times,  &option_threshold, NULL};

bool is_figure_path(const char *path)
{
    return ends_with(path, ".png") || ends_with(path, ".svg") || ends_with(path, ".pdf");
}

static pial_status choose(const figure **out, const figure_subject *subject, const char *name)
{
    mention possible = {0};
    int best = 0;
    *out = NULL;
    for (size_t i = 0; figures[i]; i++) {
        int merit = figures[i]->suits(subject);
        if (merit)
            mention_add(&possible, "%s", figures[i]->name);
        if (merit > best && (!name || same_text(name, figures[i]->name))) {
            best = merit;
            *out = figures[i];
        }
    }
    if (*out)
        return PIAL_OK;
    if (name && possible.count)
        return MISUSE("--figure %s cannot be drawn of this result.\nThese can: %s.", name,
                      possible.text);
    return MISUSE("there is no figure of this result (%s)%s.\nWrite it in another format.",
                  noun_name(subject->item->noun),
                  subject->item->noun == NOUN_ESTIMATE ? ", whose sources have no positions" : "");
}

pial_status figure_write(const figure_subject *subject, const char *name, const char *path,
                         output_files *files, const pial_options *options)
{
    SCRATCH(scratch);
    const figure *chosen;
    canvas page = {.memory = scratch, .path = path};
    TRY(options_check(options, figure_options));
    TRY(choose(&chosen, subject, name));
    TRY(output_open(&page.stream, files, path));
    TRY(chosen->draw(&page, subject, options));
    return canvas_finish(&page);
}

pial_status frame_samples(size_t samples[MOST_FRAMES], size_t *count, size_t usual, size_t total,
                          double start, double rate, const pial_options *options)
{
    double times[MOST_FRAMES];
    size_t given = option_numbers(times, MOST_FRAMES, options, &option_times);
    if (given > MOST_FRAMES)
        return MISUSE("--times can name at most %d.", MOST_FRAMES);
    *count = given ? given : MIN(usual, total);
    for (size_t i = 0; i < *count; i++) {
        double sample = given ? round((times[i] - start) * rate)
                              : floor(((double)i + 0.5) * (double)total / (double)*count);
        if (sample < 0 || sample >= (double)total)
            return REFUSE(
                "--times %s reaches outside the result.\nChoose times from %.1f to %.1f ms.",
                option_text(options, &option_times), 1e3 * start,
                1e3 * (start + (double)(total - 1) / rate));
        samples[i] = (size_t)sample;
    }
    return PIAL_OK;
}

static pial_status write_usual(const void *item, const char *path, output_files *files,
                               const pial_options *options)
{
    return figure_write(&(figure_subject){.item = item}, option_text(options, &option_figure), path,
                        files, options);
}

const format format_figure = {
    .name = "Figure", .noun = NOUN_ANY, .extensions = ".png .svg .pdf", .write = write_usual};
