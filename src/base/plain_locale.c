#include "base/plain_locale.h"

#include <pthread.h>
#include <stddef.h>

static locale_t plain; /* constant once made */

static void make_plain(void)
{
    plain = newlocale(LC_ALL_MASK, "C", NULL);
}

locale_t plain_locale(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return plain;
}
