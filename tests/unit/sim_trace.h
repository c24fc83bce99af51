/* A simulated run as a monitor would see it: decoded through the car's DBC. Times are seconds. */
#pragma once

#include "dbc/dbc.h"
#include "sim/sim.h"

struct sample {
    double time, value;
};

struct series {
    struct sample *samples;
    size_t count;
};

struct trace {
    struct sim *sim;
    struct dbc *dbc;
    struct series *series; /* by signal */
    struct frame *latest;  /* by message */
    double now;
};

/* Not yet run. A `scenario` that starts with '{' is the JSON itself. */
struct trace *trace_open(const char *car, const char *scenario, uint64_t seed);
void trace_run(struct trace *trace, double seconds);
/* Opened, and run to the scenario's end. */
struct trace *trace_whole(const char *car, const char *scenario, uint64_t seed);
void trace_free(struct trace *trace);

const struct series *trace_series(const struct trace *trace, const char *signal);
const struct frame *trace_latest(const struct trace *trace, const char *message);

/* The first sample from `after` on that is at least, or at most, `level`; else INFINITY. */
double trace_rise(const struct trace *trace, const char *signal, double level, double after);
double trace_fall(const struct trace *trace, const char *signal, double level, double after);

/* The latest value at that time. */
double trace_at(const struct trace *trace, const char *signal, double time);
double trace_now(const struct trace *trace, const char *signal);

struct summary {
    double lowest, highest, mean;
};

struct summary trace_over(const struct trace *trace, const char *signal, double from, double to);
