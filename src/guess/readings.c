/* Picks a signal for each measured value in roles.c, and converts it to the profile's unit. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "guess/roles.h"

enum { MOST_OTHER_VOLTAGES = 6, PER_BOARD_NAMESAKES = 3 };

#define NOMINAL_CELL_VOLTS 3.7
#define LARGEST_REAL_CURRENT 2000.0

static bool is_role(const struct role *role, size_t index)
{
    return role == &roles[index];
}

/* An IVT-S input that goes from nothing to HV is on the inverter's side. */
static bool swings(const struct guesser *guesser, uint32_t signal)
{
    const struct signal_evidence *seen = evidence_of(guesser, signal);
    double scale = guesser->clues[signal].scale;
    if (!seen || seen->highest * scale < 50)
        return false;
    /* A few zeros at power-up do not count. */
    bool low = seen->nonzero_count * 10 < seen->count * 9;
    for (size_t i = 0; i < LESSER(seen->nonzero_count, EVIDENCE_SAMPLES); i++)
        low |= seen->samples[i] < seen->highest / 10;
    return low;
}

static int name_score(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const struct clues *clues = &guesser->clues[signal];
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    if (clues->quantity != role->quantity)
        return 0;
    double top = signal_top(declared) * clues->scale + clues->shift;
    if (clues->scale && top < role->reach)
        return 0;
    /* One board's hottest cell or current limit is not the pack's. */
    if (clues->namesakes >= PER_BOARD_NAMESAKES && ANY(&clues->near, W_BMS, W_SEGMENT, W_BOARD) &&
        !ANY(&clues->near, W_INVERTER) && (role->unless || !ANY(&clues->own, W_PACK)))
        return 0;
    int score = pattern_score(guesser, signal, role->patterns);
    if (is_role(role, ROLE_BUS_VOLTAGE) && clues->doubt && swings(guesser, signal))
        score = GREATER(score, 8);
    if (!score)
        return 0;
    return GREATER(1, 2 * score + clues->has_unit - (declared->selector != DBC_NONE) -
                          ANY(&clues->own, W_SIDE) - 3 * (clues->namesakes >= PER_BOARD_NAMESAKES));
}

/* 0 where neither the DBC nor the log tells. */
static double find_scale(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    const struct signal_evidence *seen = evidence_of(guesser, signal);
    if (guesser->clues[signal].scale)
        return guesser->clues[signal].scale;
    if (seen && role->usual) {
        bool is_bus = is_role(role, ROLE_BUS_VOLTAGE);
        double usual = role->usual;
        if (guesser->cell_count && (is_bus || is_role(role, ROLE_PACK_VOLTAGE)))
            usual = (double)guesser->cell_count * NOMINAL_CELL_VOLTS / 3;
        /* A dead bus shows only noise, which has no size to go by. */
        if (!is_bus || seen->highest >= usual)
            return evidence_scale(is_bus ? seen->highest : evidence_typical(seen), usual,
                                  usual * 10);
    }
    return role->quantity == QUANTITY_VOLTS && signal_declares_range(declared) &&
           declared->maximum > role->reach * 1.5 && declared->maximum <= role->highest;
}

/* Orion's exporter, among others, declares a current unsigned, so that -1 A reads as 6552.6 A. */
static double wrap_of(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    double span = ldexp(declared->factor, declared->bits);
    bool wraps = is_role(role, ROLE_PACK_CURRENT) && declared->type == DBC_UNSIGNED &&
                 declared->offset == 0 && declared->bits == 16 &&
                 span * guesser->clues[signal].scale > 2 * LARGEST_REAL_CURRENT;
    return wraps ? span : 0;
}

static double typical_value(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const struct signal_evidence *seen = evidence_of(guesser, signal);
    double value = seen ? evidence_typical(seen) : 0, wrap = wrap_of(guesser, role, signal);
    if (value == 0)
        return 0;
    value -= value >= wrap / 2 ? wrap : 0;
    return value * find_scale(guesser, role, signal) + guesser->clues[signal].shift;
}

