/* First-out: which element opened the loop, and what followed. */
#include "car/monitor.h"
#include "car/words.h"

#define FOLLOW_TIME (2 * SECOND)
#define FREEZE_SPAN (250 * MILLISECOND)
#define BIT(index) (UINT64_C(1) << (index))

const enum role freeze_roles[FREEZE_VALUES] = {
    ROLE_BUS_VOLTAGE, ROLE_PACK_VOLTAGE, ROLE_PACK_CURRENT, ROLE_CELL_LOWEST, ROLE_CELL_HOTTEST,
    ROLE_IMD_KILOHMS, ROLE_LV_VOLTAGE,   ROLE_THROTTLE,     ROLE_BRAKE,       ROLE_SPEED,
};

static struct freeze freeze_now(const struct car *car)
{
    struct freeze freeze = {.time = car->state->now};
    for (size_t i = 0; i < FREEZE_VALUES; i++) {
        double value = car_value(car, freeze_roles[i]);
        freeze.values[i] = fabs(value) < 1e30 ? (float)value : NAN;
    }
    return freeze;
}

void trip_remember_values(struct car *car)
{
    struct freeze *recent = car->state->loop.recent;
    if (car->state->now - recent[1].time >= FREEZE_SPAN) {
        recent[0] = recent[1];
        recent[1] = freeze_now(car);
    }
}

static const struct channel *element_of(const struct car *car, int element)
{
    return &car->channels[car->profile->loop[element].closed];
}

static void add_follower(struct trip *trip, int element)
{
    if (trip->then_count < TRIP_FOLLOWERS)
        trip->then[trip->then_count++] = (uint8_t)element;
}

static void make_first(struct car *car, int element)
{
    struct loop_state *loop = &car->state->loop;
    loop->trip.first_out = element;
    loop->first_opened = element_of(car, element)->changed;
    loop->first_closed_until = element_of(car, element)->held_until;
}

/*
 * One frame that shows two elements orders them for certain. Between frames, an element that is
 * upstream is the cause even when it is logged a little later, since it feeds the other.
 */
static void place_element(struct car *car, int element)
{
    struct loop_state *loop = &car->state->loop;
    struct trip *trip = &loop->trip;
    const struct channel *channel = element_of(car, element);
    int first = trip->first_out;
    if (first == NO_ELEMENT) {
        if (channel->held_until <= trip->opened + CAUSE_WINDOW)
            make_first(car, element);
        else
            add_follower(trip, element);
        return;
    }
    bool shares_frame = channel->message == element_of(car, first)->message;
    bool maybe_sooner = channel->held_until < loop->first_opened;
    bool is_later = shares_frame ? channel->changed > loop->first_opened
                                 : channel->held_until > loop->first_opened + CAUSE_WINDOW;
    if (is_later) {
        add_follower(trip, element);
    } else if (element < first) {
        trip->unpowered |= BIT(first);
        trip->unordered |= channel->changed > loop->first_opened ? BIT(first) : 0;
        make_first(car, element);
    } else if (maybe_sooner) {
        trip->unpowered |= BIT(element);
        trip->unordered |= loop->taps_are_separate && !shares_frame ? BIT(element) : 0;
    } else {
        add_follower(trip, element);
    }
}

/* An element that stays closed behind an open one shows that each is sensed by itself. */
static void note_sensing(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    loop->taps_are_separate = false;
    for (int i = loop->open_at + 1; i > 0 && i < (int)car->profile->loop_count; i++)
        loop->taps_are_separate |= is_true(element_of(car, i)) && element_of(car, i)->is_new;
}

void trip_begin(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    int64_t now = car->state->now;
    trip_end(car);
    bool hv_just_ended = is_false(active) && active->held_until != NEVER &&
                         now - active->changed <= CAUSE_WINDOW + CAR_TICK;
    loop->trip = (struct trip){
        .time = hv_just_ended ? active->changed : now,
        .opened = now,
        .first_out = NO_ELEMENT,
        .with_hv = hv_just_ended || car->state->tractive.state == TS_LIVE,
        .freeze = {loop->recent[0], freeze_now(car), {.time = NEVER}},
    };
    loop->following = true;
    loop->listed = loop->announced = false;
    loop->commanded = is_true(&car->channels[ROLE_STOPPING]);
    loop->seen_open = 0;
}

static void announce(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    const struct trip *trip = &loop->trip;
    char text[EVENT_TEXT_SIZE];
    trip_describe(trip, car->profile, text, sizeof text);
    if (!loop->announced && loop->listed)
        car_log(car, trip->time, EVENT_TRIP, SEVERITY_ALARM, "%s", text);
    else if (!loop->announced)
        car_log(car, trip->opened, EVENT_LOOP, SEVERITY_NOTE,
                "Loop opened in a commanded switch-off");
    loop->announced = true;
}

/* Whether everything that could still turn out to be the cause has had its say. */
static bool is_settled(const struct car *car)
{
    const struct trip *trip = &car->state->loop.trip;
    int upstream = trip->first_out == NO_ELEMENT ? (int)car->profile->loop_count : trip->first_out;
    for (int i = 0; i < upstream; i++)
        if (is_true(element_of(car, i)) &&
            element_of(car, i)->sampled <= trip->opened + CAUSE_WINDOW)
            return false;
    return car->state->now > trip->opened + 2 * CAUSE_WINDOW;
}

void trip_follow(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    struct trip *trip = &loop->trip;
    int64_t now = car->state->now;
    note_sensing(car);
    for (int i = 0; i < (int)car->profile->loop_count; i++) {
        if (is_false(element_of(car, i)) && !(loop->seen_open & BIT(i)) &&
            car_loop_includes(car, i)) {
            loop->seen_open |= BIT(i);
            place_element(car, i);
        }
    }
    for (size_t i = 0; i < car->profile->fault_count; i++) {
        const struct fault_state *fault = &car->state->faults[i];
        if (fault->since >= trip->time - SECOND / 2 && fault->since <= trip->opened + SECOND / 2)
            trip->faults |= BIT(i);
    }
    if (trip->freeze[2].time == NEVER && now >= trip->opened + 2 * FREEZE_SPAN)
        trip->freeze[2] = freeze_now(car);
    /* A car that reacts to a fault by switching off was not commanded to. */
    if (!loop->listed && (!loop->commanded || trip->faults)) {
        ring_push(&car->state->trips);
        loop->listed = true;
        loop->announced = false;
    }
    if (loop->listed)
        *car_last_trip(car) = *trip;
    if (!loop->announced && is_settled(car))
        announce(car);
    if (now > trip->opened + FOLLOW_TIME)
        trip_end(car);
}

void trip_end(struct car *car)
{
    struct loop_state *loop = &car->state->loop;
    if (!loop->following)
        return;
    if (loop->listed)
        *car_last_trip(car) = loop->trip;
    announce(car);
    loop->following = false;
}
