/* An XML file as a tree. Nothing outside the file is ever fetched. */
#pragma once

#include "base/words.h"

typedef struct xml_element {
    const char *name;
    string_list attributes; /* name, value, name, value, ... */
    char *text;             /* directly inside it; never NULL */
    size_t length;
    struct xml_element *parent, *first_child, *last_child, *next;
} xml_element;

pial_status xml_load(xml_element **root, pool *memory, const char *path);

/* The same of a decoded text. */
pial_status xml_parse(xml_element **root, pool *memory, char *text);

/* The first child of that name, and the next sibling of the same name; or NULL. */
xml_element *xml_child(const xml_element *parent, const char *name);
xml_element *xml_next(const xml_element *element);

/* Each is "" if there is none. A child's text comes without surrounding blanks. */
const char *xml_attribute(const xml_element *element, const char *name);
const char *xml_child_text(const xml_element *parent, const char *name);
