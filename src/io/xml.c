#include "io/xml.h"

#include "base/limits.h"
#include "io/text.h"

#include <expat.h>
#include <string.h>

typedef struct {
    pool *memory;
    xml_element *open;
    size_t depth;
    pial_status status;
} tree_builder;

static pial_status add_element(tree_builder *tree, const char *name, const char **attributes)
{
    xml_element *added, *parent = tree->open;
    TRY(check_limit(LIMIT_NESTING, (double)++tree->depth));
    ALLOCATE(tree->memory, added, 1);
    ALLOCATE(tree->memory, added->text, 1);
    TRY(pool_print(&added->name, tree->memory, "%s", name));
    for (; *attributes; attributes++) {
        const char *copy;
        TRY(pool_print(&copy, tree->memory, "%s", *attributes));
        APPEND(tree->memory, added->attributes.items, added->attributes.count, copy);
    }
    added->parent = parent;
    *(parent->last_child ? &parent->last_child->next : &parent->first_child) = added;
    tree->open = parent->last_child = added;
    return PIAL_OK;
}

static void on_start(void *user, const char *name, const char **attributes)
{
    tree_builder *tree = user;
    if (tree->status == PIAL_OK)
        tree->status = add_element(tree, name, attributes);
}

static void on_end(void *user, const char *name)
{
    (void)name;
    tree_builder *tree = user;
    if (tree->status != PIAL_OK)
        return;
    tree->open = tree->open->parent;
    tree->depth--;
}

static void on_text(void *user, const char *text, int length)
{
    tree_builder *tree = user;
    xml_element *open = tree->open;
    if (tree->status == PIAL_OK)
        tree->status =
            pool_reserve(&open->text, tree->memory, open->length + (size_t)length + 1, 1);
    if (tree->status == PIAL_OK) {
        memcpy(open->text + open->length, text, (size_t)length);
        open->length += (size_t)length;
    }
}

/* No format of pial's needs one, and they let a small file stand for a huge text. */
static void on_entity(void *user, const char *name, int is_parameter, const char *value, int length,
                      const char *base, const char *system, const char *public,
                      const char *notation)
{
    (void)is_parameter, (void)value, (void)length, (void)base, (void)system, (void)public,
        (void)notation;
    ((tree_builder *)user)->status =
        REFUSE("its XML declares the entity %.40s.\nExport it without entities.", name);
}

static void free_parser(void *parser)
{
    XML_ParserFree(parser);
}

pial_status xml_parse(xml_element **root, pool *memory, char *text)
{
    enum { PIECE = 1 << 20 };
    SCRATCH(scratch);
    tree_builder tree = {.memory = memory};

    ALLOCATE(memory, tree.open, 1);
    XML_Parser parser = XML_ParserCreate("UTF-8");
    if (!parser)
        return FAIL(PIAL_ERROR_MEMORY, "not enough memory.");
    TRY(pool_defer(scratch, free_parser, parser));
    XML_SetUserData(parser, &tree);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetEntityDeclHandler(parser, on_entity);
    text = trim(text);
    for (size_t size = PIECE; size; text += size) {
        size = strnlen(text, PIECE);
        if (XML_Parse(parser, text, (int)size, !size) != XML_STATUS_OK)
            return REFUSE(
                "line %lu: the XML is cut off or damaged (%s).\nCopy or export the file again.",
                (unsigned long)XML_GetCurrentLineNumber(parser),
                XML_ErrorString(XML_GetErrorCode(parser)));
        TRY(tree.status);
    }
    *root = tree.open->first_child;
    return PIAL_OK;
}

pial_status xml_load(xml_element **root, pool *memory, const char *path)
{
    SCRATCH(scratch);
    char *text;
    TRY(text_load(&text, scratch, path, NULL));
    return xml_parse(root, memory, text);
}

static xml_element *first_named(xml_element *element, const char *name)
{
    while (element && !same_text(element->name, name))
        element = element->next;
    return element;
}

xml_element *xml_child(const xml_element *parent, const char *name)
{
    return parent ? first_named(parent->first_child, name) : NULL;
}

xml_element *xml_next(const xml_element *element)
{
    return first_named(element->next, element->name);
}

const char *xml_attribute(const xml_element *element, const char *name)
{
    for (size_t i = 0; i + 1 < element->attributes.count; i += 2)
        if (same_text(element->attributes.items[i], name))
            return element->attributes.items[i + 1];
    return "";
}

const char *xml_child_text(const xml_element *parent, const char *name)
{
    xml_element *child = xml_child(parent, name);
    return child ? trim(child->text) : "";
}
