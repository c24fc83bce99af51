/* Finding the cells' voltages and temperatures, whether each has a name or frames carry an index.
 */
#pragma once

#include "guess/guesser.h"

enum cell_kind { CELL_VOLTAGES, CELL_TEMPERATURES, CELL_BALANCING };

/* One way in which the DBC could carry a kind of reading. */
struct layout {
    int score;         /* 0 if there is none */
    uint32_t *signals; /* named: each cell's, in order. Indexed: each message's values, in order */
    size_t signal_count;
    bool indexed;
    size_t cell_count;
    size_t *segments; /* cells in each; none where the DBC does not show them */
    size_t segment_count;
    const char *doubt; /* set when the count is not known */
};

/* cells.c: how much one signal looks like a cell's reading; 0 if it cannot be one. */
int cells_signal_score(const struct guesser *guesser, uint32_t signal, enum cell_kind kind);

/* cells_named.c */
struct layout cells_find_named(struct guesser *guesser, enum cell_kind kind);
/* cells_globs.c: as few globs as give exactly these signals in this order. */
cJSON *cells_write_globs(struct guesser *guesser, const struct layout *layout);

/* cells_indexed.c: whether the message has cell readings and an index. `outer` may be DBC_NONE. */
bool cells_find_indices(const struct guesser *guesser, uint32_t message, uint32_t *outer,
                        uint32_t *inner);
struct layout cells_find_indexed(struct guesser *guesser, enum cell_kind kind);
/* cells_forms.c: also fills in the layout's count and segments. A scale of 0 is left out. */
cJSON *cells_write_forms(struct guesser *guesser, struct layout *layout, double scale);
