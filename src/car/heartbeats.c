/* Nodes that must be heard from. */
#include "car/monitor.h"

int64_t car_heartbeat_limit(const struct car *car, size_t heartbeat)
{
    const struct heartbeat_spec *spec = &car->profile->heartbeats[heartbeat];
    int64_t period = spec->period ? spec->period : car->store.messages[spec->message].period;
    /* A beat is only missed once it is half a period late. */
    return period ? (int64_t)((spec->missed + 0.5) * (double)period) : 10 * SECOND;
}

static void set_status(struct car *car, size_t index, enum beat_status status)
{
    const struct heartbeat_spec *spec = &car->profile->heartbeats[index];
    struct heartbeat_state *beat = &car->state->heartbeats[index];
    if (status == BEAT_ALIVE && beat->lost)
        car_log(car, car->state->now, EVENT_ALARM, SEVERITY_GOOD, "%s is heard again", spec->name);
    beat->lost = beat->lost && status != BEAT_ALIVE;
    beat->status = status;
}

/* A silence counts against a node only while others are heard: else it is the link that is gone. */
static void watch(struct car *car, size_t index)
{
    const struct heartbeat_spec *spec = &car->profile->heartbeats[index];
    struct car_state *state = car->state;
    struct heartbeat_state *beat = &state->heartbeats[index];
    const struct pace *pace = &car->store.messages[spec->message];
    int64_t limit = car_heartbeat_limit(car, index);
    if (!pace->count)
        return;
    set_status(car, index, state->now - pace->seen > limit ? BEAT_SILENT : BEAT_ALIVE);
    int64_t silence = state->last_frame - GREATER(pace->seen, state->traffic_since);
    if (state->untimed || is_true(&car->channels[ROLE_CHARGER_CONNECTED]))
        return;
    if (silence > limit && !beat->lost) {
        beat->lost = true;
        car_log(car, state->now, EVENT_ALARM, spec->critical ? SEVERITY_ALARM : SEVERITY_WARNING,
                "%s fell silent", spec->name);
    }
    if (spec->critical && (pace->count > 1 || silence > limit))
        car_judge(car,
                  (struct observation){CHECK_HEARTBEATS,
                                       silence > limit ? RESULT_FAIL : RESULT_PASS,
                                       to_seconds(silence), to_seconds(limit),
                                       -(double)silence / (double)limit, pace->seen},
                  "%s silent for %.2f s", spec->name, to_seconds(silence));
}

static void tick(struct car *car)
{
    for (size_t i = 0; i < car->profile->heartbeat_count; i++)
        watch(car, i);
}

static void finish(struct car *car)
{
    for (size_t i = 0; i < car->profile->heartbeat_count; i++) {
        const struct heartbeat_spec *spec = &car->profile->heartbeats[i];
        if (spec->critical && car->state->heartbeats[i].status == BEAT_NEVER_HEARD)
            car_judge(car,
                      (struct observation){CHECK_HEARTBEATS, RESULT_UNKNOWN, NAN, NAN, 0, NEVER},
                      "%s was never heard", spec->name);
    }
}

const struct monitor monitor_heartbeats = {.tick = tick, .finish = finish};
