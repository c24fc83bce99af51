/* Follows the bus down to 60 V after each switch-off. */
#include "car/monitor.h"

/* Real sensors wrap and drop out, so the bus has to stay down: longer if it fell like a stone. */
#define CONFIRM_SECONDS 1.0
#define ABRUPT_CONFIRM_SECONDS 3.0
#define FIT_PERIOD (200 * MILLISECOND)

double car_seconds_to_safe(const struct car *car)
{
    const struct discharge *discharge = car_last_discharge(car);
    double volts = car->channels[ROLE_BUS_VOLTAGE].value;
    if (!discharge || !discharge->running || !(volts >= SAFE_VOLTS))
        return NAN;
    return discharge->fit.tau * log(volts / SAFE_VOLTS);
}

/* The relays take a while to open, so the curve begins once the bus has left its level. */
static void fit(struct discharge *discharge)
{
    const struct curve *curve = &discharge->curve;
    struct point falling[CURVE_POINTS];
    double top = 0.95 * discharge->start_volts;
    size_t count = 0;
    for (size_t i = 0; i < curve->count; i++) {
        double volts = curve->points[i].volts;
        if (volts > top && i && curve->points[i - 1].volts > top)
            count = 0;
        else if (volts <= top && volts > 0.05 * discharge->start_volts)
            falling[count++] = curve->points[i];
    }
    count = rc_drop_outliers(falling, count, 0, 0.005 * discharge->start_volts);
    discharge->fit = rc_fit(falling, count < 3 ? 0 : count, 0);
    if (discharge->fit.tau > 100)
        discharge->fit.tau = NAN;
}

static void judge(struct car *car, const struct discharge *discharge, bool may_be_unknown)
{
    double limit = car_rule(car, CHECK_DISCHARGE_TIME)->limit;
    double doubt = to_seconds(discharge->start - discharge->not_before);
    double seconds = discharge->seconds_to_safe;
    struct observation seen = {
        .check = CHECK_DISCHARGE_TIME,
        .result = result_of_bounds(discharge->last_live, discharge->first_safe + doubt, limit),
        .measured = seconds,
        .limit = limit,
        .margin = -fmax(seconds, discharge->last_live),
        .time = discharge->start};
    if (!isnan(seconds)) {
        car_judge(car, seen, "under 60 V %.2f s after %s", seconds, discharge->cause);
    } else if (seen.result == RESULT_FAIL) {
        seen.measured = discharge->last_live;
        car_judge(car, seen, "still over 60 V %.1f s after %s", seen.measured, discharge->cause);
    } else if (!isnan(discharge->first_safe)) {
        seen.result = RESULT_UNKNOWN;
        car_judge(car, seen, "the bus voltage was stale from %.1f to %.1f s after %s",
                  discharge->last_live, discharge->first_safe, discharge->cause);
    } else if (may_be_unknown) {
        car_judge(car, seen, "last seen over 60 V %.1f s after %s", discharge->last_live,
                  discharge->cause);
    }
}

static void conclude(struct car *car, struct discharge *discharge, bool restarted)
{
    const struct discharge_state *state = &car->state->discharge;
    discharge->running = false;
    if (state->fell_abruptly && state->safe_samples < 3)
        discharge->first_safe = discharge->seconds_to_safe = NAN;
    fit(discharge);
    if (car->state->untimed)
        discharge->seconds_to_safe = discharge->fit.tau = NAN;
    judge(car, discharge, !restarted);
    if (!isnan(discharge->seconds_to_safe))
        car_log(car, discharge->start + from_seconds(discharge->seconds_to_safe), EVENT_DISCHARGE,
                SEVERITY_NOTE, "Bus under 60 V after %.2f s", discharge->seconds_to_safe);
}

