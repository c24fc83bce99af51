/* Where the monitors put what they find: the event log, the checks and the records. */
#include <stdarg.h>
#include <string.h>

#include "car/monitor.h"

const char *const event_kind_names[EVENT_KINDS] = {
    [EVENT_TS] = "ts",
    [EVENT_LOOP] = "loop",
    [EVENT_TRIP] = "trip",
    [EVENT_FAULT] = "fault",
    [EVENT_CODE] = "code",
    [EVENT_PRECHARGE] = "precharge",
    [EVENT_DISCHARGE] = "discharge",
    [EVENT_RELAY] = "relay",
    [EVENT_CHECK] = "check",
    [EVENT_ALARM] = "alarm",
    [EVENT_MARK] = "mark",
    [EVENT_COMMAND] = "command",
    [EVENT_RESET] = "reset",
    [EVENT_LINK] = "link",
    [EVENT_DROPPED] = "dropped",
    [EVENT_RECORDING] = "recording",
};

const char *const severity_names[SEVERITIES] = {[SEVERITY_GOOD] = "ok",
                                                [SEVERITY_NOTE] = "note",
                                                [SEVERITY_WARNING] = "warning",
                                                [SEVERITY_ALARM] = "alarm"};

const char *const result_names[] = {
    [RESULT_UNKNOWN] = "unknown", [RESULT_PASS] = "pass", [RESULT_FAIL] = "fail"};

void car_note(struct car *car, const struct event *event)
{
    car->events[ring_push(&car->state->events)] = *event;
    car->state->alarms_raised += event->severity == SEVERITY_ALARM;
    if (car->listener)
        car->listener(car->listener_context, event);
    if (event->kind == EVENT_RESET)
        faults_release(car);
}

void car_log(struct car *car, int64_t time, enum event_kind kind, enum severity severity,
             const char *format, ...)
{
    struct event event = {.time = time, .kind = kind, .severity = severity};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(event.text, sizeof event.text, format, arguments);
    va_end(arguments);
    car_note(car, &event);
}

static int gravity(enum result result)
{
    return result == RESULT_FAIL ? 2 : result == RESULT_UNKNOWN;
}

void car_judge(struct car *car, struct observation seen, const char *format, ...)
{
    struct finding *finding = &car->state->findings[seen.check];
    int worse = finding->judged ? gravity(seen.result) - gravity(finding->result) : 1;
    bool is_blind = car->state->untimed && !check_specs[seen.check].is_timeless;
    if (!car_rule(car, seen.check)->applies || is_blind || worse < 0 ||
        (worse == 0 && !(seen.margin < finding->margin)))
        return;
    *finding = (struct finding){.judged = true,
                                .result = seen.result,
                                .measured = seen.measured,
                                .limit = seen.limit,
                                .margin = seen.margin,
                                .time = seen.time};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(finding->detail, sizeof finding->detail, format, arguments);
    va_end(arguments);
    if (worse > 0 && seen.result == RESULT_FAIL)
        car_log(car, car->state->now, EVENT_CHECK, SEVERITY_ALARM, "%s fails: %s",
                check_specs[seen.check].id, finding->detail);
}

struct precharge *car_last_precharge(const struct car *car)
{
    const struct ring *ring = &car->state->precharges;
    return ring_kept(ring) ? &car->precharges[ring_slot(ring, ring_kept(ring) - 1)] : NULL;
}

struct discharge *car_last_discharge(const struct car *car)
{
    const struct ring *ring = &car->state->discharges;
    return ring_kept(ring) ? &car->discharges[ring_slot(ring, ring_kept(ring) - 1)] : NULL;
}

struct trip *car_last_trip(const struct car *car)
{
    const struct ring *ring = &car->state->trips;
    return ring_kept(ring) ? &car->trips[ring_slot(ring, ring_kept(ring) - 1)] : NULL;
}

void car_forget_findings(struct car *car)
{
    struct car_state *state = car->state;
    struct extreme none = {.value = NAN, .time = NEVER};
    memset(state->findings, 0, sizeof state->findings);
    memset(state->problems, 0, sizeof state->problems);
    memset(state->loop.glitches, 0, sizeof state->loop.glitches);
    state->loop.glitch_at = NO_ELEMENT;
    state->cells.volts.lowest_ever = state->cells.volts.highest_ever = none;
    state->cells.celsius.lowest_ever = state->cells.celsius.highest_ever = none;
    state->cells.widest_spread = state->cells.most_rise = none;
    for (size_t i = 0; i < car->profile->cells.counts[CELL_VOLTS]; i++)
        car->health[i] = (struct cell_health){.rest_volts = car->health[i].rest_volts};
    for (enum cell_quantity quantity = CELL_VOLTS; quantity <= CELL_CELSIUS; quantity++)
        for (size_t i = 0; i < car->profile->cells.counts[quantity]; i++)
            car->readings[quantity][i].highest = -INFINITY;
    state->power.used_kwh = state->power.regenerated_kwh = 0;
    state->power.peak_kilowatts = state->power.power.highest = state->power.current.highest = NAN;
}

void car_distrust_times(struct car *car)
{
    car->state->untimed = true;
    for (enum check_id check = 0; check < CHECK_COUNT; check++)
        if (!check_specs[check].is_timeless)
            car->state->findings[check] = (struct finding){0};
}
