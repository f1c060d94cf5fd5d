#include "io/bytes.h"

#include "base/limits.h"
#include "base/shortage.h"
#include "base/words.h"
#include "io/fence.h"
#include "io/in_use.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static pial_status cannot_read(const char *path)
{
    if (errno == ENOENT)
        return FAIL(PIAL_ERROR_SYSTEM, "%s: there is no such file.", path);
    return FAIL(PIAL_ERROR_SYSTEM, "%s: cannot be read: %s.", path, strerror(errno));
}

/* Opening a pipe would wait for ever, and a device may never end. */
static pial_status size_of_file(uint64_t *out, const char *path)
{
    struct stat facts;
    TRY(fence_check(path));
    if (stat(path, &facts) != 0)
        return cannot_read(path);
    if (!S_ISREG(facts.st_mode))
        return REFUSE("%s: this is a %s, where a file is needed.", path,
                      S_ISDIR(facts.st_mode) ? "folder" : "pipe or a device");
    *out = (uint64_t)facts.st_size;
    return PIAL_OK;
}

static void close_packed(void *file)
{
    gzclose(file);
}

pial_status byte_stream_open(byte_stream *out, pool *memory, const char *path)
{
    *out = (byte_stream){.path = path};
    TRY(size_of_file(&out->stored_size, path));
    out->packed = gzopen(path, "rbe");
    if (!out->packed)
        return errno == ENOMEM ? shortage(0) : cannot_read(path);
    return pool_defer(memory, close_packed, out->packed);
}

pial_status byte_stream_read(size_t *got, void *out, byte_stream *stream, uint64_t offset,
                             size_t size)
{
    /* In a plain file, gzseek() would drop what is buffered. */
    unsigned char skipped[1 << 13];
    uint64_t gap = offset - stream->place;
    int error = Z_OK;
    if (gap > sizeof skipped)
        gzseek(stream->packed, (z_off_t)offset, SEEK_SET);
    else if (gap)
        gzread(stream->packed, skipped, (unsigned)gap);
    *got = (uint64_t)gztell(stream->packed) == offset ? gzfread(out, 1, size, stream->packed) : 0;
    stream->place = (uint64_t)gztell(stream->packed);
    gzerror(stream->packed, &error);
    if (error == Z_OK || *got == size)
        return PIAL_OK;
    if (error == Z_ERRNO)
        return cannot_read(stream->path);
    if (error == Z_MEM_ERROR)
        return shortage(0);
    return REFUSE("%s: the compressed data are %s.\nCopy or export the file again.", stream->path,
                  error == Z_BUF_ERROR ? "cut off" : "damaged");
}

/* Unpacks the rest of a stream without keeping it, so that a huge one takes no memory. One that is
 * large and nearly all repeats is refused early, since reaching the limit takes ten seconds. */
static pial_status measure_rest(size_t *size, byte_stream *stream, size_t most)
{
    enum { PIECE = 1 << 18, LARGE = 1000000000, UNLIKELY_RATIO = 200 };
    SCRATCH(scratch);
    unsigned char *piece;
    ALLOCATE(scratch, piece, PIECE);
    for (size_t got = PIECE; got == PIECE && *size < most; *size += got) {
        TRY(byte_stream_read(&got, piece, stream, *size, PIECE));
        TRY_AT(stream->path, check_limit(LIMIT_UNPACKED, (double)(*size + got)));
        if (*size > LARGE && *size / UNLIKELY_RATIO > (size_t)gzoffset(stream->packed))
            return REFUSE("%s: it unpacks to over 1 GB and over %d times its size, which is past "
                          "pial's limit.\nIf it is not damaged, unpack it first.",
                          stream->path, UNLIKELY_RATIO);
    }
    return PIAL_OK;
}

pial_status bytes_load_start(bytes *out, pool *memory, const char *path, size_t most)
{
    enum { USUAL_RATIO = 4, LEAST_ROOM = 1 << 14 };
    SCRATCH(scratch);
    byte_stream stream;
    unsigned char *data;
    TRY(byte_stream_open(&stream, scratch, path));
    size_t size, room = stream.stored_size + 1;
    if (!gzdirect(stream.packed))
        room = MIN(USUAL_RATIO * room + LEAST_ROOM, limit_of(LIMIT_UNPACKED));
    room = MIN(room, most);
    ALLOCATE(memory, data, room + 1);
    TRY(byte_stream_read(&size, data, &stream, 0, room));
    if (size == room && room < most) {
        pool_free(memory, data);
        TRY(measure_rest(&room, &stream, most));
        room = MIN(room, most);
        ALLOCATE(memory, data, room + 1);
        TRY(byte_stream_read(&size, data, &stream, 0, room));
    }
    *out = (bytes){data, size};
    return PIAL_OK;
}

pial_status bytes_load(bytes *out, pool *memory, const char *path)
{
    TRY(in_use_as_input(path));
    return bytes_load_start(out, memory, path, SIZE_MAX);
}

static void close_stream(void *stream)
{
    fclose(stream);
}

pial_status byte_file_open(byte_file *out, pool *memory, const char *path)
{
    *out = (byte_file){0};
    /* Raw samples can start with gzip's signature by chance, so the name must agree. */
    if (ends_with(path, ".gz")) {
        bytes all;
        TRY(bytes_load(&all, memory, path));
        *out = (byte_file){.size = all.size, .unpacked = all.data};
        return PIAL_OK;
    }
    TRY(in_use_as_input(path));
    TRY(size_of_file(&out->size, path));
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return cannot_read(path);
    out->descriptor = fileno(stream);
    return pool_defer(memory, close_stream, stream);
}

