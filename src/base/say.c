#include "base/say.h"

#include "base/plain_locale.h"

#include <stdarg.h>
#include <stdio.h>

static void say(const pial_options *options, pial_message kind, const char *format,
                va_list arguments) PRINTF_LIKE(3, 0);

static void say(const pial_options *options, pial_message kind, const char *format,
                va_list arguments)
{
    if (!options || !options->callback)
        return;
    char text[MESSAGE_SIZE];
    {
        PLAIN_LOCALE;
        vsnprintf(text, sizeof text, format, arguments);
    }
    options->callback(kind, text, 0, options->user);
}

void say_note(const pial_options *options, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(options, PIAL_MESSAGE_NOTE, format, arguments);
    va_end(arguments);
}

void say_warning(const pial_options *options, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(options, PIAL_MESSAGE_WARNING, format, arguments);
    va_end(arguments);
}

pial_status say_progress(const pial_options *options, const char *stage, size_t done, size_t total)
{
    double fraction = total ? (double)done / (double)total : 1;
    if (options && options->callback &&
        options->callback(PIAL_MESSAGE_PROGRESS, stage, fraction, options->user))
        return FAIL(PIAL_ERROR_CANCELLED, "stopped on request.");
    return PIAL_OK;
}