/* The sign of a switch-off in this step, if any. `cause` gets it in words. */
static const struct channel *find_cause(const struct car *car, char *cause, size_t size)
{
    const struct profile *profile = car->profile;
    const struct loop_state *loop = &car->state->loop;
    if (car->channels[ROLE_STOPPING].rose) {
        text_copy(cause, size, "a commanded switch-off");
        return &car->channels[ROLE_STOPPING];
    }
    if (loop->opened && loop->open_at == NO_ELEMENT) {
        text_copy(cause, size, "the loop opened");
        return &car->channels[ROLE_LOOP_CLOSED];
    }
    if (loop->opened) {
        text_format(cause, size, "%s opened the loop", profile->loop[loop->open_at].name);
        return &car->channels[profile->loop[loop->open_at].closed];
    }
    for (size_t i = 0; i < profile->fault_count; i++) {
        const struct channel *active = &car->channels[profile->faults[i].active];
        if (profile->faults[i].fatal && car->state->faults[i].rose) {
            text_format(cause, size, "the fault %s", profile->faults[i].name);
            return active->is_new ? active : &car->channels[profile->faults[i].latched];
        }
    }
    if (!car->channels[ROLE_ACTIVE].fell)
        return NULL;
    text_copy(cause, size, "the contactors opened");
    return &car->channels[ROLE_ACTIVE];
}

/* The bus just before this step. A reading that drops out must not hide a discharge. */
static double volts_before(const struct car *car)
{
    const struct bus_history *history = &car->state->precharge.history;
    int64_t until = LESSER(car->channels[ROLE_BUS_VOLTAGE].sampled, car->state->now - 1);
    double latest = fabs(bus_history_level(history, until, 1));
    double steady = fabs(bus_history_level(history, until, 3));
    return latest < 0.25 * steady ? steady : latest;
}

static void begin(struct car *car, const struct channel *sign, const char *cause, double volts)
{
    int64_t now = car->state->now;
    struct discharge *discharge = &car->discharges[ring_push(&car->state->discharges)];
    *discharge = (struct discharge){
        .start = now,
        .not_before = sign->changed == now ? GREATER(sign->held_until, 0) : now,
        .running = true,
        .unexplained = sign == &car->channels[ROLE_ACTIVE],
        .start_volts = volts,
        .last_volts = volts,
        .seconds_to_safe = NAN,
        .first_safe = NAN,
        .fit = {.tau = NAN},
    };
    text_copy(discharge->cause, sizeof discharge->cause, cause);
    bool is_stale = car->state->discharge.went_stale;
    car->state->discharge = (struct discharge_state){
        .lowest_volts = volts, .went_stale = is_stale, .began_blind = is_stale};
}

static void take_sample(struct car *car, struct discharge *discharge, double time, double volts)
{
    struct discharge_state *state = &car->state->discharge;
    curve_add(&discharge->curve, time, volts);
    state->lowest_volts = fmin(state->lowest_volts, fmax(volts, discharge->last_volts));
    if (volts >= SAFE_VOLTS) {
        discharge->last_live = time;
        discharge->last_volts = volts;
        discharge->first_safe = discharge->seconds_to_safe = NAN;
        state->safe_samples = 0;
    } else if (state->safe_samples++ == 0) {
        double share =
            log(discharge->last_volts / SAFE_VOLTS) / log(discharge->last_volts / fmax(volts, 10));
        double crossing = discharge->last_live + share * (time - discharge->last_live);
        discharge->first_safe = time;
        discharge->seconds_to_safe = state->went_stale ? NAN : crossing;
        state->fell_abruptly = volts < 0.25 * discharge->last_volts;
    }
}

static bool has_fatal_fault(const struct car *car)
{
    for (size_t i = 0; i < car->profile->fault_count; i++)
        if (car->profile->faults[i].fatal && car->state->faults[i].present)
            return true;
    return false;
}

