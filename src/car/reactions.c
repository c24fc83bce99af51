/* The rules of one shape: when this happens, the car must do that within so long. */
#include "car/monitor.h"

#define DRIVING_TORQUE 1.0 /* Nm */

/* A condition, and when the samples behind it were taken. */
struct sign {
    bool holds, known;
    int64_t sampled;
    int64_t period; /* how late it can be seen */
};

struct reaction {
    enum check_id check;
    const char *met, *missed;
    bool needs_work; /* counts only when the response was still to come */
    struct sign (*cause)(const struct car *car, const struct rule *rule);
    struct sign (*response)(const struct car *car);
};

static struct sign sign_of(const struct car *car, const struct channel *channel, bool holds)
{
    bool timely = !is_known(channel) || !channel->samples ||
                  car->profile->freshness.messages[channel->message].on_change;
    return (struct sign){.holds = holds,
                         .known = is_known(channel),
                         .sampled = timely ? car->state->now : channel->sampled,
                         .period = timely ? 0 : car->store.messages[channel->message].period};
}

static struct sign condition(const struct car *car, enum role role)
{
    return sign_of(car, &car->channels[role], is_true(&car->channels[role]));
}

static struct sign both(struct sign a, struct sign b)
{
    return (struct sign){a.holds && b.holds, a.known && b.known, LESSER(a.sampled, b.sampled),
                         GREATER(a.period, b.period)};
}

static struct sign loop_open(const struct car *car, const struct rule *rule)
{
    (void)rule;
    const struct loop_state *loop = &car->state->loop;
    channel_id id =
        loop->open_at == NO_ELEMENT ? ROLE_LOOP_CLOSED : car->profile->loop[loop->open_at].closed;
    return sign_of(car, &car->channels[id], loop->armed && loop->status == LOOP_OPEN);
}

static struct sign relays_open(const struct car *car)
{
    struct sign all = {.holds = true, .known = true, .sampled = INT64_MAX};
    for (size_t i = 0; i < car->profile->relay_count; i++)
        if (car->profile->relays[i].role != RELAY_OTHER)
            all = both(all, sign_of(car, car_relay(car, i), is_false(car_relay(car, i))));
    all.known = all.known && all.sampled != INT64_MAX;
    return all;
}

static struct sign braking_under_power(const struct car *car, const struct rule *rule)
{
    struct sign powered = profile_has(car->profile, ROLE_BSPD_POWERED)
                              ? condition(car, ROLE_BSPD_POWERED)
                              : sign_of(car, &car->channels[ROLE_PACK_CURRENT],
                                        car->state->power.kilowatts > rule->threshold);
    return both(condition(car, ROLE_BSPD_BRAKING), powered);
}

static struct sign bspd_tripped(const struct car *car)
{
    return condition(car, ROLE_BSPD_TRIPPED);
}

double car_imd_threshold(const struct car *car)
{
    const struct profile *profile = car->profile;
    double volts = profile->figures[FIGURE_PACK_MAX_VOLTS];
    if (isnan(volts) && profile->cells.counts[CELL_VOLTS])
        volts = profile->figures[FIGURE_CELL_MAX_VOLTS] * profile->cells.counts[CELL_VOLTS];
    if (isnan(volts))
        volts = car->channels[ROLE_PACK_VOLTAGE].last_known;
    return car_rule(car, CHECK_IMD_THRESHOLD)->threshold * volts / 1000;
}

static struct sign insulation_low(const struct car *car, const struct rule *rule)
{
    (void)rule;
    const struct channel *kilohms = &car->channels[ROLE_IMD_KILOHMS];
    return sign_of(car, kilohms,
                   is_known(kilohms) && car->state->loop.armed &&
                       kilohms->value < car_imd_threshold(car));
}

static struct sign imd_tripped(const struct car *car)
{
    return condition(car, ROLE_IMD_TRIPPED);
}

