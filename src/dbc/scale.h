/* A signal's factor and offset as the decimals that its author wrote. */
#pragma once

#include "dbc/decimal.h"

struct scale {
    /* Where `fixed`, the value is (raw * multiplier + addend) / 10^places unless that overflows. */
    int64_t multiplier, addend;
    double divisor; /* 10^places */
    uint8_t places;
    bool fixed;
    /* Significant digits worth writing: few when the factor is itself rounded, such as 1/255. */
    uint8_t precision;
    struct decimal factor, offset;
};

struct scale scale_compile(double factor, double offset);
