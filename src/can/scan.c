#include "can/scan.h"

#include <ctype.h>

#include "base/memory.h"
#include "can/bus_name.h"

int scan_exponent(struct scan *scan)
{
    while (isdigit((unsigned char)scan_peek(scan)))
        scan->at++;
    /* Without its sign, an 'E' is more likely the start of a hex field. */
    struct scan rest = *scan;
    bool negative = scan_text(&rest, "e-");
    uint32_t exponent = 0;
    if ((!negative && !scan_text(&rest, "e+")) || !scan_few_digits(&rest, &exponent))
        return 0;
    *scan = rest;
    return negative ? -(int)exponent : (int)exponent;
}

bool scan_is_among(struct scan word, const char *spaced_words)
{
    for (struct scan list = scan_of(spaced_words); !scan_done(&list);) {
        struct scan known = scan_word(&list);
        if (scan_left(&known) == scan_left(&word) && scan_part(&word, known.at, scan_left(&known)))
            return true;
    }
    return false;
}

struct scan scan_of(const char *text)
{
    return (struct scan){text, text + strlen(text)};
}

struct scan scan_trimmed(struct scan text)
{
    scan_blanks(&text);
    while (!scan_done(&text) && is_blank(text.end[-1]))
        text.end--;
    return text;
}

uint8_t scan_bus(struct scan name)
{
    static _Thread_local struct known_bus {
        uint64_t name;
        uint8_t number;
    } cache[8];
    if (scan_left(&name) > 8)
        return bus_number(name.at, scan_left(&name));
    if (scan_done(&name))
        return BUS_DEFAULT;
    uint64_t key = scan_load(&name);
    struct known_bus *known = &cache[(unsigned char)name.end[-1] % COUNT_OF(cache)];
    if (known->name != key)
        *known = (struct known_bus){key, bus_number(name.at, scan_left(&name))};
    return known->number;
}
