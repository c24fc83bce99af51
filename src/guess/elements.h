/* The devices of a shutdown loop, and the signals that speak of them. */
#pragma once

#include "guess/flags.h"

struct element {
    const char *name;
    enum word word;
    bool several; /* a car has more than one, so each keeps the name that its signal gives it */
    bool watches; /* it trips on a fault, which is latched */
};

/* In the order in which most cars wire them. Ends with a NULL name. */
extern const struct element elements[];

/* A flag that tells the state of one element and nothing else. */
struct mention {
    const struct element *element; /* NULL for a tap of the loop that names no known device */
    struct words words;            /* in the name, without its board's */
    bool in_loop;                  /* its name or its message's speaks of the loop */
    unsigned strangers;            /* see struct name */
    bool plain;                    /* nothing tells it from another of its kind */
};

bool mention_read(const struct guesser *guesser, uint32_t signal, struct mention *mention);

/* The first element among these words, or NULL. "BMS" is often just the sender, so it comes last.
 */
const struct element *element_in(const struct words *words);

/* What to call a tap, from a signal's name or a label. Empty if it only says "shutdown loop". */
void element_title(const struct guesser *guesser, const char *text, char title[NAME_TITLE_SIZE]);

/* A signal whose labels name the element that is open, or DBC_NONE. */
uint32_t elements_find_code(const struct guesser *guesser);
