/* What `check` says about a finished run: as text, as JSON and as a web page. */
#pragma once

#include <stdio.h>

#include "car/words.h"

enum { POWER_TRACE_POINTS = 600 };

/* The pack's power over a run of any length: each point is the range over one stretch. */
struct power_trace {
    struct power_range {
        float lowest, highest; /* kW; NAN where there was no data */
    } points[POWER_TRACE_POINTS];
    int64_t stretch;
    size_t count;
};

/* Starts zeroed. Time counts from the first data frame, and only rises. */
void power_trace_note(struct power_trace *trace, int64_t time, double kilowatts);

struct report {
    const struct car *car; /* after car_finish() */
    const char *log;       /* its name, as given */
    const struct power_trace *power;
    int64_t from, to; /* what begins outside of these is left out */
};

void report_text(const struct report *report, FILE *out);
void report_json(const struct report *report, FILE *out);
void report_html(const struct report *report, FILE *out);

static inline bool report_covers(const struct report *report, int64_t time)
{
    return time >= report->from && time <= report->to;
}

/* The first spell of each kind of problem, in the order of time. Returns how many. */
size_t report_problems(const struct report *report, const struct diagnosis *problems[MAX_PROBLEMS]);
