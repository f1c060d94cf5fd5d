#include "base/status.h"

#include "base/plain_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[MESSAGE_SIZE];

const char *pial_last_error(void)
{
    return last_error;
}

const char *pial_version(void)
{
    return PIAL_VERSION;
}

void error_set(const char *format, ...)
{
    PLAIN_LOCALE;
    char text[MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(last_error, text, sizeof text);
}

void error_locate(pial_status status, const char *where)
{
    if (!where || status == PIAL_ERROR_CANCELLED)
        return;
    size_t length = strlen(where);
    if (strncmp(last_error, where, length) != 0 ||
        (last_error[length] >= 'a' && last_error[length] <= 'z'))
        error_set("%s: %s", where, last_error);
}
