/* The relays: their order at start-up, and contacts that disagree with their command. */
#include "car/monitor.h"

static const struct channel *find_relay(const struct car *car, enum relay_role role,
                                        const char **name)
{
    for (size_t i = 0; i < car->profile->relay_count; i++) {
        *name = car->profile->relays[i].name;
        if (car->profile->relays[i].role == role)
            return car_relay(car, i);
    }
    return NULL;
}

static void judge_order(struct car *car, enum result result, const char *text, const char *name)
{
    car_judge(car, (struct observation){CHECK_RELAY_ORDER, result, NAN, NAN, 0, car->state->now},
              "%s %s", name, text);
}

/* The second main relay may only close across a precharge relay that is closed. */
static void watch_order(struct car *car)
{
    const char *positive_name, *negative_name, *precharge_name;
    const struct channel *positive = find_relay(car, RELAY_POSITIVE, &positive_name);
    const struct channel *negative = find_relay(car, RELAY_NEGATIVE, &negative_name);
    const struct channel *precharge = find_relay(car, RELAY_PRECHARGE, &precharge_name);
    if (!positive || !precharge || !is_true(positive) || (negative && !is_true(negative)) ||
        !(positive->rose || (negative && negative->rose)) ||
        is_true(&car->channels[ROLE_CHARGER_CONNECTED]))
        return;
    const struct channel *second = positive->rose ? positive : negative;
    const char *name = positive->rose ? positive_name : negative_name;
    bool overlapped = is_true(precharge) || precharge->changed > second->held_until - CAUSE_WINDOW;
    if (!is_known(precharge))
        judge_order(car, RESULT_UNKNOWN, "was not heard when the main relays closed",
                    precharge_name);
    else if (negative && positive->rose && negative->rose)
        judge_order(car, RESULT_FAIL, "closed together with the other main relay", name);
    else if (!overlapped || (precharge->held_until == NEVER && !is_true(precharge)))
        judge_order(car, RESULT_FAIL, "closed with the precharge relay open", name);
    else if (precharge->rose)
        judge_order(car, RESULT_UNKNOWN, "and the precharge relay closed within one sample", name);
    else
        judge_order(car, RESULT_PASS, "closed last, after the precharge relay", name);
}

static void watch_contact(struct car *car, size_t index)
{
    const struct relay_spec *spec = &car->profile->relays[index];
    struct relay_state *state = &car->state->relays[index];
    const struct channel *commanded = &car->channels[spec->commanded];
    const struct channel *closed = &car->channels[spec->closed];
    const struct channel *relay = car_relay(car, index);
    int64_t now = car->state->now;
    double limit = car_rule(car, CHECK_RELAY_WELDED)->limit;
    if (relay->rose || relay->fell)
        car_log(car, now, EVENT_RELAY, SEVERITY_NOTE, "%s %s", spec->name,
                relay->rose ? "closed" : "open");
    double lasted = state->welded.on ? to_seconds(closed->sampled - state->welded.since) : 0;
    if (closed->fell && is_false(commanded) && !state->welded.judged)
        car_judge(
            car, (struct observation){CHECK_RELAY_WELDED, RESULT_PASS, lasted, limit, -lasted, now},
            "%s opened when told to", spec->name);
    spell_update(&state->welded, is_false(commanded) && is_true(closed), now);
    if (state->welded.on && lasted > limit) {
        state->welded.judged = true;
        car_judge(car,
                  (struct observation){CHECK_RELAY_WELDED, RESULT_FAIL, lasted, limit, -lasted,
                                       state->welded.since},
                  "%s stays closed when told to open", spec->name);
    }
    spell_update(&state->stuck_open, is_true(commanded) && is_false(closed), now);
    state->stuck_open.judged =
        state->stuck_open.on && to_seconds(closed->sampled - state->stuck_open.since) > limit;
}

static void step(struct car *car)
{
    bool any_closed_now = false;
    for (size_t i = 0; i < car->profile->relay_count; i++) {
        watch_contact(car, i);
        any_closed_now |= car_relay(car, i)->rose;
    }
    if (any_closed_now)
        watch_order(car);
}

const struct monitor monitor_relays = {.step = step};
