/* Limits on input, far above real use. Past one, pitwall refuses quickly and says which. */
#pragma once

#include <stdint.h>

#define MEBIBYTE (INT64_C(1) << 20)

#define MAX_DBC_BYTES (64 * MEBIBYTE)
#define MAX_JSON_BYTES (4 * MEBIBYTE)   /* profiles, scenarios */
#define MAX_TABLE_BYTES (64 * MEBIBYTE) /* code tables, events.csv */
#define MAX_LOG_BYTES (262144 * MEBIBYTE)
#define MAX_INFLATED_BYTES (65536 * MEBIBYTE)
#define MAX_LINE_BYTES 65536

enum {
    MAX_BUSES = 64,
    MAX_MESSAGES = 20000,
    MAX_SIGNALS = 200000,
    MAX_MESSAGE_SIGNALS = 8192,
    MAX_MULTIPLEXER_DEPTH = 16,
    MAX_PAGE_SIGNALS = 2000000,    /* each signal counts once for every page that it is on */
    MAX_STATEMENT_WORDS = 1000000, /* of one DBC statement, such as a value table */
    MAX_DBC_WARNINGS = 10000,      /* listed per file; the rest are counted */
    MAX_NAME_BYTES = 255,          /* names, units and labels */
    MAX_CELLS = 1024,
    MAX_SENSORS = 2048,
    MAX_EXPRESSION_DEPTH = 64,
    MAX_EXPRESSION_BYTES = 16384,
};
