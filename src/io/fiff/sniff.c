/* What a FIFF file holds. The tags are followed only until that is clear, since a gzipped file has
 * to be unpacked as far as they go. */
#include "io/fiff/content.h"

#include <string.h>

enum { MOST_TAGS = 1000000, MOST_BACKWARD_LINKS = 32 };

typedef struct {
    noun noun; /* NOUN_ANY while unknown */
    bool settled, has_parent_measurement;
} verdict;

static void see_block(verdict *found, int kind)
{
    switch (kind) {
    case BLOCK_RAW:
    case BLOCK_CONTINUOUS:
    case BLOCK_SHIELDED_RAW:
    case BLOCK_PROCESSED:
    case BLOCK_AVERAGE:
        *found = (verdict){.noun = NOUN_RECORDING, .settled = true};
        break;
    case BLOCK_COVARIANCE:
        *found = (verdict){.noun = NOUN_COVARIANCE, .settled = true};
        break;
    case BLOCK_FORWARD:
        *found = (verdict){.noun = NOUN_LEADFIELD, .settled = true};
        break;
    case BLOCK_PARENT_MEASUREMENT:
        found->has_parent_measurement = true;
        break;
    case BLOCK_SOURCE_SPACE:
        found->settled = found->has_parent_measurement;
        found->noun = found->settled ? NOUN_LEADFIELD : NOUN_SOURCES;
        break;
    case BLOCK_SURFACE:
        found->settled = found->noun == NOUN_SURFACE;
        found->noun = found->settled ? NOUN_HEAD : NOUN_SURFACE;
        break;
    case BLOCK_INFO:
        found->noun = NOUN_SENSORS;
        break;
    case BLOCK_POINTS:
        found->noun = found->noun == NOUN_ANY ? NOUN_SENSORS : found->noun;
        break;
    case BLOCK_EVENTS:
    case BLOCK_ANNOTATIONS:
        found->noun = found->noun == NOUN_ANY ? NOUN_EVENTS : found->noun;
        break;
    default:
        break;
    }
}

static bool read_whole(unsigned char *out, byte_stream *stream, uint64_t place, size_t size)
{
    size_t got;
    return byte_stream_read(&got, out, stream, place, size) == PIAL_OK && got == size;
}

static noun noun_held(const probe *file)
{
    SCRATCH(scratch);
    verdict found = {0};
    byte_stream stream;
    unsigned char head[TAG_HEADER_SIZE];
    uint64_t place = 0;
    int depth = 0, backward_links = 0;
    if (byte_stream_open(&stream, scratch, file->path) != PIAL_OK)
        return NOUN_ANY;
    for (int tags = 0; !found.settled && tags < MOST_TAGS && backward_links < MOST_BACKWARD_LINKS &&
                       place <= INT32_MAX;
         tags++) {
        if (!read_whole(head, &stream, place, TAG_HEADER_SIZE))
            return depth > 0 ? NOUN_ANY : found.noun;
        int kind = fiff_decode_integer(head), size = fiff_decode_integer(head + 8);
        int next = fiff_decode_integer(head + 12);
        depth += (kind == TAG_BLOCK_START) - (kind == TAG_BLOCK_END);
        if (kind == TAG_BLOCK_START && size == 4 &&
            read_whole(head, &stream, place + TAG_HEADER_SIZE, 4))
            see_block(&found, fiff_decode_integer(head));
        if (kind == TAG_TRANSFORM && found.noun == NOUN_ANY)
            found.noun = NOUN_TRANSFORM;
        if (next < 0)
            return found.noun;
        if (size < 0)
            return NOUN_ANY;
        uint64_t end = place + TAG_HEADER_SIZE + (uint64_t)size;
        place = next ? (uint64_t)next : end;
        backward_links += place < end;
    }
    return found.settled ? found.noun : NOUN_ANY;
}

sniff_score fiff_sniff(const probe *file, noun wanted)
{
    static const unsigned char signature[] = {0, 0, 0, TAG_FILE_ID, 0, 0, 0, TYPE_ID};
    if (file->start_size < sizeof signature ||
        memcmp(file->start, signature, sizeof signature) != 0)
        return SNIFF_NO;
    noun held = probe_noun(file, noun_held);
    /* One surface is also a head of one layer, with its conductivity. */
    if (held == wanted || (held == NOUN_SURFACE && wanted == NOUN_HEAD))
        return SNIFF_CERTAIN;
    /* Any reader can say what is wrong with a damaged file. */
    return held == NOUN_ANY ? SNIFF_LIKELY : SNIFF_NO;
}