pial_status byte_file_hold_start(byte_file *file, pool *memory, size_t most)
{
    unsigned char *start;
    size_t size = MIN(most, file->size);
    if (file->unpacked)
        return PIAL_OK;
    ALLOCATE(memory, start, size + 1);
    TRY(byte_file_read(start, file, 0, size));
    file->start = (bytes){start, size};
    return PIAL_OK;
}

pial_status check_fits(uint64_t total, uint64_t offset, uint64_t count, uint64_t size)
{
    if (offset <= total && (!size || count <= (total - offset) / size))
        return PIAL_OK;
    return REFUSE("the file is cut off or damaged: it has %.0f bytes, and its content needs "
                  "%.0f.\nCopy or export it again.",
                  (double)total, (double)offset + (double)count * (double)size);
}

pial_status byte_file_read(void *out, const byte_file *file, uint64_t offset, size_t size)
{
    TRY(check_fits(file->size, offset, size, 1));
    if (file->unpacked || offset + size < file->start.size) {
        memcpy(out, (file->unpacked ? file->unpacked : file->start.data) + offset, size);
        return PIAL_OK;
    }
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(file->descriptor, (char *)out + done, size - done, (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return FAIL(PIAL_ERROR_SYSTEM, "reading failed: %s.",
                        got ? strerror(errno) : "the file has become shorter");
        done += (size_t)MAX(got, 0);
    }
    return PIAL_OK;
}

size_t number_size(number_type type)
{
    static const size_t sizes[] = {[U8] = 1,  [I8] = 1,  [U16] = 2, [I16] = 2, [I24] = 3, [U32] = 4,
                                   [I32] = 4, [U64] = 8, [I64] = 8, [F32] = 4, [F64] = 8};
    return sizes[type];
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "pial runs on little-endian processors");

#define DECODE(type, bits_type, swap)                                                              \
    for (size_t i = 0; i < count; i++) {                                                           \
        bits_type bits;                                                                            \
        type value;                                                                                \
        memcpy(&bits, in + i * sizeof bits, sizeof bits);                                          \
        bits = order == BIG_FIRST ? swap(bits) : bits;                                             \
        memcpy(&value, &bits, sizeof value);                                                       \
        out[i] = (double)value;                                                                    \
    }                                                                                              \
    return

void decode_numbers(double *out, const void *from, size_t count, number_type type, byte_order order)
{
    const unsigned char *in = from;
    switch (type) {
    case U8:
    case I8:
        for (size_t i = 0; i < count; i++)
            out[i] = type == I8 && in[i] > INT8_MAX ? in[i] - 256 : in[i];
        return;
    case U16:
        DECODE(uint16_t, uint16_t, __builtin_bswap16);
    case I16:
        DECODE(int16_t, uint16_t, __builtin_bswap16);
    case U32:
        DECODE(uint32_t, uint32_t, __builtin_bswap32);
    case I32:
        DECODE(int32_t, uint32_t, __builtin_bswap32);
    case U64:
        DECODE(uint64_t, uint64_t, __builtin_bswap64);
    case I64:
        DECODE(int64_t, uint64_t, __builtin_bswap64);
    case F32:
        DECODE(float, uint32_t, __builtin_bswap32);
    case F64:
        DECODE(double, uint64_t, __builtin_bswap64);
    case I24:
        for (size_t i = 0; i < count; i++, in += 3) {
            int32_t value = order == BIG_FIRST ? in[0] << 16 | in[1] << 8 | in[2]
                                               : in[2] << 16 | in[1] << 8 | in[0];
            out[i] = (value ^ 0x800000) - 0x800000;
        }
    }
}

double decode_number(const void *from, number_type type, byte_order order)
{
    double value = 0;
    decode_numbers(&value, from, 1, type, order);
    return value;
}

static uint64_t bits_of(double value, number_type type)
{
    uint64_t bits = 0;
    float narrow = (float)value;
    if (type == F64)
        memcpy(&bits, &value, sizeof value);
    else if (type == F32)
        memcpy(&bits, &narrow, sizeof narrow);
    else
        bits = fabs(value) < 0x1p63 ? (uint64_t)(int64_t)value : 0;
    return bits;
}

void write_numbers(FILE *stream, const double *values, size_t count, number_type type,
                   byte_order order)
{
    enum { BATCH = 2048 };
    size_t size = number_size(type);
    if (type == F64 && order == LITTLE_FIRST) {
        fwrite(values, size, count, stream);
        return;
    }
    unsigned char packed[(BATCH + 1) * sizeof(uint64_t)];
    for (size_t first = 0; first < count; first += BATCH) {
        size_t batch = MIN(count - first, (size_t)BATCH);
        for (size_t i = 0; i < batch; i++) {
            uint64_t bits = bits_of(values[first + i], type);
            bits = order == BIG_FIRST ? __builtin_bswap64(bits) >> (64 - 8 * size) : bits;
            memcpy(packed + i * size, &bits, sizeof bits);
        }
        fwrite(packed, size, batch, stream);
    }
}

void write_number(FILE *stream, double value, number_type type, byte_order order)
{
    write_numbers(stream, &value, 1, type, order);
}

char *put_letter(char *to, uint32_t code)
{
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
        code = 0xFFFD;
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (char)(leads[more] | code >> 6 * more);
    while (more--)
        *to++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return to;
}
