/* The parts of the web page. Whatever comes from a user's file goes through html_say(). */
#pragma once

#include "report/report.h"

extern const char html_style[];

/* One element, such as "td" or "td class=number", around formatted text, which is escaped. */
void html_say(FILE *out, const char *tag, const char *format, ...) PRINTF_LIKE(3);
/* A cell with a number, or with a dash for NAN. */
void html_number(FILE *out, double value, int decimals, const char *unit);
/* A cell with a time, or with a dash for NEVER. */
void html_time(FILE *out, int64_t time);
/* A cell with a state, as a word in its colour. */
void html_state(FILE *out, enum severity severity, const char *word);
/* Opens a table and its body. `headings` are parted by |, and # marks a column of numbers. */
void html_table(FILE *out, const char *headings);
/* Closes it, and says how many of `total` rows were left out. */
void html_table_end(FILE *out, size_t shown, size_t total);

void html_timeline(const struct report *report, FILE *out);
void html_trips(const struct report *report, FILE *out);
void html_precharges(const struct report *report, FILE *out);
void html_discharges(const struct report *report, FILE *out);
void html_power(const struct report *report, FILE *out);
void html_cells(const struct report *report, FILE *out);
void html_events(const struct report *report, FILE *out);
