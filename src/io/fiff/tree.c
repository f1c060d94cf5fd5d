#include "io/fiff/tree.h"

#include "base/limits.h"
#include "io/fiff/content.h"
#include "io/paths.h"
#include "model/recording.h"

#include <string.h>

enum { MOST_PARTS = 1000, USUAL_INFO_SIZE = 1 << 17 };

void fiff_say_damaged(const char *cause)
{
    error_set("the file is damaged: %s.\nCopy or export it again.", cause);
}

bool fiff_number_type(number_type *out, int type)
{
    static const struct {
        int fiff;
        number_type type;
    } types[] = {{TYPE_I16, I16}, {TYPE_PACKED_I16, I16}, {TYPE_I32, I32}, {TYPE_F32, F32},
                 {TYPE_F64, F64}, {TYPE_U16, U16},        {TYPE_U32, U32}};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (types[i].fiff == (type & ~TYPE_MATRIX)) {
            *out = types[i].type;
            return true;
        }
    return false;
}

/* Reads the tag at `*place` and moves on to the next; to 0 after the last. The tag may be cut off.
 */
static pial_status read_node(fiff_node *out, uint64_t *place, const byte_file *file)
{
    unsigned char head[TAG_HEADER_SIZE + sizeof(double)] = {0};
    if (*place < file->size)
        TRY(byte_file_read(head, file, *place, MIN(sizeof head, file->size - *place)));
    int size = fiff_decode_integer(head + 8), next = fiff_decode_integer(head + 12);
    if (size < 0)
        return FIFF_DAMAGED("a tag has a negative size");
    *out = (fiff_node){.kind = fiff_decode_integer(head),
                       .type = fiff_decode_integer(head + 4),
                       .offset = *place + TAG_HEADER_SIZE,
                       .size = (size_t)size,
                       .value = NAN};
    number_type type;
    if (fiff_number_type(&type, out->type) && out->size >= number_size(type))
        out->value = decode_number(head + TAG_HEADER_SIZE, type, BIG_FIRST);
    *place = next < 0 ? 0 : next > 0 ? (uint64_t)next : out->offset + out->size;
    return PIAL_OK;
}

static int as_integer(double value, int fallback)
{
    return fabs(value) <= INT32_MAX ? (int)value : fallback;
}

/* Of a file that ends inside `block`, where `needed` bytes were expected. */
static pial_status judge_early_end(const fiff_file *file, const fiff_node *block, uint64_t needed,
                                   const pial_options *options)
{
    if (block->kind != BLOCK_RAW && block->kind != BLOCK_CONTINUOUS &&
        block->kind != BLOCK_SHIELDED_RAW)
        return check_fits(file->bytes.size, needed, 0, 0);
    if (!option_flag(options, &option_partial))
        return REFUSE("the recording is cut off: the file ends among its samples.\nCopy or export "
                      "it again, or give --partial to take what is there.");
    say_warning(options, "%s: the recording is cut off; what is there was taken.", file->base.path);
    return PIAL_OK;
}

static pial_status read_tree(fiff_file *file, const pial_options *options)
{
    SCRATCH(scratch);
    size_t count = 0, depth = 0, *open;
    uint64_t place = 0, landmark = 0;
    ALLOCATE(scratch, open, limit_of(LIMIT_NESTING) + 1);
    APPEND(MEMORY(file), file->root, count, (fiff_node){.is_block = true});
    /* Some writers leave blocks open but mark the last tag; others do the reverse. */
    for (size_t step = 1; step == 1 || (place && (depth || place != file->bytes.size)); step++) {
        fiff_node node;
        TRY(read_node(&node, &place, &file->bytes));
        if (node.offset + node.size > file->bytes.size) {
            TRY(judge_early_end(file, &file->root[open[depth]], node.offset + node.size, options));
            break;
        }
        /* Tags may link backwards. Brent's test: a circle comes back to the landmark. */
        if (place && place == landmark)
            return FIFF_DAMAGED("its tags link in a circle");
        if ((step & (step - 1)) == 0)
            landmark = place;
        if (node.kind == TAG_BLOCK_START) {
            TRY(check_limit(LIMIT_NESTING, (double)++depth));
            open[depth] = count;
            node.is_block = true;
            node.kind = as_integer(node.value, 0);
        } else if (node.kind == TAG_BLOCK_END && depth) {
            file->root[open[depth]].descendants = count - open[depth] - 1;
            depth--;
            continue;
        }
        APPEND(MEMORY(file), file->root, count, node);
    }
    for (size_t i = 0; i <= depth; i++)
        file->root[open[i]].descendants = count - open[i] - 1;
    return PIAL_OK;
}

