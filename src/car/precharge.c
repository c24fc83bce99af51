/* Follows each start-up: when it begins and ends, and the bus voltage in between. */
#include "car/monitor.h"

#define SETTLE_TIME (500 * MILLISECOND)
#define LONGEST_SETTLE (2500 * MILLISECOND)
#define ANALYSIS_PERIOD (100 * MILLISECOND)
#define LONGEST_INFERRED (60 * SECOND)

static const struct channel *precharging(const struct car *car)
{
    return profile_has(car->profile, ROLE_PRECHARGING) ? &car->channels[ROLE_PRECHARGING]
                                                       : car_relay_in_role(car, RELAY_PRECHARGE);
}

/* Unlike `rose`, this holds for the first sample too. */
static bool became_true(const struct channel *channel)
{
    return channel->is_new && is_true(channel) && channel->samples_since_change == 1;
}

/* Whichever tells that the main contactor has closed in this step, or NULL. */
static const struct channel *closing(const struct car *car, const struct precharge *precharge)
{
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    const struct channel *positive = car_relay_in_role(car, RELAY_POSITIVE);
    if (became_true(active))
        return active;
    bool is_last =
        is_true(car_relay_in_role(car, RELAY_NEGATIVE)) || !profile_has(car->profile, ROLE_ACTIVE);
    bool is_later = car->state->now > precharge->start + CAUSE_WINDOW;
    return positive->rose && is_last && is_later ? positive : NULL;
}

/* A share of the pack voltage, or of a small pack's where it is not known. */
static double share_of_pack(const struct car *car, double share)
{
    double pack = car->channels[ROLE_PACK_VOLTAGE].value;
    return share * (pack > 1 ? pack : 2 * SAFE_VOLTS);
}

/* A mean that passes over a stray reading, and starts again once an idle sensor wakes up. */
static void note_pack(struct precharge_state *state, struct precharge *precharge, double volts)
{
    bool is_stray = fabs(volts - precharge->pack_volts) > 0.1 * precharge->pack_volts;
    if (!(volts > 1) || (is_stray && ++state->pack_strays <= state->pack_count))
        return;
    if (is_stray)
        state->pack_sum = state->pack_count = state->pack_strays = 0;
    state->pack_sum += volts;
    precharge->pack_volts = state->pack_sum / ++state->pack_count;
}

static void note_relays(const struct car *car, struct precharge *precharge)
{
    float time = (float)to_seconds(car->state->now - precharge->start);
    for (size_t i = 0; i < car->profile->relay_count; i++) {
        const struct channel *relay = car_relay(car, i);
        if ((relay->rose || relay->fell) && precharge->move_count < COUNT_OF(precharge->moves))
            precharge->moves[precharge->move_count++] =
                (struct relay_move){time, (uint8_t)i, relay->rose};
    }
}

static struct precharge *open_record(struct car *car, int64_t start, double start_volts)
{
    struct precharge_state *state = &car->state->precharge;
    struct precharge *precharge = &car->precharges[ring_push(&car->state->precharges)];
    *precharge = (struct precharge){.start = start,
                                    .running = true,
                                    .seconds = to_seconds(car->state->now - start),
                                    .open_until = NAN,
                                    .closed_at = NAN,
                                    .pack_volts = NAN,
                                    .start_volts = start_volts};
    state->phase = PHASE_RISING;
    state->warned = state->inferred = false;
    state->pack_sum = state->pack_count = state->pack_strays = 0;
    state->highest_volts = start_volts;
    state->samples_while_sound = car->channels[ROLE_BUS_VOLTAGE].samples;
    state->last_gain = car->state->now;
    note_pack(state, precharge, car->channels[ROLE_PACK_VOLTAGE].value);
    precharge_analyse(precharge, car->profile);
    return precharge;
}

/* Begins where the bus left its rest, which may be before now but not before `earliest`. */
static struct precharge *begin(struct car *car, int64_t earliest, double rest)
{
    const struct bus_history *history = &car->state->precharge.history;
    double flat = rest + share_of_pack(car, 0.03);
    bool has_left = car->channels[ROLE_BUS_VOLTAGE].value > flat;
    int64_t start =
        has_left ? GREATER(bus_history_last_under(history, flat), earliest) : car->state->now;
    struct precharge *precharge = open_record(car, start, rest);
    bus_history_copy(history, start, &precharge->curve);
    note_relays(car, precharge);
    return precharge;
}

static void stop_rising(struct car *car, struct precharge *precharge, const struct channel *sign)
{
    struct precharge_state *state = &car->state->precharge;
    state->phase = PHASE_SETTLING;
    state->ended = car->state->now;
    state->samples_at_end = car->channels[ROLE_BUS_VOLTAGE].samples;
    precharge->seconds = to_seconds(state->ended - precharge->start);
    precharge->open_until =
        sign ? fmax(to_seconds(sign->held_until - precharge->start), 0) : precharge->seconds;
}

