#include "cli.h"

#include <math.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

void print_safely(FILE *stream, const char *text, int indent)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        bool wide_control = c[0] == 0xC2 && c[1] >= 0x80 && c[1] < 0xA0;
        if (*c == '\n' && indent)
            fprintf(stream, "\n%*s", indent, "");
        else
            fputc(*c < ' ' || *c == 0x7F || wide_control ? '?' : *c, stream);
        c += wide_control;
    }
}

void console_close_line(console *self)
{
    if (self->line_open)
        fputs("\r\033[K", stderr);
    self->line_open = false;
}

/* Short work shows none. A terminal gets one line that is redrawn; a log a line now and then. */
static void show_progress(console *self, const char *stage, double fraction)
{
    double now = omp_get_wtime();
    if (isnan(fraction) || now - self->started < 0.5 ||
        now - self->last_shown < (self->on_terminal ? 0.1 : 5))
        return;
    self->last_shown = now;
    console_close_line(self);
    fprintf(stderr, "pial: %s: %.0f %%%s", stage, 100 * fraction, self->on_terminal ? "" : "\n");
    self->line_open = self->on_terminal;
}

static int show(pial_message kind, const char *text, double fraction, void *user)
{
    console *self = user;
    if (kind == PIAL_MESSAGE_ADDRESS) {
        puts(text);
        fflush(stdout);
    } else if (kind == PIAL_MESSAGE_PROGRESS && !self->quiet) {
        show_progress(self, text, fraction);
    } else if (kind == PIAL_MESSAGE_WARNING || !self->quiet) {
        console_close_line(self);
        fputs(kind == PIAL_MESSAGE_WARNING ? "pial: warning: " : "pial: note: ", stderr);
        print_safely(stderr, text, (int)strlen("pial: "));
        fputc('\n', stderr);
    }
    fflush(stderr);
    return stop_requested();
}

void console_attach(console *self, pial_options *options, bool quiet)
{
    *self =
        (console){.quiet = quiet, .on_terminal = isatty(STDERR_FILENO), .started = omp_get_wtime()};
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    pial_options_set_callback(options, show, self);
}
