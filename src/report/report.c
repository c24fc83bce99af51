#include "report/report.h"

void power_trace_note(struct power_trace *trace, int64_t time, double kilowatts)
{
    if (!trace->stretch)
        trace->stretch = 10 * MILLISECOND;
    while (time >= trace->stretch * POWER_TRACE_POINTS) {
        for (size_t i = 0; i < trace->count; i++) {
            struct power_range range = trace->points[i], *merged = &trace->points[i / 2];
            *merged = i % 2 ? (struct power_range){fminf(merged->lowest, range.lowest),
                                                   fmaxf(merged->highest, range.highest)}
                            : range;
        }
        trace->count = (trace->count + 1) / 2;
        trace->stretch *= 2;
    }
    while ((int64_t)trace->count * trace->stretch <= time)
        trace->points[trace->count++] = (struct power_range){NAN, NAN};
    struct power_range *last = &trace->points[trace->count - 1];
    last->lowest = fminf(last->lowest, (float)kilowatts);
    last->highest = fmaxf(last->highest, (float)kilowatts);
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
