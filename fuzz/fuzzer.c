/* libFuzzer's entry points: pial_fuzz --target=NAME [libFuzzer's flags] FOLDER... Its folders must
 * be absolute paths, as the program moves to a folder of its own. */
#include "targets.h"

#include "base/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's names
int LLVMFuzzerInitialize(const int *count, char *const *const *words);
int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size);
size_t LLVMFuzzerCustomMutator(unsigned char *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(unsigned char *data, size_t size, size_t room);
// NOLINTEND(readability-identifier-naming)

static const fuzz_target *chosen;
static pool lasting;

static void leave(void)
{
    pool_clear(&lasting);
}

int LLVMFuzzerInitialize(const int *count, char *const *const *words)
{
    const char *flag = "--target=", *word = *count > 1 ? (*words)[1] : "";
    for (const fuzz_target *row = fuzz_targets; row->name; row++)
        if (starts_with(word, flag) && same_text(word + strlen(flag), row->name))
            chosen = row;
    if (!chosen || case_enter_folder(&lasting) != PIAL_OK) {
        fprintf(stderr, "%s\n", chosen ? pial_last_error() : "Start with --target=NAME.");
        exit(2);
    }
    return atexit(leave);
}

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size)
{
    fuzz_run(chosen, data, size);
    return 0;
}

static const char *pick(random_stream *draw, const char *words, size_t *length)
{
    size_t count = 1;
    for (const char *letter = words; *letter; letter++)
        count += *letter == ' ';
    for (size_t skipped = random_below(draw, count); skipped; skipped--)
        words += strcspn(words, " ") + 1;
    *length = strcspn(words, " ");
    return words;
}

/* Sets an option that sends a file down another path: another noun, or a writer. */
static void set_option(fuzz_case *given, random_stream *draw)
{
    static const char *const choices[][2] = {
        {"--as", "recording sensors events sources leadfield covariance head surface transform "
                 "estimate dipoles matrix"},
        {"--output", "o.npy o.mat o.fif o-ave.fif o-epo.fif o.edf o.bdf o.h5 o.tsv o.txt o.gii "
                     "o.surf o.stl o.geom o.nii o-lh.stc o-lh.w o.dip o-eve.fif o-annot.fif"},
        {"--partial", "true"},
        {"--transpose", "true"},
        {"--rate", "100"},
        {"--length-unit", "mm m"}};
    const char *const *choice = choices[random_below(draw, COUNT_OF(choices))];
    case_part *part = given->parts;
    while (part < given->parts + given->count && !same_text(part->name, choice[0]))
        part++;
    given->count += part == given->parts + given->count;
    snprintf(part->name, sizeof part->name, "%s", choice[0]);
    part->data = (const unsigned char *)pick(draw, choice[1], &part->size);
}

/* Puts a number from the edge of some type's range in place of one: as text, or as four bytes. */
static size_t set_number(unsigned char *data, size_t size, size_t room, random_stream *draw)
{
    static const uint32_t words[] = {0,          1,          0xFFFFFFFF, 0x7FFFFFFF, 0x80000000,
                                     0x7F800000, 0x7FC00000, 0x7F7FFFFF, 0x7FF80000, 0x7FEFFFFF};
    size_t place = random_below(draw, size), length;
    if (memchr(data, 0, size) && random_below(draw, 4)) {
        uint32_t word = words[random_below(draw, COUNT_OF(words))];
        word = random_below(draw, 2) ? __builtin_bswap32(word) : word;
        place -= random_below(draw, 2) ? place % sizeof word : 0;
        memcpy(data + place, &word, MIN(sizeof word, size - place));
        return size;
    }
    const char *number = pick(draw,
                              "0 -1 1e308 -1e308 1e-320 nan inf 1e19 2147483648 4294967296 "
                              "99999999 18446744073709551615 0.5",
                              &length);
    while (place < size && (data[place] < '0' || data[place] > '9'))
        place++;
    size_t end = place;
    while (end < size && data[end] && strchr("0123456789.", data[end]))
        end++;
    /* Fields of a fixed width stay in place. */
    while (end < size && end < place + length && data[end] == ' ' && end + 1 < size &&
           data[end + 1] == ' ')
        end++;
    if (size - (end - place) + length > room)
        return size;
    memmove(data + place + length, data + end, size - end);
    memcpy(data + place, number, length);
    return size - (end - place) + length;
}

/* Long parts are picked more often; but where a case is about its options or edits, those are. */
static case_part *pick_part(fuzz_case *given, random_stream *draw)
{
    const case_part *edits = case_find(given, "edits");
    if (edits)
        return &given->parts[edits - given->parts];
    case_part *a = &given->parts[random_below(draw, given->count)];
    case_part *b = &given->parts[random_below(draw, given->count)];
    if (case_find(given, "command"))
        return starts_with(a->name, "--") || same_text(a->name, "command") ? a : b;
    a = a->size > b->size ? a : b;
    return same_text(a->name, "--file") ? &given->parts[MIN(1, given->count - 1)] : a;
}

/* Changes one part's content, so that few runs are wasted on the frame around it. */
size_t LLVMFuzzerCustomMutator(unsigned char *data, size_t size, size_t room, unsigned seed)
{
    enum { MOST_BYTES = 1 << 18, MOST_GROWTH = 200 };
    static unsigned char before[MOST_BYTES], changed[MOST_BYTES + MOST_GROWTH];
    random_stream draw = random_start(seed, 0);
    fuzz_case given;
    size = MIN(size, (size_t)MOST_BYTES);
    memcpy(before, data, size);
    case_parse(&given, before, size);
    size_t way = random_below(&draw, 100);
    if (!given.count || given.count == MOST_PARTS || (way == 0 && !case_find(&given, "edits")))
        return LLVMFuzzerMutate(data, size, room);
    case_part *part = pick_part(&given, &draw);
    if (way == 1 && !same_text(part->name, "edits")) {
        *part = given.parts[--given.count];
    } else if (way < 6 && !case_find(&given, "command")) {
        set_option(&given, &draw);
    } else {
        memcpy(changed, part->data, part->size);
        part->data = changed;
        part->size = way < 26 && part->size
                         ? set_number(changed, part->size, part->size + MOST_GROWTH, &draw)
                         : LLVMFuzzerMutate(changed, part->size, part->size + MOST_GROWTH);
    }
    size_t printed = case_print(data, room, &given);
    if (!printed)
        memcpy(data, before, size);
    return printed ? printed : size;
}
