/* What every unit test includes: cmocka with its prerequisites, and a few assertions. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_near(value, expected, tolerance)                                                    \
    do {                                                                                           \
        double got_ = (value);                                                                     \
        if (!(fabs(got_ - (expected)) <= (tolerance)))                                             \
            fail_msg("%s is %.9g, not %.9g", #value, got_, (double)(expected));                    \
    } while (0)

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr((text), (part)))                                                               \
            fail_msg("\"%s\" lacks \"%s\"", (text), (part));                                       \
    } while (0)
