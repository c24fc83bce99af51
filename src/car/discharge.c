/* Follows the bus down to 60 V after each switch-off. */
#include "car/monitor.h"

/* Real sensors wrap and glitch, so the bus has to stay down. */
#define CONFIRM_SECONDS 1.0
#define FIT_PERIOD (200 * MILLISECOND)

double car_seconds_to_safe(const struct car *car)
{
    const struct discharge *discharge = car_last_discharge(car);
    double volts = car->channels[ROLE_BUS_VOLTAGE].value;
    if (!discharge || !discharge->running || !(volts >= SAFE_VOLTS))
        return NAN;
    return discharge->fit.tau * log(volts / SAFE_VOLTS);
}

/* The relays take a while to open, so the curve begins after the bus has left its level for good.
 */
static void fit(struct discharge *discharge)
{
    const struct curve *curve = &discharge->curve;
    struct point falling[CURVE_POINTS];
    size_t count = 0;
    for (size_t i = 0; i < curve->count; i++) {
        if (curve->points[i].volts > 0.95 * discharge->start_volts)
            count = 0;
        else if (curve->points[i].volts > 0.05 * discharge->start_volts)
            falling[count++] = curve->points[i];
    }
    count = rc_drop_outliers(falling, count, 0, 0.005 * discharge->start_volts);
    discharge->fit = rc_fit(falling, count < 3 ? 0 : count, 0);
    if (discharge->fit.tau > 100)
        discharge->fit.tau = NAN;
}

static void judge(struct car *car, const struct discharge *discharge, bool restarted)
{
    double limit = car_rule(car, CHECK_DISCHARGE_TIME)->limit;
    double doubt = to_seconds(discharge->start - discharge->not_before);
    enum result result =
        result_of_bounds(discharge->last_live, discharge->first_safe + doubt, limit);
    double seconds = discharge->seconds_to_safe;
    struct observation seen = {CHECK_DISCHARGE_TIME, result, seconds, limit, -seconds,
                               discharge->start};
    if (!isnan(seconds)) {
        car_judge(car, seen, "under 60 V %.2f s after %s", seconds, discharge->cause);
    } else if (result == RESULT_FAIL || (!restarted && !discharge->running)) {
        seen.measured = result == RESULT_FAIL ? discharge->last_live : NAN;
        seen.margin = -discharge->last_live;
        car_judge(car, seen, "still over 60 V %.1f s after %s", discharge->last_live,
                  discharge->cause);
    }
}

static void conclude(struct car *car, struct discharge *discharge, bool restarted)
{
    discharge->running = false;
    fit(discharge);
    judge(car, discharge, restarted);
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
    if (loop->opened) {
        bool named = loop->open_at != NO_ELEMENT;
        text_format(cause, size, "%s opened the loop",
                    named ? profile->loop[loop->open_at].name : "something");
        return &car->channels[named ? profile->loop[loop->open_at].closed : ROLE_LOOP_CLOSED];
    }
    for (size_t i = 0; i < profile->fault_count; i++) {
        const struct channel *active = &car->channels[profile->faults[i].active];
        if (profile->faults[i].fatal && car->state->faults[i].rose) {
            text_format(cause, size, "the fault %s", profile->faults[i].name);
            return active->rose ? active : &car->channels[profile->faults[i].latched];
        }
    }
    if (!car->channels[ROLE_ACTIVE].fell)
        return NULL;
    text_copy(cause, size, "the contactors opened");
    return &car->channels[ROLE_ACTIVE];
}

static void begin(struct car *car, const struct channel *sign, const char *cause)
{
    int64_t now = car->state->now;
    struct discharge *discharge = &car->discharges[ring_push(&car->state->discharges)];
    *discharge = (struct discharge){
        .start = now,
        .not_before = sign->changed == now ? sign->held_until : now,
        .running = true,
        .unexplained = sign == &car->channels[ROLE_ACTIVE],
        .start_volts = car->state->discharge.earlier_volts,
        .seconds_to_safe = NAN,
        .first_safe = NAN,
        .fit = {.tau = NAN},
    };
    discharge->last_volts = discharge->start_volts;
    text_copy(discharge->cause, sizeof discharge->cause, cause);
}

static void take_sample(struct discharge *discharge, double time, double volts)
{
    curve_add(&discharge->curve, time, volts);
    if (volts >= SAFE_VOLTS) {
        discharge->last_live = time;
        discharge->last_volts = volts;
        discharge->first_safe = discharge->seconds_to_safe = NAN;
    } else if (isnan(discharge->first_safe)) {
        double share =
            log(discharge->last_volts / SAFE_VOLTS) / log(discharge->last_volts / fmax(volts, 10));
        discharge->first_safe = time;
        discharge->seconds_to_safe = discharge->last_live + share * (time - discharge->last_live);
    }
}

/* The loop closed again before the contactors could drop. */
static bool was_false_alarm(const struct car *car, const struct discharge *discharge)
{
    const struct loop_state *loop = &car->state->loop;
    const struct channel *active = &car->channels[ROLE_ACTIVE];
    if (loop->status != LOOP_CLOSED || loop->since <= discharge->start ||
        loop->since - discharge->start > SECOND || car->state->now - loop->since < SECOND / 2 ||
        is_true(&car->channels[ROLE_STOPPING]) || is_false(active) ||
        discharge->last_volts < 0.85 * discharge->start_volts || !isnan(discharge->first_safe))
        return false;
    for (size_t i = 0; i < car->profile->fault_count; i++)
        if (car->profile->faults[i].fatal && car->state->faults[i].present)
            return false;
    return true;
}

static void follow(struct car *car, struct discharge *discharge)
{
    const struct channel *bus = &car->channels[ROLE_BUS_VOLTAGE];
    double time = to_seconds(car->state->now - discharge->start);
    if (car->channels[ROLE_PRECHARGING].rose || car->channels[ROLE_ACTIVE].rose) {
        conclude(car, discharge, true);
    } else if (was_false_alarm(car, discharge)) {
        discharge->running = false;
        car->state->discharges.total--;
    } else if (bus->is_new) {
        take_sample(discharge, time, fabs(bus->value));
        if (time - discharge->first_safe >= CONFIRM_SECONDS)
            conclude(car, discharge, false);
    }
}

static void step(struct car *car)
{
    struct discharge *discharge = car_last_discharge(car);
    char cause[sizeof discharge->cause];
    const struct channel *sign = find_cause(car, cause, sizeof cause);
    if (discharge && discharge->running) {
        /* The contactors may be logged open before the reason is. */
        if (sign && discharge->unexplained && car->state->now - discharge->start < SECOND / 2) {
            text_copy(discharge->cause, sizeof discharge->cause, cause);
            discharge->unexplained = false;
        }
        follow(car, discharge);
    } else if (sign && car->state->discharge.earlier_volts >= SAFE_VOLTS) {
        begin(car, sign, cause);
        follow(car, car_last_discharge(car));
    }
    car->state->discharge.earlier_volts = fabs(car->channels[ROLE_BUS_VOLTAGE].last_known);
}

static void tick(struct car *car)
{
    struct discharge *discharge = car_last_discharge(car);
    int64_t now = car->state->now;
    if (!discharge || !discharge->running || !is_known(&car->channels[ROLE_BUS_VOLTAGE]))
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
    if (discharge && discharge->running)
        conclude(car, discharge, false);
}

const struct monitor monitor_discharge = {.step = step, .tick = tick, .finish = finish};