pial_status fiff_open(fiff_file **out, const char *path, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    CREATE(file, NOUN_INTERNAL);
    TRY(object_set_path(file, path));
    TRY(byte_file_open(&file->bytes, MEMORY(file), path));
    TRY(byte_file_hold_start(&file->bytes, MEMORY(file), USUAL_INFO_SIZE));
    TRY(read_tree(file, options));
    *out = retain(file);
    return PIAL_OK;
}

/* x.fif goes on in x-1.fif, and that in x-2.fif. */
static pial_status numbered_name(const char **out, pool *memory, const char *name, int number)
{
    size_t dot = strcspn(name, "."), stem = dot;
    while (stem && name[stem - 1] >= '0' && name[stem - 1] <= '9')
        stem--;
    stem = number > 1 && stem && stem < dot && name[stem - 1] == '-' ? stem - 1 : dot;
    return pool_print(out, memory, "%.*s-%d%s", (int)stem, name, number, name + dot);
}

pial_status fiff_open_next(fiff_file **out, const fiff_file *file, size_t part,
                           const pial_options *options)
{
    SCRATCH(scratch);
    const fiff_node *link = fiff_block(file->root, BLOCK_REFERENCE);
    while (link && fiff_integer(link, TAG_REFERENCE_ROLE, 0) != ROLE_NEXT_PART)
        link = fiff_next_block(file->root, BLOCK_REFERENCE, link);
    *out = NULL;
    if (!link)
        return PIAL_OK;
    const char *name, *numbered, *path;
    TRY(fiff_text(&name, scratch, file, link, TAG_REFERENCE_NAME));
    TRY(numbered_name(&numbered, scratch, path_name(file->base.path),
                      fiff_integer(link, TAG_REFERENCE_NUMBER, (int)part)));
    name = name && *name ? path_name(name) : numbered;
    TRY(path_beside(&path, scratch, file->base.path, name));
    if (!path_exists(path)) /* renamed parts keep their old names inside */
        TRY(path_beside(&path, scratch, file->base.path, numbered));
    if (!path_exists(path))
        return REFUSE("the recording goes on in %s, which is missing.\nPut all its parts in one "
                      "folder.",
                      name);
    if (part >= MOST_PARTS || path_same_file(path, file->base.path))
        return FIFF_DAMAGED("its parts link in a circle");
    TRY_AT(path, fiff_open(out, path, options));
    return PIAL_OK;
}

const fiff_node *fiff_next_tag(const fiff_node *block, int kind, const fiff_node *after)
{
    if (!block)
        return NULL;
    for (const fiff_node *node = after + 1; node <= block + block->descendants;
         node += 1 + node->descendants)
        if (!node->is_block && node->kind == kind)
            return node;
    return NULL;
}

const fiff_node *fiff_next_block(const fiff_node *block, int kind, const fiff_node *after)
{
    if (!block)
        return NULL;
    for (const fiff_node *node = after + 1; node <= block + block->descendants; node++)
        if (node->is_block && node->kind == kind)
            return node;
    return NULL;
}

const fiff_node *fiff_tag(const fiff_node *block, int kind)
{
    return fiff_next_tag(block, kind, block);
}

const fiff_node *fiff_block(const fiff_node *block, int kind)
{
    return fiff_next_block(block, kind, block);
}

size_t fiff_tag_count(const fiff_node *block, int kind)
{
    size_t count = 0;
    for (const fiff_node *tag = block; (tag = fiff_next_tag(block, kind, tag));)
        count++;
    return count;
}

size_t fiff_block_count(const fiff_node *block, int kind)
{
    size_t count = 0;
    for (const fiff_node *inner = block; (inner = fiff_next_block(block, kind, inner));)
        count++;
    return count;
}

double fiff_number(const fiff_node *block, int kind, double fallback)
{
    const fiff_node *tag = fiff_tag(block, kind);
    return tag && isfinite(tag->value) ? tag->value : fallback;
}

int fiff_integer(const fiff_node *block, int kind, int fallback)
{
    return as_integer(fiff_number(block, kind, NAN), fallback);
}
