#include "trace.h"

#include <string.h>

#include "chart.h"

static int64_t bucket_width(const struct trace *trace)
{
    return trace->subject.span / (TRACE_BUCKETS - 1) + 1;
}

static void add_sample(struct trace *trace, int64_t time, double value, int64_t stays_fresh)
{
    int64_t number = time / bucket_width(trace) + 1;
    struct bucket *bucket = &trace->buckets[number % TRACE_BUCKETS];
    if (!isfinite(value) || time < 0)
        return;
    if (bucket->number != number)
        *bucket = (struct bucket){number, value, value, value, value, time > trace->fresh_until};
    bucket->last = value;
    bucket->lowest = fmin(bucket->lowest, value);
    bucket->highest = fmax(bucket->highest, value);
    trace->fresh_until = time + stays_fresh;
}

static void take_frame(struct trace *trace, const struct frame *frame, const struct car *shown)
{
    struct car *car = trace->car;
    const struct profile *profile = car->profile;
    uint32_t index = trace->subject.index, message = dbc_match(profile->dbc, frame);
    int64_t time = frame->time - shown->state->origin;
    if (trace->subject.kind == TRACE_SIGNAL && message == profile->dbc->signals[index].message) {
        const struct pace *pace = &car->store.samples[index].pace;
        uint32_t count = pace->count;
        store_feed(&car->store, frame, time);
        int64_t stays_fresh = profile->freshness.messages[message].on_change
                                  ? trace->subject.span
                                  : store_expiry(&car->store, index) - time;
        if (pace->count != count)
            add_sample(trace, time, store_latest(&car->store, index), stays_fresh);
    } else if (trace->subject.kind != TRACE_SIGNAL && message != DBC_NONE &&
               car->feeds_cells[message]) {
        const struct reading *reading =
            &car->readings[trace->subject.kind == TRACE_CELL_VOLTS ? CELL_VOLTS : CELL_CELSIUS]
                          [index];
        uint32_t count = reading->pace.count;
        car_feed(car, frame);
        if (reading->pace.count != count && reading->state != READING_NOT_READ)
            add_sample(trace, time, reading->value, reading->expiry - reading->pace.seen);
    }
}

static void restart(struct trace *trace, struct trace_subject subject, struct tape *tape,
                    const struct car *shown)
{
    if (!trace->car) {
        trace->car = car_create(shown->profile, DEPTH_CONSOLE);
        trace->blank = memcpy(allocate(1, trace->car->size), trace->car->memory, trace->car->size);
    }
    memcpy(trace->car->memory, trace->blank, trace->car->size);
    memset(trace->buckets, 0, sizeof trace->buckets);
    trace->subject = subject;
    trace->fresh_until = NEVER;
    trace->place = tape_find(tape, shown->state->origin + shown->state->now - subject.span);
}

static void catch_up(struct trace *trace, struct trace_subject subject, struct tape *tape,
                     const struct car *shown)
{
    int64_t now = shown->state->now;
    if (!trace->car || subject.kind != trace->subject.kind ||
        subject.index != trace->subject.index || subject.span != trace->subject.span ||
        now < trace->read_until || now > trace->read_until + subject.span)
        restart(trace, subject, tape, shown);
    struct tape_cursor *cursor = allocate(1, sizeof *cursor);
    cursor->place = trace->place;
    for (struct frame frame = {0};
         tape_next(tape, cursor, &frame) && frame.time <= shown->state->origin + now;) {
        take_frame(trace, &frame, shown);
        trace->place = cursor->place;
    }
    trace->read_until = now;
    free(cursor);
}

static const struct bucket *bucket_at(const struct trace *trace, int64_t number)
{
    const struct bucket *bucket = &trace->buckets[GREATER(number, 0) % TRACE_BUCKETS];
    return number > 0 && bucket->number == number ? bucket : NULL;
}

/* A cell's noise must not fill the chart. */
static struct range find_range(const struct trace *trace, int64_t last)
{
    static const double least_span[] = {[TRACE_CELL_VOLTS] = 0.05, [TRACE_CELL_CELSIUS] = 4};
    struct range range = {NAN, NAN};
    for (int64_t number = last - TRACE_BUCKETS + 1; number <= last; number++) {
        const struct bucket *bucket = bucket_at(trace, number);
        if (bucket)
            range = (struct range){fmin(range.lowest, bucket->lowest),
                                   fmax(range.highest, bucket->highest)};
    }
    double span = range.highest - range.lowest;
    double margin = fmax(0.04 * span, (least_span[trace->subject.kind] - span) / 2);
    return (struct range){range.lowest - margin, range.highest + margin};
}

void trace_draw(struct trace *trace, struct trace_subject subject, struct tape *tape,
                const struct car *car, struct area area)
{
    const struct pen pen = {STYLE_ACCENT, '*'};
    if (!car->state->started || area.height < 2)
        return;
    catch_up(trace, subject, tape, car);
    int64_t width = bucket_width(trace), last = car->state->now / width + 1;
    struct range values = find_range(trace, last);
    if (isnan(values.lowest)) {
        put(area, 0, 0, STYLE_DIM, "No sample in the last %.0f s", to_seconds(subject.span));
        return;
    }
    double end = to_seconds(GREATER(car->state->now, subject.span));
    struct chart chart =
        chart_begin(area, (struct range){end - to_seconds(subject.span), end}, values);
    const struct bucket *before = NULL;
    for (int64_t number = last - TRACE_BUCKETS + 1; number <= last; number++) {
        const struct bucket *bucket = bucket_at(trace, number);
        double time = to_seconds((number - 1) * width);
        if (!bucket)
            continue;
        /* A value holds until the next sample, unless it went stale first. */
        if (before && !bucket->after_gap) {
            chart_line(&chart, pen, to_seconds((before->number - 1) * width), before->last, time,
                       before->last);
            chart_line(&chart, pen, time, before->last, time, bucket->first);
        }
        chart_line(&chart, pen, time, bucket->lowest, time, bucket->highest);
        before = bucket;
    }
    if (before)
        chart_line(&chart, pen, to_seconds((before->number - 1) * width), before->last,
                   to_seconds(LESSER(car->state->now, trace->fresh_until)), before->last);
    chart_end(&chart);
}

void trace_free(struct trace *trace)
{
    car_free(trace->car);
    free(trace->blank);
}