/* A signal whose typical value shows that this one cannot be trusted, or DBC_NONE. */
static uint32_t find_absurd(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    double value = typical_value(guesser, role, signal);
    if (value != 0 && (value < role->lowest || value > role->highest))
        return signal;
    /* Thousands of volts beside it mean that the whole frame is laid out otherwise. */
    const struct dbc_message *message = message_of(guesser, signal);
    for (uint32_t i = message->first_signal; i < signals_end(message); i++) {
        const struct clues *clues = &guesser->clues[i];
        const struct signal_evidence *seen = evidence_of(guesser, i);
        if (seen && clues->quantity == QUANTITY_VOLTS && ANY(&clues->own, W_PACK) &&
            ANY(&clues->own, W_VOLTAGE) && seen->nonzero_count * 2 > seen->count &&
            evidence_typical(seen) * clues->scale > 2 * roles[ROLE_PACK_VOLTAGE].highest)
            return i;
    }
    return DBC_NONE;
}

static const char *expression_of(struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const char *text = sketch_reference(guesser, signal);
    double scale = find_scale(guesser, role, signal), shift = guesser->clues[signal].shift;
    double wrap = wrap_of(guesser, role, signal), divisor = round(1 / scale);
    if (wrap)
        text = sketch_text(
            guesser, scale == 1 ? "%s - (%s >= %.10g) * %.10g" : "(%s - (%s >= %.10g) * %.10g)",
            text, text, wrap / 2, wrap);
    if (scale < 1 && fabs(divisor * scale - 1) < 1e-9)
        text = sketch_text(guesser, "%s / %.0f", text, divisor);
    else if (scale != 1)
        text = sketch_text(guesser, "%s * %.7g", text, scale);
    return shift ? sketch_text(guesser, "%s - %.7g", text, -shift) : text;
}

static int usable_score(const struct guesser *guesser, const struct role *role, uint32_t signal)
{
    int score = name_score(guesser, role, signal);
    if (!score || !find_scale(guesser, role, signal) ||
        find_absurd(guesser, role, signal) != DBC_NONE)
        return 0;
    /* A signal that the firmware never fills in reads zero throughout. */
    const struct signal_evidence *seen = evidence_of(guesser, signal);
    return seen && !seen->nonzero_count ? GREATER(1, score - 12) : score;
}

/* Says why the best-named signal was passed over. */
static void explain_rejection(struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const char *name = sketch_reference(guesser, signal);
    uint32_t absurd = find_absurd(guesser, role, signal);
    if (absurd != DBC_NONE)
        sketch_note(guesser, NOTE_WARNING, role->key,
                    "%s reads %.6g in the log, which is absurd. Its ID matches: is the DBC from "
                    "another version of the car, or the sensor not fitted?",
                    sketch_reference(guesser, absurd),
                    evidence_typical(evidence_of(guesser, absurd)));
    else if (!find_scale(guesser, role, signal) && !sketch_get(guesser, role->key) &&
             (role->usual || is_role(role, ROLE_PACK_CURRENT)))
        sketch_note(guesser, NOTE_WARNING, role->key,
                    "%s looks right, but has no unit or scale. Bind it with one, as in \"%s / 10\"",
                    name, name);
}

static void note_doubts(struct guesser *guesser, const struct role *role, uint32_t signal)
{
    const struct clues *clues = &guesser->clues[signal];
    const struct signal_evidence *seen = evidence_of(guesser, signal);
    if (role->doubt)
        sketch_note(guesser, NOTE_UNSURE, role->key, "%s", role->doubt);
    if (clues->doubt && clues->quantity == QUANTITY_VOLTS)
        sketch_note(guesser, NOTE_UNSURE, role->key, "%s", clues->doubt);
    if (!clues->scale)
        sketch_note(guesser, NOTE_UNSURE, role->key, "the DBC gives no unit; the scale is from %s",
                    seen ? "the log" : "its declared range");
    if (guesser->evidence.signals && !seen && role <= &roles[ROLE_PACK_CURRENT])
        sketch_note(guesser, NOTE_UNSURE, role->key, "the log does not hold it");
    else if (is_role(role, ROLE_PACK_VOLTAGE) && seen && !seen->nonzero_count)
        sketch_note(guesser, NOTE_UNSURE, role->key, "it reads 0 throughout the log");
}

