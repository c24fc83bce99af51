/* The tractive system active light: what it shows, how fast it flashes, and whether it is true. */
#include "car/monitor.h"

/* A red lamp counts as lit through its dark half, down to the slowest rate that any book allows. */
#define LONGEST_DARK (900 * MILLISECOND)
#define FLASHES_TO_JUDGE 4

static enum lamp read_lamp(const struct car *car)
{
    static const enum lamp inferred[] = {
        [TS_UNKNOWN] = LAMP_UNKNOWN, [TS_OFF] = LAMP_GREEN, [TS_LIVE] = LAMP_RED};
    const struct tsal_state *tsal = &car->state->tsal;
    const struct channel *red = &car->channels[ROLE_TSAL_RED];
    const struct channel *green = &car->channels[ROLE_TSAL_GREEN];
    if (tsal->inferred)
        return inferred[car->state->tractive.state];
    if (is_true(green))
        return is_true(red) ? LAMP_BOTH : LAMP_GREEN;
    if (is_known(red) && car->state->now - tsal->last_red <= LONGEST_DARK)
        return LAMP_RED;
    return is_known(red) || (is_known(green) && !profile_has(car->profile, ROLE_TSAL_RED))
               ? LAMP_DARK
               : LAMP_UNKNOWN;
}

static void judge_rate(struct car *car, const struct channel *red)
{
    struct tsal_state *tsal = &car->state->tsal;
    const struct rule *rule = car_rule(car, CHECK_TSAL_FLASH);
    double span = to_seconds(tsal->last_flash - tsal->first_flash), periods = tsal->flashes - 1;
    double sampling = span / (red->samples - tsal->first_flash_samples);
    double error = to_seconds(red->changed - red->held_until);
    bool resolved = sampling * 3 <= span / periods || error == 0;
    double least = periods / (span + error), most = periods / fmax(span - error, 1e-6);
    enum result result = RESULT_UNKNOWN;
    if (resolved && (most < rule->lowest || least > rule->limit))
        result = RESULT_FAIL;
    else if (resolved && least >= rule->lowest && most <= rule->limit)
        result = RESULT_PASS;
    tsal->hertz = periods / span;
    if (car->state->tractive.state == TS_LIVE)
        car_judge(car,
                  (struct observation){CHECK_TSAL_FLASH, result, tsal->hertz,
                                       tsal->hertz < rule->lowest ? rule->lowest : rule->limit,
                                       fmin(tsal->hertz - rule->lowest, rule->limit - tsal->hertz),
                                       tsal->first_flash},
                  "%.2f Hz, against %g to %g Hz%s", tsal->hertz, rule->lowest, rule->limit,
                  resolved ? "" : "; sampled too slowly to be sure");
}

static void count_flash(struct car *car, const struct channel *red)
{
    struct tsal_state *tsal = &car->state->tsal;
    int64_t now = car->state->now;
    /* The first flash of a run may be cut short, so timing starts with the second. */
    if (now - tsal->last_flash > 3 * LONGEST_DARK || tsal->lamp != LAMP_RED) {
        tsal->flashes = 0;
        tsal->last_flash = now;
        return;
    }
    tsal->last_flash = now;
    if (++tsal->flashes > FLASHES_TO_JUDGE && now - tsal->first_flash >= SECOND) {
        judge_rate(car, red);
        tsal->flashes = 1;
    }
    if (tsal->flashes == 1) {
        tsal->first_flash = now;
        tsal->first_flash_samples = red->samples;
    }
}

static void watch_truth(struct car *car)
{
    struct tsal_state *tsal = &car->state->tsal;
    const struct tractive_state *tractive = &car->state->tractive;
    const struct channel *red = &car->channels[ROLE_TSAL_RED];
    const struct channel *green = &car->channels[ROLE_TSAL_GREEN];
    int64_t now = car->state->now;
    bool high = tractive->volts >= SAFE_VOLTS;
    bool dark = tsal->lamp == LAMP_DARK && profile_has(car->profile, ROLE_TSAL_RED);
    /* Only FS UK ties the green lamp to the relays; elsewhere it follows the voltage alone. */
    bool relays_count = car_rule(car, CHECK_TSAL_TRUTH)->threshold > 0 && tractive->closed_relay;
    bool lies = (high && dark) || (is_true(green) && (high || relays_count));
    double limit = car_rule(car, CHECK_TSAL_TRUTH)->limit;
    spell_update(&tsal->lie, lies, now);
    spell_update(&tsal->live, high && tsal->lamp != LAMP_UNKNOWN, now);
    double lasted = to_seconds(car_known_until(car, dark ? red : green) - tsal->lie.since);
    if (lies && lasted > limit) {
        tsal->truth = TSAL_LIES;
        car_judge(car,
                  (struct observation){CHECK_TSAL_TRUTH, RESULT_FAIL, lasted, limit, -lasted,
                                       tsal->lie.since},
                  "the lamp is %s with the TS live", dark ? "dark" : "green");
    } else if (tsal->lamp == LAMP_UNKNOWN || tractive->state == TS_UNKNOWN || lies) {
        tsal->truth = TSAL_UNSURE;
    } else {
        bool red_while_off = tsal->lamp == LAMP_RED && tractive->state == TS_OFF;
        tsal->truth = red_while_off ? TSAL_RED_WHILE_OFF : TSAL_AGREES;
    }
    if (tsal->live.on && !tsal->live.judged && tsal->lamp == LAMP_RED &&
        now - tsal->live.since > SECOND) {
        tsal->live.judged = true;
        car_judge(
            car, (struct observation){CHECK_TSAL_TRUTH, RESULT_PASS, 0, limit, 0, tsal->live.since},
            "red whenever the bus was over 60 V");
    }
}

static void step(struct car *car)
{
    struct tsal_state *tsal = &car->state->tsal;
    const struct channel *red = &car->channels[ROLE_TSAL_RED];
    if (red->rose)
        count_flash(car, red);
    if (is_true(red))
        tsal->last_red = car->state->now;
    tsal->lamp = read_lamp(car);
    if (car->state->now - tsal->last_flash > 3 * LONGEST_DARK)
        tsal->hertz = NAN;
    if (!tsal->inferred)
        watch_truth(car);
}

static void start(struct car *car)
{
    struct tsal_state *tsal = &car->state->tsal;
    tsal->inferred =
        !profile_has(car->profile, ROLE_TSAL_RED) && !profile_has(car->profile, ROLE_TSAL_GREEN);
    tsal->hertz = NAN;
    tsal->last_red = tsal->last_flash = NEVER;
}

const struct monitor monitor_tsal = {.start = start, .step = step};
