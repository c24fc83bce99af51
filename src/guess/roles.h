/* The measured values that a profile can bind, and how teams name them. */
#pragma once

#include "guess/guesser.h"

enum { ROLE_MOST_PATTERNS = 18 };

struct role {
    const char *key;
    enum quantity quantity;
    double reach;           /* the signal must be able to hold this much */
    double lowest, highest; /* a typical value outside this range is absurd */
    double usual;           /* from here to ten times as much: settles a scale; 0 if nothing can */
    const char *unless;     /* a key that makes this one needless */
    const char *besides;    /* a key whose signal this one must not repeat */
    const char *doubt;      /* what a person must always confirm */
    struct pattern patterns[ROLE_MOST_PATTERNS];
};

enum { ROLE_PACK_VOLTAGE, ROLE_BUS_VOLTAGE, ROLE_PACK_CURRENT };

/* Starts with those three, and ends with a NULL key. */
extern const struct role roles[];
