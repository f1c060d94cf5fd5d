/* The rank of each group of channels, and the directions that its signals can take. */
#include "inverse/setup/setup.h"
#include "linalg/factor.h"

#include <string.h>

/* An eigenvalue is nothing if it is below NOTHING times the greatest; or below LITTLE times the
 * greatest and after a fall by CLIFF, which is what single precision leaves of a zero. */
static const double NOTHING = 1e-12, LITTLE = 1e-6, CLIFF = 1e3;

/* Among the weaker eigenvalues a lesser fall will do: cleaned signals are often stored in 16 bits.
 */
static const double LATE_CLIFF = 100;

/* Maxwell filtering leaves 60 to 80 dimensions, and ICA over half. Fewer in a signal suggest a
 * simulation. */
enum { LEAST_MAXWELL_RANK = 40, LEAST_CLEANED_RANK = 12 };

typedef struct {
    const char *name;
    size_t *channels, count;
    matrix patterns;
    size_t free, rank; /* what the patterns leave; what the signals have */
    matrix covariance; /* that tells which directions those are */
} channel_group;

static pial_status take_block(matrix *out, pool *memory, matrix from, const channel_group *group)
{
    TRY(matrix_new(out, memory, group->count, group->count));
    for (size_t i = 0; i < group->count; i++)
        for (size_t j = 0; j < group->count; j++)
            AT(*out, i, j) = AT(from, group->channels[i], group->channels[j]);
    return PIAL_OK;
}

/* No pattern spans two groups, but an orthonormal row may mix those of several. */
static pial_status take_patterns(channel_group *group, pool *memory, matrix all)
{
    SCRATCH(scratch);
    matrix part, u;
    double *values;
    size_t own = 0;
    TRY(matrix_new(&part, scratch, all.rows, group->count));
    for (size_t k = 0; k < all.rows; k++)
        for (size_t i = 0; i < group->count; i++)
            AT(part, k, i) = AT(all, k, group->channels[i]);
    TRY(matrix_svd(&values, &u, &group->patterns, memory, part));
    while (own < group->patterns.rows && values[own] > 0.5)
        own++;
    group->patterns.rows = own;
    group->rank = group->free = group->count - own;
    return PIAL_OK;
}

static size_t least_cleaned_rank(const channel_group *group)
{
    size_t half = MAX(group->free / 2, (size_t)LEAST_CLEANED_RANK);
    return same_text(group->name, "meg") ? MIN(half, (size_t)LEAST_MAXWELL_RANK) : half;
}

static size_t count_eigenvalues(const double *values, const channel_group *group)
{
    size_t late = least_cleaned_rank(group);
    for (size_t k = 0; k < group->free; k++) {
        /* A fall after the first few is what huge channels make. */
        bool little = k > group->free / 8 && values[k] < LITTLE * values[0];
        double cliff = k >= late ? LATE_CLIFF : little ? CLIFF : INFINITY;
        if (!(values[k] > NOTHING * values[0]) || (k && values[k] * cliff < values[k - 1]))
            return k;
    }
    return group->free;
}

/* The group's block of a covariance, with the patterns removed. */
static pial_status projected_block(matrix *out, pool *memory, matrix covariance,
                                   const channel_group *group)
{
    SCRATCH(scratch);
    matrix removed;
    TRY(take_block(out, memory, covariance, group));
    TRY(matrix_new(&removed, scratch, group->count, group->patterns.rows));
    project_out(*out, removed, group->patterns);
    matrix_product(removed, *out, TRANSPOSED, group->patterns, TRANSPOSED);
    matrix_add_product(*out, -1, group->patterns, TRANSPOSED, removed, TRANSPOSED);
    return PIAL_OK;
}

/* Noise may be far greater in some channels than in others without lacking any direction. */
static pial_status rank_of(size_t *out, matrix covariance, bool of_noise,
                           const channel_group *group, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    matrix scaled;
    double *values, *scales;
    ALLOCATE(scratch, values, group->count);
    ALLOCATE(scratch, scales, sensors->count);
    kind_variances(scales, covariance, sensors);
    TRY(projected_block(&scaled, scratch, covariance, group));
    for (size_t c = 0; c < sensors->count; c++) {
        double variance = of_noise ? fmax(AT(covariance, c, c), 1e-3 * scales[c]) : scales[c];
        scales[c] = variance > 0 ? 1 / sqrt(variance) : 0;
    }
    for (size_t i = 0; i < group->count; i++)
        for (size_t j = 0; j < group->count; j++)
            AT(scaled, i, j) *= scales[group->channels[i]] * scales[group->channels[j]];
    TRY(matrix_eigenvalues(values, scaled));
    *out = count_eigenvalues(values, group);
    return PIAL_OK;
}

/* Too few samples, or low-pass filtered ones, lack directions too; but then fewer of them lack
 * more. */
