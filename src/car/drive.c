/* Ready to drive and its sound, and the cross-check of the three currents. */
#include "car/monitor.h"

#define SEQUENCE_WINDOW (500 * MILLISECOND)

double car_is_moving(const struct car *car)
{
    const struct channel *moving = &car->channels[ROLE_MOVING];
    if (profile_has(car->profile, ROLE_MOVING))
        return is_known(moving) ? is_true(moving) : NAN;
    double speed = fabs(car->channels[ROLE_SPEED].value), rpm = fabs(car->channels[ROLE_RPM].value);
    if (speed > 1 || rpm > 30)
        return 1;
    return isnan(speed) && isnan(rpm) ? NAN : 0;
}

/* What was missing when the car became ready, or NULL. */
static const char *find_lack(const struct car *car)
{
    const struct drive_state *drive = &car->state->drive;
    int64_t earliest = car->channels[ROLE_READY].held_until - SEQUENCE_WINDOW;
    if (is_false(&car->channels[ROLE_ACTIVE]))
        return "the TS active";
    if (is_known(&car->channels[ROLE_BRAKING]) && drive->braked < earliest)
        return "the brake";
    if (is_known(&car->channels[ROLE_READY_BUTTON]) && drive->pressed < earliest)
        return "the button";
    return NULL;
}

static void judge_sequence(struct car *car)
{
    struct observation seen = {CHECK_READY_SEQUENCE, RESULT_UNKNOWN, NAN, NAN, 0, car->state->now};
    const char *lack = find_lack(car);
    if (!is_sharp(&car->channels[ROLE_READY])) {
        car_judge(car, seen, "it became ready while it was not heard");
    } else if (lack) {
        seen.result = RESULT_FAIL;
        car_judge(car, seen, "ready to drive without %s", lack);
    } else if (is_known(&car->channels[ROLE_BRAKING]) && is_known(&car->channels[ROLE_ACTIVE])) {
        seen.result = RESULT_PASS;
        car_judge(car, seen, "ready with the TS active and the brake held");
    } else {
        car_judge(car, seen, "the brake or the TS state was not known");
    }
}

static void judge_sound(struct car *car, double seconds, double error)
{
    const struct rule *rule = car_rule(car, CHECK_READY_SOUND);
    enum result as_long = result_of_bounds(seconds - error, seconds + error, rule->limit);
    enum result as_short = result_of_bounds(-seconds - error, -seconds + error, -rule->lowest);
    bool is_short = seconds - rule->lowest < rule->limit - seconds;
    car->state->drive.awaits_sound = false;
    car_judge(car,
              (struct observation){CHECK_READY_SOUND, is_short ? as_short : as_long, seconds,
                                   is_short ? rule->lowest : rule->limit,
                                   fmin(seconds - rule->lowest, rule->limit - seconds),
                                   car->state->drive.ready},
              "%.2f s, against %g to %g s", seconds, rule->lowest, rule->limit);
}

static void watch_sound(struct car *car)
{
    struct drive_state *drive = &car->state->drive;
    const struct channel *buzzer = &car->channels[ROLE_BUZZER];
    int64_t now = car->state->now;
    if (buzzer->rose)
        drive->sound_began = now;
    if (!drive->awaits_sound)
        return;
    double limit = car_rule(car, CHECK_READY_SOUND)->limit,
           sounded = to_seconds(now - drive->sound_began);
    if (!is_known(buzzer) || (is_false(&car->channels[ROLE_READY]) && sounded < limit))
        drive->awaits_sound = false; /* cut short by a switch-off */
    else if (buzzer->fell && drive->sound_began != NEVER)
        judge_sound(car, sounded, to_seconds(now - buzzer->held_until));
    else if (is_true(buzzer) && drive->sound_began != NEVER && sounded > 2 * limit)
        judge_sound(car, sounded, 0);
    else if (is_false(buzzer) && buzzer->sampled - drive->ready > SECOND)
        judge_sound(car, 0, 0);
}

static void watch_currents(struct car *car)
{
    const struct profile *profile = car->profile;
    struct spell *spell = &car->state->drive.currents;
    double pack = car->channels[ROLE_PACK_CURRENT].value;
    double inverter = car->channels[ROLE_INVERTER_CURRENT].value;
    double asked = car->channels[ROLE_COMMANDED_CURRENT].value;
    /* A motor at speed may draw less than it was asked for, but never more. */
    double apart = fmax(fabs(pack - inverter), fmax(pack, inverter) - (asked < 0 ? 0 : asked));
    double limit = profile->figures[FIGURE_CROSS_CHECK_SECONDS];
    bool charging = is_true(&car->channels[ROLE_CHARGER_CONNECTED]);
    spell_update(spell, apart > profile->figures[FIGURE_CROSS_CHECK_AMPS] && !charging,
                 car->state->now);
    if (isnan(apart) || charging || !car->channels[ROLE_PACK_CURRENT].is_new)
        return;
    const struct channel *other =
        &car->channels[fabs(pack - inverter) == apart ? ROLE_INVERTER_CURRENT
                                                      : ROLE_COMMANDED_CURRENT];
    double lasted = spell->on ? fmax(to_seconds(other->sampled - spell->since), 0) : 0;
    spell->judged = lasted > limit;
    car_judge(car,
              (struct observation){CHECK_CURRENT_CROSS, spell->judged ? RESULT_FAIL : RESULT_PASS,
                                   lasted, limit, -lasted, car->state->now - from_seconds(lasted)},
              lasted > 0 ? "%.0f A apart for %.2f s" : "never far apart", apart, lasted);
}

static void step(struct car *car)
{
    struct drive_state *drive = &car->state->drive;
    int64_t now = car->state->now;
    if (is_true(&car->channels[ROLE_BRAKING]))
        drive->braked = now;
    if (is_true(&car->channels[ROLE_READY_BUTTON]))
        drive->pressed = now;
    if (car->channels[ROLE_READY].rose) {
        drive->ready = now;
        drive->awaits_sound = is_sharp(&car->channels[ROLE_READY]);
        car_log(car, now, EVENT_TS, SEVERITY_NOTE, "Ready to drive");
        judge_sequence(car);
    }
    watch_sound(car);
    watch_currents(car);
}

static void start(struct car *car)
{
    struct drive_state *drive = &car->state->drive;
    drive->braked = drive->pressed = drive->sound_began = NEVER;
}

const struct monitor monitor_drive = {.start = start, .step = step};
