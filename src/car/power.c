/* Power and current against the rules' 500 ms averages, and the energy used. */
#include "car/monitor.h"

#define BIN (10 * MILLISECOND)
#define WINDOW (POWER_BINS * BIN)

static void add_to_bin(struct moving_average *average, size_t bin, double amount)
{
    average->bins[bin] += amount;
    average->sum += amount;
}

static void empty_bin(struct moving_average *average, size_t bin)
{
    average->sum -= average->bins[bin];
    average->bins[bin] = 0;
}

static void judge_average(struct car *car, enum check_id check,
                          const struct moving_average *average, int64_t time)
{
    double mean = average->sum / WINDOW, limit = car_rule(car, check)->limit;
    const struct finding *finding = &car->state->findings[check];
    if (finding->judged && mean <= finding->measured)
        return;
    /* Slower samples than a fifth of the window could miss a burst. */
    const struct channel *current = &car->channels[ROLE_PACK_CURRENT];
    bool coarse = car->store.messages[current->message].period > WINDOW / 4 && mean > 0.8 * limit;
    enum result result = mean > limit ? RESULT_FAIL : coarse ? RESULT_UNKNOWN : RESULT_PASS;
    car_judge(car, (struct observation){check, result, mean, limit, -mean, time},
              "%.1f %s at most; an estimate, as the official meter decides", mean,
              check_specs[check].unit);
}

/* Each value holds until the next sample. */
static void integrate(struct car *car)
{
    struct power_state *power = &car->state->power;
    int64_t now = car->state->now;
    double kilowatts = isnan(power->kilowatts) ? 0 : power->kilowatts;
    double amps = isnan(power->amps) ? 0 : power->amps,
           hours = to_seconds(now - power->time) / 3600;
    *(kilowatts > 0 ? &power->used_kwh : &power->regenerated_kwh) += fabs(kilowatts) * hours;
    if (is_true(&car->channels[ROLE_CHARGER_CONNECTED]) && kilowatts < 0)
        power->regenerated_kwh += kilowatts * hours;
    power->amp_hours += amps * hours;
    for (int64_t time = GREATER(power->time, now - 2 * WINDOW), end; time < now; time = end) {
        size_t bin = (size_t)(time / BIN % POWER_BINS);
        end = LESSER(now, (time / BIN + 1) * BIN);
        if (time % BIN == 0) {
            empty_bin(&power->power, bin);
            empty_bin(&power->current, bin);
        }
        add_to_bin(&power->power, bin, kilowatts * (double)(end - time));
        add_to_bin(&power->current, bin, amps * (double)(end - time));
        if (end % BIN == 0 && !isnan(power->kilowatts))
            judge_average(car, CHECK_POWER, &power->power, end);
        if (end % BIN == 0 && !isnan(power->amps))
            judge_average(car, CHECK_CURRENT, &power->current, end);
    }
    power->time = now;
}

static void watch_bursts(struct car *car)
{
    struct power_state *power = &car->state->power;
    const struct rule *rule = car_rule(car, CHECK_POWER);
    int64_t now = car->state->now;
    spell_update(&power->over, power->kilowatts > rule->limit, now);
    double lasted = to_seconds(now - power->over.since);
    if (power->over.on && car->channels[ROLE_PACK_CURRENT].is_new && lasted >= rule->seconds)
        car_judge(car,
                  (struct observation){CHECK_POWER, RESULT_FAIL, power->kilowatts, rule->limit,
                                       -power->kilowatts, power->over.since},
                  "%.1f kW, over the limit for %.2f s", power->kilowatts, lasted);
}

static void step(struct car *car)
{
    struct power_state *power = &car->state->power;
    integrate(car);
    power->amps = car->channels[ROLE_PACK_CURRENT].value;
    power->kilowatts = car->channels[ROLE_PACK_VOLTAGE].value * power->amps / 1000;
    if (!(fabs(power->amps) < 1e9 && fabs(power->kilowatts) < 1e9)) {
        power->amps = fabs(power->amps) < 1e9 ? power->amps : NAN;
        power->kilowatts = NAN;
    }
    power->peak_kilowatts = fmax(power->peak_kilowatts, power->kilowatts);
    watch_bursts(car);
}

static void start(struct car *car)
{
    car->state->power.kilowatts = car->state->power.amps = car->state->power.peak_kilowatts = NAN;
}

const struct monitor monitor_power = {.start = start, .step = step};