static bool is_bound_to(struct guesser *guesser, const char *key, const struct role *role,
                        uint32_t signal)
{
    const char *bound = key ? cJSON_GetStringValue(sketch_get(guesser, key)) : NULL;
    return bound && strcmp(bound, expression_of(guesser, role, signal)) == 0;
}

/* Returns the signal, or DBC_NONE. */
static uint32_t bind_role(struct guesser *guesser, const struct role *role)
{
    struct choice best = {0}, best_named = {0};
    for (uint32_t i = 0; i < guesser->dbc->signal_count; i++) {
        int named = name_score(guesser, role, i),
            usable = named ? usable_score(guesser, role, i) : 0;
        choice_offer(guesser, &best_named, i, named);
        if (usable && !is_bound_to(guesser, role->besides, role, i))
            choice_offer(guesser, &best, i, usable);
    }
    if (best.score) {
        sketch_bind(guesser, role->key, expression_of(guesser, role, best.signal));
        note_doubts(guesser, role, best.signal);
    }
    if (best_named.score)
        explain_rejection(guesser, role, best_named.signal);
    return best.score ? best.signal : DBC_NONE;
}

static void bind_other_voltages(struct guesser *guesser, uint32_t bus_voltage)
{
    const struct role *role = &roles[ROLE_BUS_VOLTAGE];
    const char *key = "tractive.other_voltages";
    for (uint32_t i = 0, count = 0; i < guesser->dbc->signal_count; i++) {
        /* A doubtful one could keep TS LIVE up for good. */
        if (i == bus_voltage || !guesser->clues[i].bus_score || !usable_score(guesser, role, i) ||
            !sketch_can_name(guesser, i) || is_bound_to(guesser, role->besides, role, i))
            continue;
        sketch_append(guesser, key, cJSON_CreateString(expression_of(guesser, role, i)));
        if (++count == MOST_OTHER_VOLTAGES)
            break;
    }
    sketch_sum_up(guesser, key);
}

/* The second pedal sensor shares the first one's frame, and is called so or numbered like it. */
static void bind_second_throttle(struct guesser *guesser, const struct role *role, uint32_t first)
{
    const struct dbc_message *message = message_of(guesser, first);
    char *shape = name_shape(guesser->dictionary, guesser->dbc->signals[first].name);
    struct choice best = {0};
    for (uint32_t i = message->first_signal; i < signals_end(message); i++) {
        struct words own = guesser->clues[i].own;
        if (i == first || !ANY(&own, W_THROTTLE) || ANY(&own, W_RAW, W_FAULT) ||
            guesser->clues[i].quantity != QUANTITY_PERCENT || !find_scale(guesser, role, i))
            continue;
        char *other = name_shape(guesser->dictionary, guesser->dbc->signals[i].name);
        choice_offer(guesser, &best, i, ANY(&own, W_SECOND) || strcmp(shape, other) == 0);
        free(other);
    }
    free(shape);
    if (best.score)
        sketch_bind(guesser, "pedals.throttle2", expression_of(guesser, role, best.signal));
}

void guess_readings(struct guesser *guesser)
{
    for (const struct role *role = roles; role->key; role++) {
        if (role->unless && sketch_get(guesser, role->unless) && guesser->cell_count)
            continue;
        uint32_t signal = bind_role(guesser, role);
        if (signal != DBC_NONE && is_role(role, ROLE_BUS_VOLTAGE))
            bind_other_voltages(guesser, signal);
        if (signal != DBC_NONE && strcmp(role->key, "pedals.throttle") == 0)
            bind_second_throttle(guesser, role, signal);
    }
}

void readings_rank_bus_voltages(struct guesser *guesser)
{
    for (uint32_t i = 0; i < guesser->dbc->signal_count; i++)
        if (guesser->clues[i].scale)
            guesser->clues[i].bus_score = name_score(guesser, &roles[ROLE_BUS_VOLTAGE], i);
}
