#include "io/channels.h"
#include "io/edf/edf.h"
#include "io/text.h"

#include <string.h>

/* Steps through the header's fields, which are padded with blanks. */
typedef struct {
    const char *next;
    pool *memory;
    const char *path;
    const pial_options *options;
} header_cursor;

static pial_status next_text(const char **out, header_cursor *cursor, size_t width)
{
    char *text;
    TRY(text_decode(&text, cursor->memory, cursor->next, width, cursor->path, cursor->options));
    cursor->next += width;
    *out = trim(text);
    return PIAL_OK;
}

static pial_status next_number(double *out, header_cursor *cursor, size_t width, const char *what)
{
    char text[9] = "";
    memcpy(text, cursor->next, width);
    cursor->next += width;
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    if (!parse_number(out, text) || !isfinite(*out))
        return REFUSE(
            "the EDF header is damaged: %s is not a number.\nCopy or export the file again.", what);
    return PIAL_OK;
}

static pial_status next_count(size_t *out, header_cursor *cursor, size_t width, const char *what)
{
    double value;
    TRY(next_number(&value, cursor, width, what));
    if (value < 0 || value > 1e8 || value != floor(value))
        return REFUSE("the EDF header is damaged: %s is %g.\nCopy or export the file again.", what,
                      value);
    *out = (size_t)value;
    return PIAL_OK;
}

bool edf_is_annotation_label(const char *label)
{
    return starts_with(label, "EDF Annotations") || starts_with(label, "BDF Annotations");
}

/* Annotation signals have ranges too, which mean nothing and may be blank. */
static pial_status read_limits(edf_file *edf, header_cursor *cursor)
{
    for (size_t field = 0; field < 4; field++)
        for (edf_signal *one = edf->signals; one < edf->signals + edf->signal_count; one++) {
            double *limit = (field < 2 ? one->physical : one->digital) + field % 2;
            if (one->holds_annotations)
                cursor->next += 8;
            else
                TRY(next_number(limit, cursor, 8, "the range of a signal"));
        }
    return PIAL_OK;
}

static pial_status read_signals(edf_file *edf, pool *memory, const pial_options *options)
{
    SCRATCH(scratch);
    size_t count = edf->signal_count;
    char *header;
    TRY(check_fits(edf->file.size, EDF_BLOCK, count, EDF_BLOCK));
    ALLOCATE(scratch, header, count * EDF_BLOCK);
    ALLOCATE(memory, edf->signals, count);
    TRY(byte_file_read(header, &edf->file, EDF_BLOCK, count * EDF_BLOCK));
    header_cursor cursor = {header, memory, edf->path, options};
    for (size_t i = 0; i < count; i++) {
        TRY(next_text(&edf->signals[i].label, &cursor, EDF_LABEL));
        edf->signals[i].holds_annotations = edf_is_annotation_label(edf->signals[i].label);
    }
    cursor.next += 80 * count; /* the transducers */
    for (size_t i = 0; i < count; i++)
        TRY(next_text(&edf->signals[i].unit, &cursor, 8));
    TRY(read_limits(edf, &cursor));
    for (size_t i = 0; i < count; i++)
        TRY(next_text(&edf->signals[i].filters, &cursor, 80));
    for (size_t i = 0; i < count; i++) {
        TRY(next_count(&edf->signals[i].samples, &cursor, 8, "a signal's count of samples"));
        edf->signals[i].offset = edf->record_size;
        edf->record_size += edf->signals[i].samples * number_size(edf->type);
    }
    return PIAL_OK;
}

/* A recorder writes the count last, so after a crash it is -1, 0 or behind: the size is trusted. */
static pial_status count_records(edf_file *edf, double stated, const pial_options *options)
{
    const char *path = edf->path;
    if (!edf->record_size)
        return REFUSE("this EDF file holds no signals.");
    TRY(check_fits(edf->file.size, edf->data_offset, 1, edf->record_size));
    uint64_t size = edf->file.size - edf->data_offset;
    edf->records = size / edf->record_size;
    double found = (double)edf->records;
    if (found < stated && size % edf->record_size)
        return accept_cut_off(found, stated, "records", path, options);
    if (found != stated && stated != -1)
        say_warning(
            options,
            "%s: the header states %.0f records and the file holds %zu, which were taken.%s", path,
            stated, edf->records, found < stated ? " It may be cut off." : "");
    return PIAL_OK;
}

pial_status edf_open(edf_file *out, pool *memory, const char *path, const pial_options *options)
{
    char header[EDF_BLOCK + 1] = "";
    size_t header_size;
    double records;
    *out = (edf_file){0};
    TRY(pool_print(&out->path, memory, "%s", path));
    TRY(byte_file_open(&out->file, memory, path));
    TRY(byte_file_read(header, &out->file, 0, EDF_BLOCK));
    out->type = header[0] == '\xFF' ? I24 : I16;
    out->discontinuous = starts_with(header + 193, "DF+D");
    header_cursor cursor = {.next = header + 184};
    TRY(next_count(&header_size, &cursor, 8, "its size"));
    cursor.next = header + 236;
    TRY(next_number(&records, &cursor, 8, "the count of records"));
    TRY(next_number(&out->duration, &cursor, 8, "the duration of a record"));
    TRY(next_count(&out->signal_count, &cursor, 4, "the count of signals"));
    out->data_offset = EDF_BLOCK * (out->signal_count + 1);
    if (header_size != out->data_offset)
        return REFUSE("the EDF header is damaged: its size, %zu bytes, does not fit %zu "
                      "signals.\nCopy or export the file again.",
                      header_size, out->signal_count);
    TRY(read_signals(out, memory, options));
    return count_records(out, records, options);
}
