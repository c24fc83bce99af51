/* The team's own alarms. One rings while its spell is on and judged. */
#include "car/monitor.h"

static void step(struct car *car)
{
    int64_t now = car->state->now;
    for (size_t i = 0; i < car->profile->alarm_count; i++) {
        const struct alarm_spec *spec = &car->profile->alarms[i];
        const struct channel *when = &car->channels[spec->when];
        struct spell *spell = &car->state->alarms[i];
        bool rang = spell->on && spell->judged;
        /* Going stale does not end an alarm. */
        spell_update(spell, is_true(when) || (rang && !is_known(when)), now);
        if (rang && !spell->on)
            car_log(car, now, EVENT_ALARM, SEVERITY_GOOD, "%s: over", spec->name);
        int64_t seen_until = car_known_until(car, when);
        if (!spell->on || seen_until - spell->since < spec->hold ||
            (spec->hold && car->state->untimed))
            continue;
        if (!rang)
            car_log(car, now, EVENT_ALARM, SEVERITY_ALARM, "%s", spec->name);
        spell->judged = true;
        double lasted = to_seconds(now - spell->since);
        car_judge(car,
                  (struct observation){CHECK_ALARMS, RESULT_FAIL, lasted, to_seconds(spec->hold),
                                       -lasted, spell->since},
                  "%s", spec->name);
    }
}

static void tick(struct car *car)
{
    for (size_t i = 0; i < car->profile->alarm_count; i++)
        if (isnan(car->channels[car->profile->alarms[i].when].last_known) ||
            (car->profile->alarms[i].hold && car->state->untimed))
            return;
    if (car->profile->alarm_count)
        car_judge(car, (struct observation){CHECK_ALARMS, RESULT_PASS, NAN, NAN, 0, NEVER},
                  "none rang");
}

const struct monitor monitor_alarms = {.step = step, .tick = tick};
