/*
 * Wide CSV cannot be headed until the log has ended and its columns are known. Meanwhile the
 * changes from row to row wait here, a few bytes each, in a temporary file that has no name.
 */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

enum change_kind {
    CHANGE_VALUE, /* `signal` now has the raw value `number` */
    CHANGE_BLANK, /* `signal` has gone stale */
    CHANGE_ROW,   /* a row is complete, `number` microseconds after the one before */
};

struct change {
    enum change_kind kind;
    uint32_t signal;
    uint64_t number;
};

/* NULL on failure. End with fclose(). */
FILE *spool_open(struct error *error);
void spool_put(FILE *spool, struct change change);
/* False if anything written or read so far has failed. */
bool spool_check(FILE *spool, struct error *error);
bool spool_rewind(FILE *spool, struct error *error);
/* False at the end. */
bool spool_get(FILE *spool, struct change *change);
