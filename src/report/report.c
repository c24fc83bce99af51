#include "report/report.h"

const char *const report_result_words[] = {
    [RESULT_UNKNOWN] = "unknown", [RESULT_PASS] = "pass", [RESULT_FAIL] = "FAIL"};

static struct trace_range merge(struct trace_range one, struct trace_range other)
{
    return (struct trace_range){fminf(one.lowest, other.lowest), fmaxf(one.highest, other.highest),
                                one.is_set || other.is_set};
}

void trace_note(struct trace *trace, int64_t time, double value)
{
    if (!trace->stretch)
        trace->stretch = 10 * MILLISECOND;
    while (time >= trace->stretch * TRACE_POINTS) {
        for (size_t i = 0; i < trace->count; i++)
            trace->points[i / 2] =
                i % 2 ? merge(trace->points[i / 2], trace->points[i]) : trace->points[i];
        trace->count = (trace->count + 1) / 2;
        trace->stretch *= 2;
    }
    while ((int64_t)trace->count * trace->stretch <= time)
        trace->points[trace->count++] = (struct trace_range){NAN, NAN, false};
    struct trace_range *last = &trace->points[trace->count - 1];
    float shown = fabs(value) < 1e9 ? (float)value : NAN;
    *last = merge(*last, (struct trace_range){shown, shown, true});
}

size_t report_problems(const struct report *report, const struct diagnosis *problems[MAX_PROBLEMS])
{
    size_t count = 0;
    for (size_t i = 0; i < MAX_PROBLEMS; i++) {
        const struct problem *problem = &report->car->state->problems[i];
        if (!problem->seen || !(problem->standing || report_covers(report, problem->first.since)))
            continue;
        size_t place = count++;
        for (; place && problems[place - 1]->since > problem->first.since; place--)
            problems[place] = problems[place - 1];
        problems[place] = &problem->first;
    }
    return count;
}

static int compare_events(const void *one, const void *other)
{
    const struct event *a = *(const struct event *const *)one,
                       *b = *(const struct event *const *)other;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a > b) - (a < b);
}

const struct event **report_events(const struct report *report, size_t *count)
{
    const struct car *car = report->car;
    const struct event **events = allocate(ring_kept(&car->state->events) + 1, sizeof(void *));
    *count = 0;
    FOR_EACH_RECORD (struct event, event, car->events, car->state->events)
        if (report_covers(report, event->time))
            events[(*count)++] = event;
    qsort(events, *count, sizeof(void *), compare_events);
    return events;
}

size_t report_caveats(const struct report *report, const char *caveats[REPORT_CAVEATS])
{
    const struct car_state *state = report->car->state;
    size_t count = 0;
    if (profile_is_guessed(report->car->profile, NULL))
        caveats[count++] =
            "Some signals are guessed: confirm them in a profile, which pitwall init writes.";
    if (state->untimed)
        caveats[count++] =
            "The log has no timestamps: each frame counts as 1 ms, and no timing is judged.";
    if (report->from > 0 || report->to < from_seconds(INFINITY))
        caveats[count++] = "This covers only the part of the run that --from and --to select.";
    return count;
}

double report_matched_percent(const struct car *car)
{
    return 100.0 * (double)car->state->matched / (double)GREATER(car->state->frames, 1);
}

unsigned report_count_results(const struct car *car, enum result result)
{
    unsigned count = 0;
    for (enum check_id check = 0; check < CHECK_COUNT; check++)
        count +=
            car->profile->book.rules[check].applies && car->state->findings[check].result == result;
    return count;
}

size_t report_order_checks(const struct car *car, enum check_id order[CHECK_COUNT])
{
    static const int turns[] = {[RESULT_FAIL] = 0, [RESULT_PASS] = 1, [RESULT_UNKNOWN] = 2};
    size_t count = 0;
    for (int turn = 0; turn <= 3; turn++) {
        for (enum check_id check = 0; check < CHECK_COUNT; check++) {
            const struct finding *finding = &car->state->findings[check];
            if (car->profile->book.rules[check].applies &&
                turns[finding->result] + !finding->judged == turn)
                order[count++] = check;
        }
    }
    return count;
}

size_t report_cell_figures(const struct car *car, struct cell_figure figures[CELL_FIGURES])
{
    const struct cells_state *cells = &car->state->cells;
    const struct cell_figure all[CELL_FIGURES] = {
        {"Lowest voltage", "cell", "V", 3, &cells->volts.lowest_ever},
        {"Highest voltage", "cell", "V", 3, &cells->volts.highest_ever},
        {"Widest spread at rest", "down to cell", "V", 3, &cells->widest_spread},
        {"Highest temperature", "sensor", "°C", 1, &cells->celsius.highest_ever},
        {"Temperature rise", "sensor", "°C", 1, &cells->most_rise},
    };
    size_t count = 0;
    for (size_t i = 0; i < CELL_FIGURES; i++)
        if (!isnan(all[i].extreme->value))
            figures[count++] = all[i];
    return count;
}
