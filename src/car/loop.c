/* The shutdown loop: whether it is closed, where it is open, and its glitches. */
#include "car/monitor.h"

/* At power-up a loop can read closed for a moment before the self-test begins. */
#define ARMING_TIME (200 * MILLISECOND)
#define UNTIMED_ARMING_TIME (3 * MILLISECOND) /* that many frames */
#define LONGEST_SELF_TEST (10 * SECOND)

bool car_loop_includes(const struct car *car, size_t element)
{
    const struct profile *profile = car->profile;
    if (profile->loop[element].charging ||
        !(fabs(car->channels[ROLE_CHARGER_CONNECTED].last_known) > 0))
        return true;
    for (size_t i = 0; i < profile->loop_count; i++)
        if (profile->loop[i].charging)
            return false;
    return true;
}

static enum loop_status read_loop(const struct car *car, int *open_at)
{
    const struct channel *whole = &car->channels[ROLE_LOOP_CLOSED];
    bool all_closed = car->profile->loop_count > 0;
    *open_at = NO_ELEMENT;
    for (size_t i = 0; i < car->profile->loop_count; i++) {
        const struct channel *element = &car->channels[car->profile->loop[i].closed];
        if (is_true(element) || !car_loop_includes(car, i))
            continue;
        all_closed = false;
        if (is_false(element)) {
            *open_at = (int)i;
            return LOOP_OPEN;
        }
    }
    if (is_false(whole))
        return LOOP_OPEN;
    return is_true(whole) || all_closed ? LOOP_CLOSED : LOOP_UNKNOWN;
}

/* A fault that is never heard, or never goes, must not keep the others from counting. */
static bool faults_have_cleared(const struct car *car)
{
    int64_t traffic = car->state->last_frame - car->state->traffic_since;
    for (size_t i = 0; i < car->profile->fault_count; i++) {
        const struct fault_state *fault = &car->state->faults[i];
        if ((fault->present && traffic < LONGEST_SELF_TEST) ||
            (!fault->known && traffic < 2 * SECOND))
            return false;
    }
    return car->profile->fault_count > 0;
}

/* Without a loop to watch, the self-test is over once every fault has been seen clear. */
static bool is_past_self_test(const struct car *car)
{
    const struct profile *profile = car->profile;
    const struct loop_state *loop = &car->state->loop;
    int64_t arming = car->state->untimed ? UNTIMED_ARMING_TIME : ARMING_TIME;
    bool is_high = car->state->tractive.volts >= SAFE_VOLTS;
    if (is_true(&car->channels[ROLE_ACTIVE]) && loop->status != LOOP_OPEN)
        return true;
    if (profile->loop_count || profile_has(profile, ROLE_LOOP_CLOSED))
        return loop->status == LOOP_CLOSED && (is_high || car->state->now - loop->since >= arming);
    return is_high || (car->state->now >= arming && faults_have_cleared(car));
}

/* Counted against the first element alone: those behind it only lost their supply. */
static void count_glitch(struct car *car, int element)
{
    struct loop_state *loop = &car->state->loop;
    loop->glitches[element]++;
    loop->last_glitch = car->state->now;
    loop->glitch_at = element;
    if (loop->following)
        loop->trip.glitch = true;
}

static void change_status(struct car *car, enum loop_status status)
{
    struct loop_state *loop = &car->state->loop;
    int64_t now = car->state->now;
    bool was_known = loop->status != LOOP_UNKNOWN;
    loop->status = status;
    loop->since = now;
    if (status == LOOP_UNKNOWN && was_known)
        car_log(car, now, EVENT_LOOP, SEVERITY_WARNING,
                "Loop state unknown: its signals are stale");
    if (status == LOOP_CLOSED) {
        bool glitch = loop->following && loop->trip.glitch;
        trip_end(car);
        if (!glitch)
            car_log(car, now, EVENT_LOOP, SEVERITY_GOOD, "Loop closed");
    }
    loop->opened = status == LOOP_OPEN && loop->intact;
    if (status != LOOP_UNKNOWN)
        loop->intact = status == LOOP_CLOSED;
    if (loop->opened && loop->armed)
        trip_begin(car);
}

static void step(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    int was_open_at = loop->open_at;
    enum loop_status status = read_loop(car, &loop->open_at);
    bool moved_on = status == LOOP_CLOSED || loop->open_at > was_open_at;
    if (was_open_at != NO_ELEMENT && moved_on && loop->armed) {
        const struct channel *element = &car->channels[car->profile->loop[was_open_at].closed];
        if (element->rose && element->samples_before_change == 1 &&
            (!loop->following || loop->trip.first_out == was_open_at) &&
            car->state->now - element->held_until < SECOND)
            count_glitch(car, was_open_at);
    }
    loop->opened = false;
    if (status != loop->status)
        change_status(car, status);
    loop->armed = loop->armed || is_past_self_test(car);
    if (loop->following)
        trip_follow(car);
}

static void start(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    loop->open_at = loop->glitch_at = NO_ELEMENT;
    loop->last_glitch = loop->recent[0].time = loop->recent[1].time = NEVER;
}

const struct monitor monitor_loop = {
    .start = start, .step = step, .tick = trip_remember_values, .finish = trip_end};
