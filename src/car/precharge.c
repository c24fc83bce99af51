/* Follows each start-up: when it begins and ends, and the bus voltage in between. */
#include "car/monitor.h"
#include "car/words.h"

#define SETTLE_TIME (500 * MILLISECOND)
#define ANALYSIS_PERIOD (100 * MILLISECOND)
#define LONGEST_INFERRED (15 * SECOND)

static const struct channel *relay_in_role(const struct car *car, enum relay_role role)
{
    for (size_t i = 0; i < car->profile->relay_count; i++)
        if (car->profile->relays[i].role == role)
            return car_relay(car, i);
    return &car->channels[ROLE_NONE];
}

static const struct channel *precharging(const struct car *car)
{
    return profile_has(car->profile, ROLE_PRECHARGING) ? &car->channels[ROLE_PRECHARGING]
                                                       : relay_in_role(car, RELAY_PRECHARGE);
}

/* Whichever tells that the main contactor has closed in this step, or NULL. */
static const struct channel *closing(const struct car *car)
{
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    const struct channel *positive = relay_in_role(car, RELAY_POSITIVE);
    bool is_last = !is_false(relay_in_role(car, RELAY_NEGATIVE));
    return is_true(active) && active->changed == car->state->now && active->is_new ? active
           : positive->rose && is_last && car->state->precharge.phase >= PHASE_RISING &&
                   car->state->now > car_last_precharge(car)->start + CAUSE_WINDOW
               ? positive
               : NULL;
}

static struct precharge *begin(struct car *car, int64_t start)
{
    struct precharge_state *state = &car->state->precharge;
    struct precharge *precharge = &car->precharges[ring_push(&car->state->precharges)];
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    *precharge = (struct precharge){
        .start = start,
        .running = true,
        .open_until = NAN,
        .pack_volts = car->channels[ROLE_PACK_VOLTAGE].value,
        .start_volts = is_known(bus) ? fmin(bus->value, state->earlier_volts) : NAN,
    };
    state->phase = PHASE_RISING;
    state->warned = false;
    state->pack_sum = state->pack_count = 0;
    precharge_analyse(precharge, car->profile);
    return precharge;
}

static void judge(struct car *car, const struct precharge *precharge)
{
    double target = car_rule(car, CHECK_PRECHARGE_LEVEL)->limit;
    char text[96];
    precharge_describe(precharge, car->profile, text, sizeof text);
    if (precharge->closed) {
        enum result result =
            result_of_bounds(-precharge->reached_most, -precharge->reached_least, -target);
        car_judge(car,
                  (struct observation){CHECK_PRECHARGE_LEVEL, result, precharge->reached, target,
                                       precharge->reached, precharge->start},
                  isnan(precharge->reached) ? "too few bus voltage samples"
                                            : "closed between %.1f and %.1f %%",
                  100 * fmax(precharge->reached_least, 0), 100 * fmin(precharge->reached_most, 1));
    }
    bool bad = precharge->verdict >= VERDICT_NO_RISE;
    if (bad || precharge->verdict == VERDICT_OK)
        car_judge(car,
                  (struct observation){CHECK_PRECHARGE_CURVE, bad ? RESULT_FAIL : RESULT_PASS,
                                       precharge->fit.tau, precharge_expected_tau(car->profile), 0,
                                       precharge->start},
                  "%s", text);
    car_log(car, precharge->start + from_seconds(precharge->seconds), EVENT_PRECHARGE,
            bad                                ? SEVERITY_ALARM
            : precharge->verdict == VERDICT_OK ? SEVERITY_GOOD
                                               : SEVERITY_NOTE,
            "Precharge %s", text);
}

/* Where the profile does not say when the contactors are closed, a bus that stays up does. */
static bool seems_closed(const struct car *car, const struct precharge *precharge)
{
    const struct curve *curve = &precharge->curve;
    double pack = isnan(precharge->pack_volts) ? SAFE_VOLTS : precharge->pack_volts;
    return !is_known(&car->channels[ROLE_ACTIVE]) &&
           !is_known(relay_in_role(car, RELAY_POSITIVE)) && curve->count &&
           curve->points[curve->count - 1].volts > 0.95 * pack &&
           curve->points[curve->count - 1].time > precharge->seconds + to_seconds(SETTLE_TIME) / 2;
}

static void conclude(struct car *car)
{
    struct precharge *precharge = car_last_precharge(car);
    precharge->closed = precharge->closed || seems_closed(car, precharge);
    precharge->running = false;
    precharge_analyse(precharge, car->profile);
    car->state->precharge.phase = PHASE_IDLE;
    judge(car, precharge);
}

static void stop_rising(struct car *car, struct precharge *precharge, const struct channel *sign)
{
    struct precharge_state *state = &car->state->precharge;
    state->phase = PHASE_SETTLING;
    state->ended = car->state->now;
    precharge->seconds = to_seconds(state->ended - precharge->start);
    precharge->open_until =
        sign ? to_seconds(sign->held_until - precharge->start) : precharge->seconds;
}