/* The loop closed again before the contactors could drop. */
static bool was_false_alarm(const struct car *car, const struct discharge *discharge)
{
    const struct loop_state *loop = &car->state->loop;
    bool closed_again = loop->status == LOOP_CLOSED && loop->since > discharge->start &&
                        loop->since - discharge->start <= SECOND &&
                        car->state->now - loop->since >= SECOND / 2;
    bool stayed_up =
        discharge->last_volts >= 0.85 * discharge->start_volts && isnan(discharge->first_safe);
    return closed_again && stayed_up && !is_true(&car->channels[ROLE_STOPPING]) &&
           !is_false(&car->channels[ROLE_ACTIVE]) && !has_fatal_fault(car);
}

static bool has_restarted(const struct car *car, const struct discharge *discharge)
{
    const struct precharge *precharge = car_last_precharge(car);
    if (car->channels[ROLE_PRECHARGING].rose || car->channels[ROLE_ACTIVE].rose)
        return true;
    if (precharge && precharge->start > discharge->start && !precharge->never_began &&
        !car->state->precharge.inferred)
        return true;
    /* With no flags, a bus that fell and climbs again shows it. A sensor that wraps can look alike.
     */
    double lowest = car->state->discharge.lowest_volts;
    return !profile_has(car->profile, ROLE_ACTIVE) && car->state->loop.status != LOOP_OPEN &&
           !has_fatal_fault(car) && lowest < 0.8 * discharge->start_volts &&
           bus_history_lowest(&car->state->precharge.history, 3) >
               lowest + 0.1 * discharge->start_volts;
}

static void follow(struct car *car, struct discharge *discharge)
{
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    double time = to_seconds(car->state->now - discharge->start);
    bool was_never_seen_live = car->state->discharge.began_blind && !discharge->curve.count &&
                               fabs(bus->value) < SAFE_VOLTS;
    if (has_restarted(car, discharge)) {
        conclude(car, discharge, true);
    } else if (was_never_seen_live || was_false_alarm(car, discharge)) {
        ring_withdraw(&car->state->discharges);
    } else if (bus->is_new) {
        take_sample(car, discharge, time, fabs(bus->value));
        bool abrupt = car->state->discharge.fell_abruptly;
        if (time - discharge->first_safe >= (abrupt ? ABRUPT_CONFIRM_SECONDS : CONFIRM_SECONDS))
            conclude(car, discharge, false);
    }
}

static void step(struct car *car)
{
    struct discharge_state *state = &car->state->discharge;
    struct discharge *discharge = car_last_discharge(car);
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    char cause[sizeof discharge->cause];
    const struct channel *sign = find_cause(car, cause, sizeof cause);
    if (discharge && discharge->running) {
        /* The contactors may be logged open before the reason is. */
        if (sign && discharge->unexplained && car->state->now - discharge->start < SECOND / 2) {
            text_copy(discharge->cause, sizeof discharge->cause, cause);
            discharge->unexplained = false;
        }
        follow(car, discharge);
    } else if (sign && volts_before(car) >= SAFE_VOLTS) {
        begin(car, sign, cause, volts_before(car));
        follow(car, car_last_discharge(car));
    }

    state->went_stale = !is_known(bus);
}

static void tick(struct car *car)
{
    struct discharge *discharge = car_last_discharge(car);
    int64_t now = car->state->now;
    if (!discharge || !discharge->running || !is_known(&car->channels[ROLE_BUS_VOLTAGE]) ||
        car->state->untimed)
        return;
    int64_t period = now - discharge->start > 10 * SECOND ? 10 * FIT_PERIOD : FIT_PERIOD;
    if (now - car->state->discharge.fitted < period)
        return;
    car->state->discharge.fitted = now;
    fit(discharge);
    if (isnan(discharge->first_safe))
        judge(car, discharge, false);
}

static void finish(struct car *car)
{
    struct discharge *discharge = car_last_discharge(car);
    if (discharge && discharge->running) {
        conclude(car, discharge, false);
        discharge->outlasts_log = true;
    }
}

const struct monitor monitor_discharge = {.step = step, .tick = tick, .finish = finish};
