/* Power and current against the rules' 500 ms averages, and the energy used. */
#include "car/monitor.h"

#define BIN (10 * MILLISECOND)
#define WINDOW (POWER_BINS * BIN)

static void judge_average(struct car *car, enum check_id check, struct moving_average *average,
                          int64_t time)
{
    double mean = average->sum / WINDOW, limit = car_rule(car, check)->limit;
    if (mean <= average->highest || (mean <= limit && time - average->known_since < WINDOW))
        return;
    average->highest = mean;
    /* Slow samples could miss a burst, or make a short one look long. */
    int64_t period = car->store.messages[car->channels[ROLE_PACK_CURRENT].message].period;
    bool is_timely =
        car->profile->freshness.messages[car->channels[ROLE_PACK_CURRENT].message].on_change;
    double doubt = period > WINDOW / 4 && !is_timely ? 0.2 * limit : 0;
    car_judge(car,
              (struct observation){check, result_of_bounds(mean - doubt, mean + doubt, limit), mean,
                                   limit, -mean, time},
              "%.1f %s at most; an estimate, as the official meter decides", mean,
              check_specs[check].unit);
}

/* `value` held from `since` until now. What is not known counts as nothing. */
static void add_to_average(struct car *car, enum check_id check, struct moving_average *average,
                           double value, int64_t since)
{
    int64_t now = car->state->now;
    if (!car_rule(car, check)->applies)
        return;
    if (now - since > 2 * WINDOW) {
        *average = (struct moving_average){.highest = average->highest,
                                           .known_since = average->known_since};
        since = now - 2 * WINDOW;
    }
    for (int64_t time = since, end; time < now; time = end) {
        double *bin = &average->bins[time / BIN % POWER_BINS];
        end = LESSER(now, (time / BIN + 1) * BIN);
        double amount = isnan(value) ? 0 : value * (double)(end - time);
        amount -= time % BIN == 0 ? *bin : 0;
        *bin += amount;
        average->sum += amount;
        if (end % BIN == 0 && !isnan(value))
            judge_average(car, check, average, end);
    }
    if (isnan(value))
        average->known_since = now;
}

static void add_energy(struct car *car, double hours)
{
    struct power_state *power = &car->state->power;
    if (power->kilowatts > 0)
        power->used_kwh += power->kilowatts * hours;
    else if (power->kilowatts < 0 && !is_true(&car->channels[ROLE_CHARGER_CONNECTED]))
        power->regenerated_kwh -= power->kilowatts * hours;
    if (!isnan(power->amps))
        power->amp_hours += power->amps * hours;
}

/* FSAE also forbids staying over the limit for 100 ms. */
static void watch_bursts(struct car *car, double earlier_kilowatts, int64_t earlier)
{
    struct power_state *power = &car->state->power;
    const struct rule *rule = car_rule(car, CHECK_POWER);
    bool was_over = power->over.on;
    int64_t now = car->state->now;
    if (spell_update(&power->over, power->kilowatts > rule->limit, now))
        power->over.not_before = earlier;
    double least = to_seconds(now - power->over.since),
           most = to_seconds(now - power->over.not_before);
    if (power->over.on && least >= rule->seconds)
        car_judge(car,
                  (struct observation){CHECK_POWER, RESULT_FAIL, power->kilowatts, rule->limit,
                                       -power->kilowatts, power->over.since},
                  "%.1f kW, over the limit for %.2f s", power->kilowatts, least);
    else if (was_over && !power->over.on && most > rule->seconds)
        car_judge(car,
                  (struct observation){CHECK_POWER, RESULT_UNKNOWN, earlier_kilowatts, rule->limit,
                                       -earlier_kilowatts, power->over.since},
                  "%.1f kW, for a time that the samples cannot tell", earlier_kilowatts);
}

static double if_plausible(double value)
{
    return fabs(value) < 1e9 ? value : NAN;
}

/* Each sample of the current holds until the next, and the last before a silence holds no time. */
static void step(struct car *car)
{
    struct power_state *power = &car->state->power;
    const struct channel *current = &car->channels[ROLE_PACK_CURRENT];
    int64_t now = car->state->now, earlier = power->time;
    double earlier_kilowatts = power->kilowatts;
    if (is_known(current) ? car_known_until(car, current) < now : isnan(power->amps))
        return;
    if (!is_known(current))
        power->amps = power->kilowatts = NAN;
    add_energy(car, to_seconds(now - earlier) / 3600);
    add_to_average(car, CHECK_POWER, &power->power, power->kilowatts, earlier);
    add_to_average(car, CHECK_CURRENT, &power->current, power->amps, earlier);
    power->time = now;
    power->amps = if_plausible(current->value);
    power->kilowatts = if_plausible(car->channels[ROLE_PACK_VOLTAGE].value * power->amps / 1000);
    power->peak_kilowatts = fmax(power->peak_kilowatts, power->kilowatts);
    watch_bursts(car, earlier_kilowatts, earlier);
}

static void start(struct car *car)
{
    struct power_state *power = &car->state->power;
    power->kilowatts = power->amps = power->peak_kilowatts = NAN;
    power->power.highest = power->current.highest = NAN;
}

const struct monitor monitor_power = {.start = start, .step = step};