static void note_closing(struct car *car, struct precharge *precharge, const struct channel *sign)
{
    struct precharge_state *state = &car->state->precharge;
    if (state->phase == PHASE_RISING)
        stop_rising(car, precharge, sign);
    state->ended = car->state->now;
    state->samples_at_end = car->channels[ROLE_BUS_VOLTAGE].samples;
    precharge->closed = true;
    precharge->closed_at = to_seconds(state->ended - precharge->start);
}

static void begin_by_flag(struct car *car, const struct channel *flag)
{
    const struct bus_history *history = &car->state->precharge.history;
    int64_t now = car->state->now;
    int64_t earliest = GREATER(flag->held_until, now - SECOND) - CAUSE_WINDOW;
    double rest = fmin(bus_history_level(history, earliest, 5), bus_history_level(history, now, 3));
    int64_t start = begin(car, GREATER(earliest, 0), rest)->start;
    car_log(car, start, EVENT_PRECHARGE, SEVERITY_NOTE, "Precharge started");
}

/* With no flag to go by. One that is sent on change says by its silence that nothing began. */
static bool has_left_rest(const struct car *car)
{
    const struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    return bus->is_new && !is_true(&car->channels[ROLE_ACTIVE]) &&
           state->resting_volts < share_of_pack(car, 0.6) &&
           bus_history_lowest(&state->history, 2) >
               state->resting_volts + share_of_pack(car, 0.12) &&
           profile_is_periodic(car->profile, ROLE_PRECHARGING);
}

static void note_rest(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    if (!is_known(bus) || is_true(&car->channels[ROLE_ACTIVE]))
        state->resting_volts = NAN;
    else if (bus->is_new && !(bus->value >= state->resting_volts))
        state->resting_volts =
            fmin(state->resting_volts, bus_history_level(&state->history, car->state->now, 7));
}

/* Asked for, but no current was seen to flow. */
static void end_request(struct car *car, bool closed)
{
    struct precharge *precharge = open_record(car, car->state->precharge.requested, NAN);
    stop_rising(car, precharge, NULL);
    precharge->closed = closed;
    precharge->never_began = true;
}

/* The contactors have closed with no precharge in sight: it was too short to see, or left out. */
static void close_unannounced(struct car *car)
{
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    struct precharge_state *state = &car->state->precharge;
    int64_t earliest = GREATER(active->held_until, car->state->now - SECOND) - SECOND / 2;
    double rest = bus_history_level(&state->history, earliest, 5);
    if (rest < share_of_pack(car, 0.5) && is_sharp(active) &&
        !is_true(&car->channels[ROLE_CHARGER_CONNECTED])) {
        struct precharge *precharge = open_record(car, earliest, rest);
        bus_history_copy(&state->history, earliest, &precharge->curve);
        precharge->unannounced = true;
        note_closing(car, precharge, active);
    } else if (state->phase == PHASE_REQUESTED) {
        end_request(car, true);
    }
}

static void look_for_start(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *requested = &car->channels[ROLE_REQUESTED], *flag = precharging(car);
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    if (became_true(flag) && !is_true(active)) {
        begin_by_flag(car, flag);
    } else if (active->rose) {
        close_unannounced(car);
    } else if (!is_known(flag) && has_left_rest(car)) {
        begin(car, car->state->now - 10 * SECOND, state->resting_volts);
        state->inferred = true;
    } else if (requested->rose && !is_true(active)) {
        state->phase = PHASE_REQUESTED;
        state->requested = car->state->now;
    } else if (state->phase == PHASE_REQUESTED && is_false(requested)) {
        end_request(car, false);
    } else {
        note_rest(car);
    }
}

static void collect(struct car *car, struct precharge *precharge)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    const struct channel *pack = &car->channels[ROLE_PACK_VOLTAGE];
    double time = to_seconds(car->state->now - precharge->start);
    if (bus->is_new) {
        /* An inverter may be silent until its link has some charge. */
        if (isnan(precharge->start_volts))
            precharge->start_volts = time < 0.02 ? bus->value : 0;
        curve_add(&precharge->curve, time, bus->value);
    }
    if (pack->is_new && (state->phase == PHASE_RISING || isnan(precharge->pack_volts)))
        note_pack(state, precharge, pack->value);
    note_relays(car, precharge);
}

/* It is over once the bus falls back, or has stood still for as long as it rose. */
static bool inferred_rise_is_over(struct car *car, const struct precharge *precharge)
{
    struct precharge_state *state = &car->state->precharge;
    int64_t now = car->state->now;
    double volts = bus_history_level(&state->history, now, 5), step = share_of_pack(car, 0.02);
    if (volts > state->highest_volts + step) {
        state->highest_volts = volts;
        state->last_gain = now;
    }
    bool has_fallen = volts < 0.9 * state->highest_volts - 2 * step;
    bool stands_still =
        now - state->last_gain > GREATER(state->last_gain - precharge->start, 2 * SECOND);
    return has_fallen || stands_still || car->channels[ROLE_REQUESTED].fell ||
           now - precharge->start > LONGEST_INFERRED;
}

