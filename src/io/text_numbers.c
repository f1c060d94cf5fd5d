/* Numbers in text, whatever the locale. */
#include "io/text.h"

#include <math.h>
#include <string.h>

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* strtod, of a word that is known to be a number with a mark or exponent of any spelling. */
static bool round_exactly(double *out, const char *word)
{
    char plain[400];
    size_t length = strlen(word);
    if (length >= sizeof plain)
        return false;
    for (size_t i = 0; i <= length; i++)
        plain[i] = (char)(word[i] == ',' ? '.' : (word[i] | 0x20) == 'd' ? 'e' : word[i]);
    *out = scan_number(plain, NULL);
    return true;
}

/* An integer below 2^53 and a power of ten up to 10^22 are exact, so their product or quotient is
 * rounded once (Clinger 1990). */
bool word_number(double *out, const char *word, decimal_mark mark)
{
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const char *at = word + (*word == '-' || *word == '+');
    uint64_t whole = 0;
    long digits = 0, power = 0;
    for (; is_digit(*at); at++, digits++)
        whole = 10 * whole + (uint64_t)(*at - '0');
    if ((*at == '.' && mark != DECIMAL_COMMA) || (*at == ',' && mark != DECIMAL_POINT))
        for (at++; is_digit(*at); at++, digits++, power--)
            whole = 10 * whole + (uint64_t)(*at - '0');
    if (!digits)
        return (same_text(at, "nan") || same_text(at, "inf") || same_text(at, "infinity")) &&
               parse_number(out, word);
    if ((*at | 0x20) == 'e' || ((*at | 0x20) == 'd' && power)) { /* Fortran writes 1.0D+00 */
        long sign = at[1] == '-' ? -1 : 1, exponent = 0;
        at += 1 + (at[1] == '-' || at[1] == '+');
        if (!is_digit(*at))
            return false;
        for (; is_digit(*at); at++)
            exponent = MIN(10 * exponent + (*at - '0'), 100000);
        power += sign * exponent;
    }
    if (*at)
        return false;
    if (digits > 19 || whole >> 53 || power < -22 || power > 22)
        return round_exactly(out, word);
    double size = power < 0 ? (double)whole / tens[-power] : (double)whole * tens[power];
    *out = *word == '-' ? -size : size;
    return true;
}

pial_status take_number(double *out, char **rest)
{
    const char *word = next_word(rest);
    if (!word)
        return REFUSE(
            "a number is missing: the file is cut off or damaged.\nCopy or export it again.");
    if (!word_number(out, word, DECIMAL_EITHER) || !isfinite(*out))
        return REFUSE(
            "\"%.40s\" stands where a number should.\nCorrect the file, or export it again.", word);
    return PIAL_OK;
}

pial_status take_count(size_t *out, char **rest, size_t most)
{
    double value;
    TRY(take_number(&value, rest));
    if (value < 0 || value > (double)most || value != floor(value))
        return REFUSE("the count or index %.12g does not fit the file, which is cut off or "
                      "damaged.\nCopy or export it again.",
                      value);
    *out = (size_t)value;
    return PIAL_OK;
}