static void collect(struct car *car, struct precharge *precharge)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    const struct channel *pack = &car->channels[ROLE_PACK_VOLTAGE];
    double time = to_seconds(car->state->now - precharge->start);
    if (bus->is_new) {
        if (isnan(precharge->start_volts))
            precharge->start_volts = time < 0.02 ? bus->value : 0;
        curve_add(&precharge->curve, time, bus->value);
    }
    if (pack->is_new && state->phase == PHASE_RISING) {
        state->pack_sum += pack->value;
        precharge->pack_volts = state->pack_sum / ++state->pack_count;
    }
    for (size_t i = 0; i < car->profile->relay_count; i++) {
        const struct channel *relay = car_relay(car, i);
        if ((relay->rose || relay->fell) && precharge->move_count < COUNT_OF(precharge->moves))
            precharge->moves[precharge->move_count++] =
                (struct relay_move){(float)time, (uint8_t)i, relay->rose};
    }
}

/* For a profile that has no precharge signal: the bus leaves a low level, with the TS not active.
 */
static bool starts_rising(const struct car *car)
{
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    const struct precharge_state *state = &car->state->precharge;
    double pack = car->channels[ROLE_PACK_VOLTAGE].value;
    return bus->is_new && !is_true(&car->channels[ROLE_ACTIVE]) &&
           car->state->now - state->earlier_time < 2 * SECOND &&
           state->resting_volts < fmin(SAFE_VOLTS, 0.5 * pack) &&
           bus->value > state->resting_volts + fmax(0.05 * pack, 5) &&
           bus->value > state->earlier_volts;
}

static bool inferred_rise_is_over(const struct car *car, const struct precharge *precharge)
{
    double volts = car->channels[ROLE_BUS_VOLTAGE].value;
    bool at_pack =
        volts >= 0.985 * precharge->pack_volts && !profile_has(car->profile, ROLE_ACTIVE);
    return at_pack || car->channels[ROLE_REQUESTED].fell ||
           volts < 0.8 * precharge->reached * precharge->pack_volts - 5 ||
           car->state->now - precharge->start > LONGEST_INFERRED;
}

static void look_for_start(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *requested = &car->channels[ROLE_REQUESTED], *flag = precharging(car);
    int64_t now = car->state->now;
    bool flagged = is_true(flag) && flag->changed == now && flag->is_new &&
                   !is_true(&car->channels[ROLE_ACTIVE]);
    bool has_flag = flag != &car->channels[ROLE_NONE];
    if (flagged || (!has_flag && starts_rising(car))) {
        begin(car, flagged ? now : state->earlier_time);
        state->inferred = !flagged;
        if (!flagged)
            car_last_precharge(car)->start_volts = state->resting_volts;
        car_log(car, car_last_precharge(car)->start, EVENT_PRECHARGE, SEVERITY_NOTE,
                "Precharge started");
    } else if (requested->rose && !is_true(&car->channels[ROLE_ACTIVE])) {
        state->phase = PHASE_REQUESTED;
        state->requested = now;
    } else if (state->phase == PHASE_REQUESTED && (is_false(requested) || closing(car))) {
        struct precharge *precharge = begin(car, state->requested);
        stop_rising(car, precharge, NULL);
        precharge->closed = is_true(&car->channels[ROLE_ACTIVE]);
        precharge->never_began = true;
    }
}

static void follow(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    struct precharge *precharge = car_last_precharge(car);
    const struct channel *closed = closing(car), *flag = precharging(car);
    if (!precharge->never_began)
        collect(car, precharge);
    if (state->phase == PHASE_RISING) {
        precharge->seconds = to_seconds(car->state->now - precharge->start);
        if (closed || (state->inferred ? inferred_rise_is_over(car, precharge) : !is_true(flag)))
            stop_rising(car, precharge, closed ? closed : flag->fell ? flag : NULL);
    }
    precharge->closed |= closed != NULL;
    if (state->phase == PHASE_SETTLING && car->state->now - state->ended >= SETTLE_TIME)
        conclude(car);
}

static void step(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE], *flag = precharging(car);
    if (state->phase == PHASE_SETTLING && (flag->rose || car->channels[ROLE_REQUESTED].rose)) {
        /* A request that ends as the precharge begins is the same start-up. */
        if (flag->rose && car_last_precharge(car)->never_began) {
            car->state->precharges.total--;
            state->phase = PHASE_IDLE;
        } else {
            conclude(car);
        }
    }
    if (state->phase < PHASE_RISING)
        look_for_start(car);
    if (state->phase >= PHASE_RISING)
        follow(car);
    if (bus->is_new) {
        state->earlier_volts = bus->value;
        state->earlier_time = car->state->now;
        bool follows = isnan(state->resting_volts) || bus->value < state->resting_volts ||
                       state->phase >= PHASE_RISING;
        state->resting_volts = follows ? bus->value : state->resting_volts;
    }
}

/* Warns while there is still time to let go of the button. */
static void tick(struct car *car)
{
    struct precharge_state *state = &car->state->precharge;
    struct precharge *precharge = car_last_precharge(car);
    int64_t period = precharge && precharge->seconds > 10 ? SECOND : ANALYSIS_PERIOD;
    if (!precharge || state->phase != PHASE_RISING || car->state->now - state->analysed < period)
        return;
    state->analysed = car->state->now;
    precharge_analyse(precharge, car->profile);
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
        stop_rising(car, begin(car, state->requested), NULL);
    if (state->phase >= PHASE_RISING)
        conclude(car);
}

static void start(struct car *car)
{
    car->state->precharge.earlier_volts = car->state->precharge.resting_volts = NAN;
    car->state->precharge.earlier_time = NEVER;
}

const struct monitor monitor_precharge = {
    .start = start, .step = step, .tick = tick, .finish = finish};
