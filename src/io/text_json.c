#include "io/text_json.h"

#include "base/limits.h"
#include "base/summary.h"
#include "io/text.h"

static size_t greatest_depth(const char *text)
{
    size_t depth = 0, greatest = 0;
    for (bool quoted = false; *text; text++) {
        if (*text == '\\' && text[1])
            text++;
        else if (*text == '"')
            quoted = !quoted;
        else if (!quoted && (*text == '[' || *text == '{'))
            depth++;
        else if (!quoted && depth && (*text == ']' || *text == '}'))
            depth--;
        greatest = MAX(greatest, depth);
    }
    return greatest;
}

pial_status text_load_json(json_t **out, pool *memory, const char *path,
                           const pial_options *options)
{
    SCRATCH(scratch);
    char *text;
    json_error_t error = {0};
    TRY(text_load(&text, scratch, path, options));
    TRY_AT(path, check_limit(LIMIT_NESTING, (double)greatest_depth(text)));
    *out = json_loads(text, JSON_DECODE_INT_AS_REAL, &error);
    if (*out)
        return summary_keep(out, memory, *out);
    if (!*error.text || json_error_code(&error) == json_error_out_of_memory)
        return FAIL(PIAL_ERROR_MEMORY, "not enough memory.");
    return REFUSE(
        "%s: line %d is not valid JSON (%s).\nCorrect it: JSON has no comments, no NaN, and no "
        "comma before a closing bracket.",
        path, error.line, error.text);
}
