/* Finds signals that share bits. They still decode, each on its own. */
#include "base/memory.h"
#include "dbc/draft.h"
#include "dbc/tables.h"

struct search {
    struct draft *draft;
    const struct dbc *dbc;
    bool *warned;                                          /* by signal */
    bool *visited;                                         /* by selection */
    const struct dbc_signal *owners[FRAME_MAX_LENGTH * 8]; /* by bit of the frame */
};

static void claim_bits(struct search *search, uint32_t index)
{
    const struct dbc_signal *signal = &search->dbc->signals[index];
    for (unsigned bit = 0; bit < signal->bits; bit++) {
        const struct dbc_signal **owner = &search->owners[dbc_bit_position(signal, bit)];
        if (!*owner) {
            *owner = signal;
        } else if (!search->warned[index]) {
            search->warned[index] = true;
            draft_warn(search->draft, signal->line, "%s shares bits with %s; both are decoded",
                       signal->name, (*owner)->name);
        }
    }
}

static void release_bits(struct search *search, uint32_t index)
{
    const struct dbc_signal *signal = &search->dbc->signals[index];
    for (unsigned bit = 0; bit < signal->bits; bit++) {
        const struct dbc_signal **owner = &search->owners[dbc_bit_position(signal, bit)];
        if (*owner == signal)
            *owner = NULL;
    }
}

/* Checks a list against itself and the lists above it, and then each page below it. */
static void check_list(struct search *search, struct field_list list)
{
    const struct dbc_tables *tables = search->dbc->tables;
    for (uint32_t i = list.first; i < list.first + list.count; i++)
        claim_bits(search, tables->fields[i].signal);
    for (uint32_t i = list.first; i < list.first + list.count; i++) {
        uint32_t index = tables->fields[i].selection;
        if (index == DBC_NONE || search->visited[index])
            continue;
        search->visited[index] = true;
        for (uint32_t j = 0; j < tables->selections[index].count; j++)
            check_list(search, tables->pages[tables->selections[index].first + j].fields);
    }
    for (uint32_t i = list.first; i < list.first + list.count; i++)
        release_bits(search, tables->fields[i].signal);
}

void warn_of_overlaps(struct draft *draft, const struct dbc *dbc, uint32_t first)
{
    struct search search = {
        .draft = draft,
        .dbc = dbc,
        .warned = allocate(dbc->signal_count, sizeof(bool)),
        .visited = allocate(dbc->tables->selection_count, sizeof(bool)),
    };
    for (uint32_t i = first; i < dbc->message_count; i++)
        check_list(&search, dbc->tables->unconditional[i]);
    free(search.warned);
    free(search.visited);
}
