#include "io/meshes/mixed.h"

#include <string.h>

pial_status mixed_open(mixed_reader *out, pool *memory, const probe *file)
{
    const char *start = text_of_probe(memory, file);
    *out = (mixed_reader){0};
    if (start && !strcasestr(start, "\nbinary") && !strstr(start, "format binary")) {
        TRY(text_load(&out->at, memory, file->path, NULL));
        out->end = out->at + strlen(out->at);
        return PIAL_OK;
    }
    bytes all;
    TRY(bytes_load(&all, memory, file->path));
    out->at = (char *)all.data;
    out->end = out->at + all.size;
    return PIAL_OK;
}

char *mixed_line(mixed_reader *reader)
{
    char *line = reader->at, *end = memchr(line, '\n', mixed_left(reader));
    if (line == reader->end)
        return NULL;
    reader->at = end ? end + 1 : reader->end;
    if (end)
        *end = 0;
    line[strcspn(line, "\r")] = 0;
    return trim(line);
}

pial_status mixed_type(number_type *out, const char *name)
{
    static const struct {
        const char *names[4];
        number_type type;
    } types[] = {{{"char", "int8"}, I8},
                 {{"uchar", "uint8", "unsigned_char"}, U8},
                 {{"short", "int16"}, I16},
                 {{"ushort", "uint16", "unsigned_short"}, U16},
                 {{"int", "int32", "vtktypeint32", "vtkIdType"}, I32},
                 {{"uint", "uint32", "unsigned_int"}, U32},
                 {{"long", "int64", "vtktypeint64"}, I64},
                 {{"unsigned_long", "uint64", "vtktypeuint64"}, U64},
                 {{"float", "float32"}, F32},
                 {{"double", "float64"}, F64}};
    for (size_t i = 0; name && i < COUNT_OF(types); i++)
        for (size_t k = 0; k < COUNT_OF(types[i].names) && types[i].names[k]; k++)
            if (same_text(name, types[i].names[k])) {
                *out = types[i].type;
                return PIAL_OK;
            }
    return REFUSE("\"%.40s\" is no type of number.\nExport the file again.", name ? name : "");
}

pial_status mixed_number(double *out, mixed_reader *reader, number_type type)
{
    if (!reader->binary)
        return take_number(out, &reader->at);
    if (mixed_left(reader) < number_size(type))
        return REFUSE("the file is cut off.\nCopy or export it again.");
    *out = decode_number(reader->at, type, reader->order);
    reader->at += number_size(type);
    return PIAL_OK;
}

pial_status mixed_count(size_t *out, mixed_reader *reader, number_type type)
{
    double count;
    TRY(mixed_number(&count, reader, type));
    if (!(count >= 0 && count <= (double)mixed_left(reader)))
        return REFUSE("the file is cut off or damaged.\nCopy or export it again.");
    *out = (size_t)count;
    return PIAL_OK;
}
