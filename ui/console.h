/* The console: what it is looking at, and what the operator has open. */
#pragma once

#include "dialog.h"
#include "marks.h"
#include "panel.h"
#include "trace.h"

enum { PLOTTED_SIGNALS = 4 };

struct console {
    struct console_request request;
    struct instant now;
    bool quitting;

    /* What the panels show. In a paused live run it is frozen, while the banner's is not. */
    const struct car *car;
    const struct traffic *traffic;
    const struct car *present;
    struct tape *tape;
    struct live_view view, frozen;
    bool is_frozen;

    enum page page;
    struct page_state pages[PAGES];
    struct dialog dialog;
    int64_t history_span;
    uint32_t plotted[PLOTTED_SIGNALS], signal_at_cursor;
    size_t plotted_count;
    struct trace traces[PLOTTED_SIGNALS];
    int64_t time_at_cursor; /* of the selected event or record, or NEVER */

    struct marks marks;
    char notice[400];
    enum severity notice_severity;
    int64_t notice_until;
    bool is_silenced;
    uint32_t alarms_heard, command_shown;
    int64_t last_ring;
};

bool console_run(const struct console_request *request, struct error *error);

/* Brings what it looks at up to `now`. */
void console_update(struct console *console, struct instant now);
void console_draw(struct console *console);
void console_press(struct console *console, int press);

/* A line at the bottom, for a few seconds. */
void console_notice(struct console *console, enum severity severity, const char *format, ...)
    PRINTF_LIKE(3);
bool console_has_keys(const struct console *console, enum key_group group);
/* In a replay: pauses at `time_at_cursor`. */
void console_jump_to_cursor(struct console *console);

/* Each takes its rows off `area`. */
void draw_header(struct console *console, struct area *area);
void draw_footer(struct console *console, struct area *area);

/* The share of the busiest bus in use; NAN when the bit rate is not known. */
double bus_load(const struct console *console);

/* Whether the red lamp is in its lit half, and how long until that changes. */
bool tsal_is_lit(const struct console *console, int64_t *until_change);
