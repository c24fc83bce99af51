/* TS LIVE, TS OFF or UNKNOWN. Any fresh sign of HV is live; off has to be proved. */
#include "car/monitor.h"

#define TREND_SPAN (400 * MILLISECOND)

static double highest_volts(const struct car *car)
{
    double volts = fabs(car->channels[ROLE_BUS_VOLTAGE].value);
    for (size_t i = 0; i < car->profile->other_voltage_count; i++)
        volts = fmax(volts, fabs(car->channels[car->profile->other_voltages[i]].value));
    return volts;
}

static bool counts_as_closed(const struct channel *channel, bool stale)
{
    return stale ? !is_known(channel) && fabs(channel->last_known) > 0 : is_true(channel);
}

/* What is reported closed now, or with `stale` was closed when last heard of. */
static const char *closed_relay(const struct car *car, bool stale)
{
    if (counts_as_closed(&car->channels[ROLE_ACTIVE], stale))
        return "main contactors";
    for (size_t i = 0; i < car->profile->relay_count; i++) {
        const struct relay_spec *relay = &car->profile->relays[i];
        if (relay->role != RELAY_OTHER &&
            (counts_as_closed(&car->channels[relay->closed], stale) ||
             counts_as_closed(&car->channels[relay->commanded], stale)))
            return relay->name;
    }
    return counts_as_closed(&car->channels[ROLE_PRECHARGING], stale) ? "precharge relay" : NULL;
}

/* NULL when nothing stands in the way of TS OFF. */
static const char *doubt_about_off(const struct car *car)
{
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    const struct tractive_state *tractive = &car->state->tractive;
    if (!profile_has(car->profile, ROLE_BUS_VOLTAGE))
        return "no tractive.bus_voltage in the profile";
    if (!is_known(bus))
        return bus->samples ? "bus voltage is stale" : "no bus voltage yet";
    if (tractive->safe_since == NEVER || bus->sampled - tractive->safe_since < SECOND)
        return "under 60 V for less than a second";
    if (closed_relay(car, true))
        return "a relay was closed when last heard";
    return tractive->unprovable;
}

static void set_state(struct car *car, enum ts_state state)
{
    /* In the past tense, so that an old line of the log cannot be taken for the banner. */
    static const char *const texts[] = {[TS_UNKNOWN] = "TS state became unknown",
                                        [TS_OFF] = "TS went off",
                                        [TS_LIVE] = "TS went live"};
    struct tractive_state *tractive = &car->state->tractive;
    /* Unknown is only worth a line when the data has gone, not on the way from live to off. */
    if (state != tractive->state && (state != TS_UNKNOWN || isnan(tractive->volts)))
        car_log(car, car->state->now, EVENT_TS,
                state == TS_UNKNOWN ? SEVERITY_WARNING : SEVERITY_NOTE, "%s", texts[state]);
    if (state != tractive->state)
        tractive->since = car->state->now;
    tractive->state = state;
}

static void step(struct car *car)
{
    struct tractive_state *tractive = &car->state->tractive;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    tractive->volts = highest_volts(car);
    tractive->closed_relay = closed_relay(car, false);
    bool live = tractive->volts >= SAFE_VOLTS || tractive->closed_relay;
    if (live || !is_known(bus))
        tractive->safe_since = NEVER;
    else if (bus->is_new && tractive->safe_since == NEVER)
        tractive->safe_since = car->state->now;
    tractive->doubt = live ? NULL : doubt_about_off(car);
    if (live)
        set_state(car, TS_LIVE);
    else
        set_state(car, tractive->doubt ? TS_UNKNOWN : TS_OFF);
}

static void tick(struct car *car)
{
    struct tractive_state *tractive = &car->state->tractive;
    if (car->state->now - tractive->earlier_time < TREND_SPAN)
        return;
    double change = tractive->volts - tractive->earlier_volts;
    bool switched = !is_true(&car->channels[ROLE_ACTIVE]);
    double least = fmax(3, (switched ? 0.02 : 0.1) * tractive->volts);
    tractive->trend = (change > least) - (change < -least);
    tractive->earlier_volts = tractive->volts;
    tractive->earlier_time = car->state->now;
}

static void start(struct car *car)
{
    struct tractive_state *tractive = &car->state->tractive;
    tractive->safe_since = NEVER;
    tractive->volts = tractive->earlier_volts = NAN;
    if (profile_is_guessed(car->profile, role_specs[ROLE_BUS_VOLTAGE].key))
        tractive->unprovable = "the bus voltage is a guess";
    else if (!profile_is_periodic(car->profile, ROLE_BUS_VOLTAGE))
        tractive->unprovable = "the bus voltage is not sent periodically";
    tractive->doubt = doubt_about_off(car);
}

const struct monitor monitor_tractive = {.start = start, .step = step, .tick = tick};
