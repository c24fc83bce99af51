#include "sim_trace.h"

#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "dbc/decode.h"
#include "unit.h"

static struct sim *open_text(const char *car, const char *text, uint64_t seed, struct error *error)
{
    const char *folder = getenv("TMPDIR");
    char *path = path_join(folder ? folder : "/tmp", "pitwall-scenario-XXXXXX");
    int descriptor = mkstemp(path);
    assert_true(descriptor >= 0 && file_write_all(descriptor, text, strlen(text)));
    close(descriptor);
    struct sim *sim = sim_open(car, path, seed, error);
    unlink(path);
    free(path);
    return sim;
}

struct trace *trace_open(const char *car, const char *scenario, uint64_t seed)
{
    struct error error;
    struct trace *trace = allocate(1, sizeof *trace);
    trace->sim = (scenario[0] == '{' ? open_text : sim_open)(car, scenario, seed, &error);
    char name[64];
    text_format(name, sizeof name, "dbc/%s.dbc", car);
    char *path = path_shipped(name);
    trace->dbc = dbc_create();
    if (!trace->sim || !dbc_add_file(trace->dbc, path, BUS_ANY, &error))
        fail_msg("%s", error.text);
    free(path);
    trace->series = allocate(trace->dbc->signal_count, sizeof *trace->series);
    trace->latest = allocate(trace->dbc->message_count, sizeof *trace->latest);
    return trace;
}

static void take_frame(struct trace *trace, const struct frame *frame)
{
    struct dbc_value values[256];
    uint32_t message = dbc_match(trace->dbc, frame);
    assert_true(message != DBC_NONE);
    assert_true(trace->dbc->messages[message].signal_count <= COUNT_OF(values));
    trace->latest[message] = *frame;
    size_t count = dbc_decode(trace->dbc, message, frame, values);
    for (const struct dbc_value *value = values; value < values + count; value++) {
        struct series *series = &trace->series[value->signal];
        *APPEND(series->samples, series->count) = (struct sample){
            .time = to_seconds(frame->time),
            .value = dbc_physical(&trace->dbc->signals[value->signal], value->raw),
        };
    }
}

void trace_run(struct trace *trace, double seconds)
{
    trace->now += seconds;
    for (struct frame frame; sim_run(trace->sim, from_seconds(trace->now), &frame, 1);)
        take_frame(trace, &frame);
}

struct trace *trace_whole(const char *car, const char *scenario, uint64_t seed)
{
    struct trace *trace = trace_open(car, scenario, seed);
    trace_run(trace, to_seconds(sim_duration(trace->sim)));
    return trace;
}

void trace_free(struct trace *trace)
{
    for (uint32_t signal = 0; signal < trace->dbc->signal_count; signal++)
        free(trace->series[signal].samples);
    free(trace->series);
    free(trace->latest);
    dbc_free(trace->dbc);
    sim_close(trace->sim);
    free(trace);
}

const struct series *trace_series(const struct trace *trace, const char *signal)
{
    struct error error;
    uint32_t index = dbc_find_signal(trace->dbc, signal, &error);
    if (index == DBC_NONE)
        fail_msg("%s", error.text);
    if (!trace->series[index].count)
        fail_msg("%s was never sent", signal);
    return &trace->series[index];
}

const struct frame *trace_latest(const struct trace *trace, const char *message)
{
    struct error error;
    uint32_t index = dbc_find_message(trace->dbc, message, &error);
    if (index == DBC_NONE)
        fail_msg("%s", error.text);
    return &trace->latest[index];
}

static double first_past(const struct series *series, double sign, double level, double after)
{
    for (size_t i = 0; i < series->count; i++)
        if (series->samples[i].time >= after && sign * series->samples[i].value >= sign * level)
            return series->samples[i].time;
    return INFINITY;
}

double trace_rise(const struct trace *trace, const char *signal, double level, double after)
{
    return first_past(trace_series(trace, signal), 1, level, after);
}

double trace_fall(const struct trace *trace, const char *signal, double level, double after)
{
    return first_past(trace_series(trace, signal), -1, level, after);
}

double trace_at(const struct trace *trace, const char *signal, double time)
{
    const struct series *series = trace_series(trace, signal);
    size_t i = series->count;
    while (i > 0 && series->samples[i - 1].time > time)
        i--;
    return i ? series->samples[i - 1].value : NAN;
}

double trace_now(const struct trace *trace, const char *signal)
{
    return trace_at(trace, signal, trace->now);
}

struct summary trace_over(const struct trace *trace, const char *signal, double from, double to)
{
    const struct series *series = trace_series(trace, signal);
    struct summary summary = {.lowest = INFINITY, .highest = -INFINITY};
    size_t count = 0;
    for (size_t i = 0; i < series->count; i++) {
        struct sample sample = series->samples[i];
        if (sample.time < from || sample.time > to)
            continue;
        summary.lowest = fmin(summary.lowest, sample.value);
        summary.highest = fmax(summary.highest, sample.value);
        summary.mean += (sample.value - summary.mean) / (double)++count;
    }
    if (!count)
        fail_msg("%s was not sent from %g s to %g s", signal, from, to);
    return summary;
}
