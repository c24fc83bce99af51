/* One page of the console. Each has its own file in panels/, and a row in the table in panel.c. */
#pragma once

#include "draw.h"
#include "keys.h"

enum page {
    PAGE_OVERVIEW,
    PAGE_CELLS,
    PAGE_PRECHARGE,
    PAGE_LOOP,
    PAGE_FAULTS,
    PAGE_SIGNALS,
    PAGE_BUS,
    PAGE_CAR,
    PAGE_CHECKS,
    PAGE_TSAL,
    PAGE_CHARGING,
    PAGES,
};

struct console;

struct panel {
    const char *name;
    char key;
    const char *hints; /* its own keys, as "key Label" pairs set apart by two spaces */
    bool filters;
    void (*draw)(struct console *console, struct area area);
    /* Optional: its part of the overview, and what Enter does. */
    void (*draw_summary)(struct console *console, struct area area);
    void (*choose)(struct console *console);
};

/* What the operator has done on a page. Starts zeroed. */
struct page_state {
    int selected, top;
    int page_step; /* how far PgUp and PgDn move */
    bool other_view;
    char filter[48];
};

extern const struct panel *const panels[PAGES];
extern const struct panel panel_overview, panel_cells, panel_precharge, panel_loop, panel_faults,
    panel_signals, panel_bus, panel_car, panel_checks, panel_tsal, panel_charging;

/* PAGES if it is no page's key. */
enum page panel_for_key(int press);

/* Keeps the selection within `count` rows, and within the `visible` ones. */
void page_scroll(struct page_state *page, int count, int visible);
/* Any case. A filter with * or ? is a glob over the whole text; any other is a part of it. */
bool page_matches(const struct page_state *page, const char *text);

/* For a panel whose role is missing. */
void put_missing(struct area area, int y, const char *what, const char *keys_to_add);

/* " (guessed)" or "". */
const char *guess_mark(const struct car *car, const char *key);
void put_event(struct area area, int y, const struct event *event, bool selected);
/* For printing with this many decimals. */
double without_minus_zero(double value, int decimals);
/* Such as "0.4 s" or "3 min". */
void format_age(int64_t age, char *out, size_t size);

/* Parts that more than one page shows. */
int loop_chain_height(const struct car *car, int width);
int bus_summary_height(const struct console *console, int width);
void draw_latest_events(struct console *console, struct area area);
void draw_cell_bars(struct console *console, struct area area, int selected);
/* The width that the bars would fill, given this much room. */
int cell_bars_width(const struct car *car, int room);
/* Without cells.segments the rows are only rows, and are numbered by their first cell. */
bool has_segments(const struct car *car);
enum style cell_style(const struct car *car, enum cell_quantity quantity, uint32_t cell);
int put_cell_figures(const struct car *car, struct area area, int y);
/* The roles that are bound, one a row, up to ROLE_NONE. Returns the next free row. */
int put_roles(const struct car *car, struct area area, int y, const enum role *roles);