static pial_status measure_rank(channel_group *group, const pial_sensors *sensors,
                                rank_evidence evidence)
{
    size_t rank, of_part;
    if (!evidence.values.rows)
        return PIAL_OK;
    TRY(rank_of(&rank, evidence.values, evidence.of_noise, group, sensors));
    of_part = rank;
    if (rank < group->rank && evidence.part.rows)
        TRY(rank_of(&of_part, evidence.part, evidence.of_noise, group, sensors));
    bool for_want_of_samples =
        of_part < rank || (evidence.samples > 0 && (double)rank + 2 >= evidence.samples);
    if (rank < group->rank && !for_want_of_samples &&
        rank >= (evidence.of_noise ? 1 : least_cleaned_rank(group))) {
        group->rank = rank;
        group->covariance = evidence.values;
    }
    return PIAL_OK;
}

/* --rank 64, or --rank meg:64,eeg:50. It is 0 where none is given. */
static pial_status rank_wanted(size_t *out, const channel_group *group, size_t channels,
                               const pial_options *options)
{
    SCRATCH(scratch);
    string_list words;
    TRY(option_values(&words, scratch, options, &option_rank));
    *out = 0;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.items[i], *colon = strchr(word, ':');
        double rank;
        bool named = starts_with(word, "meg:") || starts_with(word, "eeg:") ||
                     starts_with(word, "intracranial:");
        if (!parse_number(&rank, named ? colon + 1 : word) || !(rank >= 1) || rank != floor(rank) ||
            (!named && group->count < channels))
            return MISUSE("--rank takes a count or, with several kinds of channel, counts such as "
                          "meg:64,eeg:50,intracranial:90; not \"%s\".",
                          word);
        if (named && !starts_with(word, group->name))
            continue;
        if (rank > (double)group->free)
            return REFUSE("--rank %s is more than the %zu that the %s channels have after "
                          "referencing and projection.",
                          word, group->free, group->name);
        *out = (size_t)rank;
    }
    return PIAL_OK;
}

static pial_status find_rank(channel_group *group, const problem *task, rank_evidence noise,
                             rank_evidence signals, const pial_options *options)
{
    size_t wanted;
    TRY(rank_wanted(&wanted, group, task->sensors->count, options));
    group->covariance = noise.values.rows ? noise.values : signals.values;
    if (!group->covariance.rows && wanted && wanted < group->free)
        return REFUSE("--rank needs signals that tell which directions to keep.\nGive --noise.");
    TRY(measure_rank(group, task->sensors, noise));
    TRY(measure_rank(group, task->sensors, signals));
    if (wanted)
        group->rank = wanted;
    else if (group->rank < group->free)
        say_note(
            options,
            "the %zu %s channels have rank %zu, as after Maxwell filtering or ICA; --rank sets "
            "another.",
            group->count, group->name, group->rank);
    return PIAL_OK;
}

/* Its first `rank` rows span the group's signals. */
static pial_status basis_of(matrix *out, pool *memory, const channel_group *group)
{
    if (group->rank < group->free) {
        double *values;
        ALLOCATE(memory, values, group->count);
        TRY(projected_block(out, memory, group->covariance, group));
        return matrix_eigen(values, *out);
    }
    TRY(matrix_new(out, memory, group->count, group->count));
    TRY(complete_basis(*out, group->patterns));
    *out = matrix_rows(*out, group->patterns.rows, group->free);
    return PIAL_OK;
}

pial_status find_subspace(matrix *out, const setup *steps, const problem *task, rank_evidence noise,
                          rank_evidence signals, const pial_options *options)
{
    size_t channels = task->sensors->count, rank = 0;
    TRY(matrix_new(out, steps->memory, channels, channels));
    for (int kind = 0; kind < KIND_COUNT; kind++) {
        SCRATCH(scratch);
        channel_group group = {.name = kind == KIND_MAG    ? "meg"
                                       : kind == KIND_ECOG ? "intracranial"
                                                           : kind_name((channel_kind)kind)};
        for (size_t c = 0; c < channels; c++)
            if (steps->groups[c] == kind)
                APPEND(scratch, group.channels, group.count, c);
        if (!group.count)
            continue;
        matrix basis;
        TRY(take_patterns(&group, scratch, steps->patterns));
        TRY(find_rank(&group, task, noise, signals, options));
        TRY(basis_of(&basis, scratch, &group));
        for (size_t r = 0; r < group.rank; r++, rank++)
            for (size_t i = 0; i < group.count; i++)
                AT(*out, rank, group.channels[i]) = AT(basis, r, i);
    }
    if (!rank)
        return REFUSE("the reference and the projectors leave nothing of these %zu channels.\n"
                      "Pick more channels.",
                      channels);
    *out = matrix_rows(*out, 0, rank);
    return PIAL_OK;
}
