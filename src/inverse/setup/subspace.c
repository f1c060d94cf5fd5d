/* The rank of each group of channels, and the directions that its signals can take. */
#include "inverse/setup/setup.h"
#include "linalg/factor.h"

#include <string.h>

/* An eigenvalue is nothing if it is below NOTHING times the greatest; or below LITTLE times the
 * greatest and after a fall by CLIFF, which is what single precision leaves of a zero. */
static const double NOTHING = 1e-12, LITTLE = 1e-6, CLIFF = 1e3;

/* Maxwell filtering leaves 60 to 80 dimensions. Fewer in a signal suggest a simulation. */
enum { LEAST_MAXWELL_RANK = 40 };

typedef struct {
    const char *name;
    size_t *channels, count;
    matrix patterns;
    size_t free, rank; /* what the patterns leave; what the signals have */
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

static size_t count_eigenvalues(const double *values, size_t most)
{
    size_t rank = 0;
    while (rank < most && values[rank] > NOTHING * values[0] &&
           !(rank && values[rank] < LITTLE * values[0] && values[rank] * CLIFF < values[rank - 1]))
        rank++;
    return rank;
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

static pial_status rank_of(size_t *out, matrix covariance, const channel_group *group,
                           const pial_sensors *sensors)
{
    SCRATCH(scratch);
    matrix scaled;
    double *values, *scales;
    ALLOCATE(scratch, values, group->count);
    ALLOCATE(scratch, scales, sensors->count);
    kind_variances(scales, covariance, sensors);
    TRY(projected_block(&scaled, scratch, covariance, group));
    for (size_t c = 0; c < sensors->count; c++)
        scales[c] = scales[c] > 0 ? 1 / sqrt(scales[c]) : 0;
    for (size_t i = 0; i < group->count; i++)
        for (size_t j = 0; j < group->count; j++)
            AT(scaled, i, j) *= scales[group->channels[i]] * scales[group->channels[j]];
    TRY(matrix_eigenvalues(values, scaled));
    *out = count_eigenvalues(values, group->free);
    return PIAL_OK;
}

/* Too few samples, or low-pass filtered ones, lack directions too; but then fewer of them lack
 * more. */
static pial_status measure_rank(channel_group *group, const pial_sensors *sensors,
                                rank_evidence evidence, const pial_options *options)
{
    size_t rank, of_part;
    TRY(rank_of(&rank, evidence.values, group, sensors));
    of_part = rank;
    if (rank < group->free && evidence.part.rows)
        TRY(rank_of(&of_part, evidence.part, group, sensors));
    bool for_want_of_samples =
        of_part < rank || (evidence.samples > 0 && (double)rank + 2 >= evidence.samples);
    bool plausible =
        evidence.of_noise ? rank > 0 : same_text(group->name, "meg") && rank >= LEAST_MAXWELL_RANK;
    if (rank == group->free || for_want_of_samples || !plausible)
        return PIAL_OK;
    say_note(options,
             "the %zu %s channels have rank %zu, as after Maxwell filtering or ICA; --rank sets "
             "another.",
             group->count, group->name, rank);
    group->rank = rank;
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

static pial_status find_rank(channel_group *group, const problem *task, rank_evidence evidence,
                             const pial_options *options)
{
    size_t wanted;
    TRY(rank_wanted(&wanted, group, task->sensors->count, options));
    if (!evidence.values.rows)
        return wanted && wanted < group->free
                   ? REFUSE(
                         "--rank needs signals that tell which directions to keep.\nGive --noise.")
                   : PIAL_OK;
    if (!wanted)
        return measure_rank(group, task->sensors, evidence, options);
    group->rank = wanted;
    return PIAL_OK;
}

/* Its first `rank` rows span the group's signals. */
static pial_status basis_of(matrix *out, pool *memory, const channel_group *group,
                            matrix covariance)
{
    if (group->rank < group->free) {
        double *values;
        ALLOCATE(memory, values, group->count);
        TRY(projected_block(out, memory, covariance, group));
        return matrix_eigen(values, *out);
    }
    TRY(matrix_new(out, memory, group->count, group->count));
    TRY(complete_basis(*out, group->patterns));
    *out = matrix_rows(*out, group->patterns.rows, group->free);
    return PIAL_OK;
}

pial_status find_subspace(matrix *out, const setup *steps, const problem *task,
                          rank_evidence evidence, const pial_options *options)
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
        TRY(find_rank(&group, task, evidence, options));
        TRY(basis_of(&basis, scratch, &group, evidence.values));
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
