/* The relays: their order at start-up, and contacts that disagree with their command. */
#include "car/monitor.h"

const struct channel *car_relay(const struct car *car, size_t relay)
{
    const struct relay_spec *spec = &car->profile->relays[relay];
    return &car->channels[spec->closed ? spec->closed : spec->commanded];
}

/* The count of relays if there is none in this role. */
static size_t find_relay(const struct profile *profile, enum relay_role role)
{
    size_t relay = 0;
    while (relay < profile->relay_count && profile->relays[relay].role != role)
        relay++;
    return relay;
}

const struct channel *car_relay_in_role(const struct car *car, enum relay_role role)
{
    size_t relay = find_relay(car->profile, role);
    return relay < car->profile->relay_count ? car_relay(car, relay) : &car->channels[ROLE_NONE];
}

static void judge_order(struct car *car, enum result result, enum relay_role role, const char *text)
{
    car_judge(car, (struct observation){CHECK_RELAY_ORDER, result, NAN, NAN, 0, car->state->now},
              "%s %s", car->profile->relays[find_relay(car->profile, role)].name, text);
}

/* The second main relay may only close across a precharge relay that is closed. */
static void watch_order(struct car *car)
{
    const struct channel *none = &car->channels[ROLE_NONE];
    const struct channel *positive = car_relay_in_role(car, RELAY_POSITIVE);
    const struct channel *negative = car_relay_in_role(car, RELAY_NEGATIVE);
    const struct channel *precharge = car_relay_in_role(car, RELAY_PRECHARGE);
    if (precharge == none || !is_true(positive) || (negative != none && !is_true(negative)) ||
        !(positive->rose || negative->rose) || is_true(&car->channels[ROLE_CHARGER_CONNECTED]))
        return;
    enum relay_role last = positive->rose ? RELAY_POSITIVE : RELAY_NEGATIVE;
    const struct channel *second = car_relay_in_role(car, last);
    bool just_opened =
        precharge->held_until != NEVER && precharge->changed > second->held_until - CAUSE_WINDOW;
    if (!is_known(precharge))
        judge_order(car, RESULT_UNKNOWN, RELAY_PRECHARGE,
                    "was not heard as the main relays closed");
    else if (!is_sharp(second))
        judge_order(car, RESULT_UNKNOWN, last, "closed while it was not heard");
    else if (precharge->rose)
        judge_order(car, RESULT_UNKNOWN, last, "and the precharge relay closed within one sample");
    else if (positive->rose && negative->rose)
        judge_order(car, RESULT_FAIL, last, "closed together with the other main relay");
    else if (!is_true(precharge) && !just_opened)
        judge_order(car, RESULT_FAIL, last, "closed with the precharge relay open");
    else
        judge_order(car, RESULT_PASS, last, "closed last, after the precharge relay");
}

static void watch_contact(struct car *car, size_t index)
{
    const struct relay_spec *spec = &car->profile->relays[index];
    struct relay_state *state = &car->state->relays[index];
    const struct channel *commanded = &car->channels[spec->commanded];
    const struct channel *closed = &car->channels[spec->closed];
    const struct channel *relay = car_relay(car, index);
    int64_t now = car->state->now, heard = car_known_until(car, closed);
    double limit = car_rule(car, CHECK_RELAY_WELDED)->limit;
    if (relay->rose || relay->fell)
        car_log(car, now, EVENT_RELAY, SEVERITY_NOTE, "%s %s", spec->name,
                relay->rose ? "closed" : "open");
    double lasted = state->welded.on ? to_seconds(heard - state->welded.since) : 0;
    if (closed->fell && is_sharp(closed) && is_false(commanded) && !state->welded.judged)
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
        state->stuck_open.on && to_seconds(heard - state->stuck_open.since) > limit;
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