static void follow_rise(struct car *car, struct precharge *precharge)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *flag = precharging(car), *bus = &car->channels[ROLE_BUS_VOLTAGE];
    precharge->seconds = to_seconds(car->state->now - precharge->start);
    state->inferred = state->inferred && !is_true(flag);
    if (state->inferred && inferred_rise_is_over(car, precharge)) {
        stop_rising(car, precharge, NULL);
        precharge->end_inferred = true;
    } else if (!state->inferred && is_false(flag)) {
        stop_rising(car, precharge, flag);
    } else if (!is_known(flag) && !is_known(bus)) {
        /* The log has a gap, and that is no timeout. */
        int64_t last_heard = GREATER(GREATER(flag->sampled, bus->sampled), precharge->start);
        stop_rising(car, precharge, NULL);
        precharge->seconds = precharge->open_until = to_seconds(last_heard - precharge->start);
    }
}

static bool has_settled(const struct car *car, const struct precharge *precharge)
{
    const struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    int64_t waited = car->state->now - state->ended;
    bool switches_off = active->fell || car->state->loop.opened;
    bool may_yet_close = !precharge->closed && is_false(active) &&
                         bus->value > share_of_pack(car, 0.8) && !precharge->never_began;
    bool lacks_samples = is_known(bus) && bus->samples - state->samples_at_end < 2;
    return (precharge->closed && switches_off) ||
           waited >= (may_yet_close || lacks_samples ? LONGEST_SETTLE : SETTLE_TIME);
}

/* A flag that rises again just after the end may belong to the same start-up. */
static void handle_restart(struct car *car, const struct precharge *precharge)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *flag = precharging(car);
    bool dropped_out = flag->samples_before_change == 1 && !precharge->closed &&
                       car->state->now - state->ended <= CAUSE_WINDOW;
    if (flag->rose && precharge->never_began) {
        ring_withdraw(&car->state->precharges);
        state->phase = PHASE_IDLE;
    } else if (flag->rose && dropped_out) {
        state->phase = PHASE_RISING;
    } else if (flag->rose || car->channels[ROLE_REQUESTED].rose) {
        precharge_conclude(car);
    }
}

static void step(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    if (bus->is_new)
        bus_history_add(&state->history, car->state->now, bus->value);
    if (state->phase == PHASE_SETTLING)
        handle_restart(car, car_last_precharge(car));
    if (state->phase < PHASE_RISING) {
        look_for_start(car);
        return;
    }
    struct precharge *precharge = car_last_precharge(car);
    const struct channel *closed = closing(car, precharge);
    if (!precharge->never_began)
        collect(car, precharge);
    if (closed && !precharge->closed)
        note_closing(car, precharge, closed);
    else if (state->phase == PHASE_RISING)
        follow_rise(car, precharge);
    else if (has_settled(car, precharge))
        precharge_conclude(car);
}

/* Warns while there is still time to let go of the button. */
static void tick(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    if (state->phase != PHASE_RISING || car->state->untimed)
        return;
    struct precharge *precharge = car_last_precharge(car);
    if (car->state->now - state->analysed < (precharge->seconds > 10 ? SECOND : ANALYSIS_PERIOD))
        return;
    state->analysed = car->state->now;
    precharge_analyse(precharge, car->profile);
    /* The latest sample may be a stray, or the closing step ahead of its flag: wait for another. */
    uint32_t samples = car->channels[ROLE_BUS_VOLTAGE].samples;
    if (precharge->verdict < VERDICT_NO_RISE)
        state->samples_while_sound = samples;
    else if (samples - state->samples_while_sound < 3 && !state->warned)
        precharge->verdict = VERDICT_UNKNOWN;
    if (precharge->verdict >= VERDICT_NO_RISE && !state->warned) {
        state->warned = true;
        car_log(car, car->state->now, EVENT_PRECHARGE, SEVERITY_ALARM, "Precharge under way: %s",
                verdict_specs[precharge->verdict].meaning);
    }
}

static void finish(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    if (state->phase == PHASE_REQUESTED)
        end_request(car, false);
    if (state->phase == PHASE_RISING)
        stop_rising(car, car_last_precharge(car), NULL);
    if (state->phase == PHASE_SETTLING)
        precharge_conclude(car);
}

static void start(struct car *car)
{
    car->state->precharge.resting_volts = NAN;
}

const struct monitor monitor_precharge = {
    .start = start, .step = step, .tick = tick, .finish = finish};