static struct sign pedals_disagree(const struct car *car, const struct rule *rule)
{
    const struct channel *one = &car->channels[ROLE_THROTTLE],
                         *other = &car->channels[ROLE_THROTTLE2];
    bool apart = fabs(one->value - other->value) > rule->threshold;
    return both(sign_of(car, one, apart), sign_of(car, other, apart));
}

static struct sign both_pedals(const struct car *car, const struct rule *rule)
{
    const struct channel *throttle = &car->channels[ROLE_THROTTLE];
    return both(sign_of(car, throttle, throttle->value > rule->threshold),
                condition(car, ROLE_BRAKING));
}

static struct sign torque_cut(const struct car *car)
{
    const struct channel *torque = &car->channels[ROLE_TORQUE];
    return sign_of(car, torque, torque->value < DRIVING_TORQUE);
}

static const struct reaction reactions[REACTIONS] = {
    [REACTION_RELAYS] = {.check = CHECK_RELAY_OPENING,
                         .met = "relays open",
                         .missed = "relays still closed",
                         .needs_work = true,
                         .cause = loop_open,
                         .response = relays_open},
    [REACTION_BSPD] = {.check = CHECK_BSPD_TIMING,
                       .met = "tripped",
                       .missed = "not tripped",
                       .needs_work = true,
                       .cause = braking_under_power,
                       .response = bspd_tripped},
    [REACTION_IMD] = {.check = CHECK_IMD_THRESHOLD,
                      .met = "tripped",
                      .missed = "not tripped",
                      .cause = insulation_low,
                      .response = imd_tripped},
    [REACTION_PEDAL_AGREEMENT] = {.check = CHECK_PEDAL_AGREEMENT,
                                  .met = "torque cut",
                                  .missed = "still driving",
                                  .needs_work = true,
                                  .cause = pedals_disagree,
                                  .response = torque_cut},
    [REACTION_PEDAL_BRAKE] = {.check = CHECK_PEDAL_BRAKE,
                              .met = "torque cut",
                              .missed = "still driving",
                              .needs_work = true,
                              .cause = both_pedals,
                              .response = torque_cut},
};

static void judge(struct car *car, const struct reaction *reaction, const struct spell *spell,
                  enum result result, double seconds, bool met)
{
    car_judge(car,
              (struct observation){reaction->check, result, seconds,
                                   car_rule(car, reaction->check)->limit, -seconds, spell->since},
              "%s after %.3f s", met ? reaction->met : reaction->missed, seconds);
}

static void watch(struct car *car, const struct reaction *reaction, struct spell *spell)
{
    const struct rule *rule = car_rule(car, reaction->check);
    struct sign cause = reaction->cause(car, rule);
    int64_t now = car->state->now;
    if (!cause.holds && !spell->on)
        return;
    struct sign response = reaction->response(car);
    if (spell_update(spell, cause.holds, now)) {
        spell->not_before = now - cause.period;
        spell->judged = reaction->needs_work && response.holds;
    }
    if (spell->judged || !response.known)
        return;
    double seconds = to_seconds(now - spell->since);
    double unmet = to_seconds(LESSER(response.sampled, cause.sampled) - spell->since);
    if (response.holds) {
        /* The response may remove its own cause, in the same frame. */
        spell->judged = true;
        double least = to_seconds(spell->unanswered - spell->since);
        judge(car, reaction, spell,
              result_of_bounds(least, to_seconds(now - spell->not_before), rule->limit), seconds,
              true);
    } else if (cause.holds) {
        spell->unanswered = response.sampled;
        if (unmet > rule->limit)
            judge(car, reaction, spell, RESULT_FAIL, unmet, false);
    }
}

static void step(struct car *car)
{
    for (size_t i = 0; i < REACTIONS; i++)
        watch(car, &reactions[i], &car->state->reactions[i]);
}

const struct monitor monitor_reactions = {.step = step};
