/* A small CSV file, read whole, in any encoding and with commas, semicolons or tabs. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct table_row {
    char **fields;
    size_t count;
};

struct table {
    struct table_row *rows;
    size_t count;
    bool cut; /* the last row has no line end */
};

/* End with table_free(), even after a failure. Fields are clean text. */
bool table_read(struct table *table, const char *path, struct error *error);
void table_free(struct table *table);

/* Empty past the row's end. */
const char *table_field(const struct table_row *row, size_t column);
