/* One row of a CSV file, split into cells. A cell never runs over a line end. */
#pragma once

#include <csv.h>

#include "base/bounds.h"
#include "can/scan.h"

enum { MAX_ROW_CELLS = 128 };

/* The separators that spreadsheets and loggers use, terminated. */
extern const char cell_separators[];

struct cells {
    char separator;
    size_t count;                    /* further cells are left out */
    struct scan cell[MAX_ROW_CELLS]; /* without quotes and surrounding blanks */

    struct csv_parser quoted;
    size_t unquoted_length;
    char unquoted[MAX_LINE_BYTES];
};

void cells_start(struct cells *cells);
void cells_end(struct cells *cells);

/* The cells last until the next call. False if a quote is left open. */
bool cells_split(struct cells *cells, struct scan line);

/* Empty past the last. */
static inline struct scan cells_at(const struct cells *cells, size_t index)
{
    return index < cells->count ? cells->cell[index]
                                : (struct scan){cells->unquoted, cells->unquoted};
}

/* Whether a spreadsheet has rounded this to the likes of "1.69819E+12". */
bool cell_is_rounded(struct scan cell);
