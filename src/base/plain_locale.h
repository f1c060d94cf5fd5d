/* A host program may have set any locale, and pial's numbers still need a decimal point. */
#pragma once

#include <locale.h>

/* Gives the calling thread the "C" locale until the enclosing scope ends. Commands, readers,
 * writers and everything in base that formats text run under it. */
#define PLAIN_LOCALE USE_LOCALE(plain_locale())
#define USE_LOCALE(which)                                                                          \
    const locale_t locale_before_ __attribute__((cleanup(restore_locale), unused)) =               \
        uselocale(which)

locale_t plain_locale(void);

static inline void restore_locale(const locale_t *before)
{
    uselocale(*before);
}
