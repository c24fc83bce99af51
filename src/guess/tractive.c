/* Where the car is in its start-up: from a state machine's labels, from flags or from its relays.
 */
#include <string.h>

#include "base/json.h"
#include "base/memory.h"
#include "guess/flags.h"

enum { MOST_STATES = 64 };

enum phase {
    PHASE_OTHER, /* may lie between two active states */
    PHASE_DOWN,
    PHASE_FAULT,
    PHASE_REQUESTED,
    PHASE_PRECHARGING,
    PHASE_MAYBE_ACTIVE, /* "Ready": active if it comes after the precharge */
    PHASE_ACTIVE,
    PHASE_STOPPING,
    PHASE_COUNT,
};

struct machine {
    uint32_t signal, state_count;
    enum phase phases[MOST_STATES];
    unsigned counts[PHASE_COUNT];
};

static enum phase precharge_phase(const struct words *words)
{
    if (ANY(words, W_DONE, W_OK, W_OPEN))
        return PHASE_ACTIVE;
    if (ANY(words, W_LATCH, W_IDLE))
        return PHASE_DOWN;
    bool begins = ANY(words, W_START, W_COMMAND) && !ANY(words, W_CLOSED);
    return begins ? PHASE_REQUESTED : PHASE_PRECHARGING;
}

static enum phase phase_of(const struct words *words, bool about_precharge)
{
    if (ANY(words, W_FAULT))
        return PHASE_FAULT;
    if (ANY(words, W_NOT, W_OFF))
        return PHASE_DOWN;
    if (ANY(words, W_PRECHARGE))
        return precharge_phase(words);
    if (ANY(words, W_DISCHARGE) || (ANY(words, W_STOP) && !ANY(words, W_INVERTER)))
        return PHASE_STOPPING;
    if ((ANY(words, W_NEGATIVE) && !ANY(words, W_OPEN)) ||
        (ANY(words, W_COMMAND) && !ANY(words, W_MOTOR, W_INVERTER, W_DRIVE)))
        return PHASE_REQUESTED;
    if (ANY(words, W_IDLE, W_LOOP, W_RESET, W_BALANCE, W_SERVICE, W_OPEN, W_LV))
        return PHASE_DOWN;
    if (about_precharge && ANY(words, W_ON, W_CHARGE) && !ANY(words, W_HV))
        return PHASE_PRECHARGING;
    if (about_precharge && ANY(words, W_DONE, W_OK))
        return PHASE_ACTIVE;
    if (ANY(words, W_DRIVE, W_BUZZER) || ALL(words, W_HV, W_ON))
        return PHASE_ACTIVE;
    if (ANY(words, W_ON, W_READY, W_CLOSED, W_OK, W_POSITIVE, W_CHARGE) && !ANY(words, W_DONE))
        return PHASE_MAYBE_ACTIVE;
    return PHASE_OTHER;
}

static void set_phase(struct machine *machine, uint32_t state, enum phase phase)
{
    machine->counts[machine->phases[state]]--;
    machine->counts[machine->phases[state] = phase]++;
}

static void rename_phase(struct machine *machine, enum phase from, enum phase to)
{
    for (uint32_t i = 0; i < machine->state_count; i++)
        if (machine->phases[i] == from)
            set_phase(machine, i, to);
}

/* Settles the states whose names need their neighbours: states are numbered in start-up order. */
static void read_in_order(struct machine *machine)
{
    if (!machine->counts[PHASE_PRECHARGING] && machine->counts[PHASE_REQUESTED])
        for (uint32_t i = machine->state_count; i-- && !machine->counts[PHASE_PRECHARGING];)
            if (machine->phases[i] == PHASE_REQUESTED)
                set_phase(machine, i, PHASE_PRECHARGING);
    bool precharged = false;
    uint32_t latest_active = DBC_NONE;
    for (uint32_t i = 0; i < machine->state_count; i++) {
        if (machine->phases[i] == PHASE_MAYBE_ACTIVE)
            set_phase(machine, i, precharged ? PHASE_ACTIVE : PHASE_DOWN);
        precharged |= machine->phases[i] == PHASE_PRECHARGING;
        if (machine->phases[i] == PHASE_ACTIVE) {
            while (latest_active != DBC_NONE && ++latest_active < i)
                set_phase(machine, latest_active, PHASE_ACTIVE);
            latest_active = i;
        } else if (machine->phases[i] != PHASE_OTHER) {
            latest_active = DBC_NONE;
        }
    }
}

static void read_machine(const struct guesser *guesser, uint32_t signal, struct machine *machine)
{
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    bool about_precharge = ANY(&guesser->clues[signal].own, W_PRECHARGE), drives = false;
    *machine = (struct machine){.signal = signal, .state_count = declared->label_count};
    for (uint32_t i = 0; i < machine->state_count; i++) {
        struct words words = name_words(guesser->dictionary, declared->labels[i].text);
        machine->counts[machine->phases[i] = phase_of(&words, about_precharge)]++;
        drives |= machine->phases[i] >= PHASE_MAYBE_ACTIVE && machine->phases[i] <= PHASE_ACTIVE &&
                  !ANY(&words, W_CHARGE);
    }
    /* To a BMS with no other word for driving, "Discharge" is just that. */
    if (!drives && machine->counts[PHASE_PRECHARGING])
        rename_phase(machine, PHASE_STOPPING, PHASE_ACTIVE);
    read_in_order(machine);
}

static bool names_precharge(const struct guesser *guesser, uint32_t signal, bool *names_hv)
{
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    bool found = ANY(&guesser->clues[signal].own, W_PRECHARGE);
    for (uint32_t i = 0; i < declared->label_count; i++) {
        struct words words = name_words(guesser->dictionary, declared->labels[i].text);
        found |= ANY(&words, W_PRECHARGE) && !ANY(&words, W_FAULT);
        *names_hv |= ALL(&words, W_HV, W_ON);
    }
    return found;
}

static int machine_score(const struct guesser *guesser, uint32_t signal, bool of_inverter)
{
    const struct clues *clues = &guesser->clues[signal];
    uint32_t count = guesser->dbc->signals[signal].label_count;
    bool names_hv = false;
    if (count < 3 || count > MOST_STATES || ANY(&clues->near, W_COMMAND) ||
        ANY(&clues->own, W_FAULT, W_CODE, W_DISCHARGE, W_CHARGE, W_INDEX) ||
        !ANY(&clues->near, W_STATE, W_PRECHARGE, W_HEARTBEAT, W_HV) ||
        (ANY(&clues->near, W_INVERTER) && !ANY(&clues->own, W_VEHICLE)) != of_inverter ||
        signal_is_foreign(guesser, signal, WORDS(W_END)))
        return 0;
    bool precharges = names_precharge(guesser, signal, &names_hv);
    if (!precharges && !names_hv)
        return 0;
    struct machine machine;
    read_machine(guesser, signal, &machine);
    if (machine.counts[PHASE_FAULT] * 3 > count * 2)
        return 0;
    int score = 6 * (precharges && machine.counts[PHASE_PRECHARGING]) +
                3 * (machine.counts[PHASE_ACTIVE] > 0);
    return score + 2 * (score && ANY(&clues->near, W_BMS, W_PACK, W_HV, W_RELAY, W_PRECHARGE));
}

/* With no states if there is none. */
static struct machine find_machine(const struct guesser *guesser, bool of_inverter)
{
    struct choice best = {0};
    struct machine machine = {0};
    for (uint32_t i = 0; i < guesser->dbc->signal_count; i++)
        choice_offer(guesser, &best, i, machine_score(guesser, i, of_inverter));
    if (best.score)
        read_machine(guesser, best.signal, &machine);
    return machine;
}

/* The condition that it is in a phase from `first` to `last`, or NULL if it has none. */
static const char *in_phases(struct guesser *guesser, const struct machine *machine,
                             enum phase first, enum phase last)
{
    const char *text = NULL;
    for (uint32_t i = 0; i < machine->state_count; i++) {
        if (machine->phases[i] < first || machine->phases[i] > last)
            continue;
        const char *test = label_test(guesser, machine->signal, i, true);
        text = text ? sketch_text(guesser, "%s || %s", text, test) : test;
    }
    return text;
}

static const char *flag_condition(struct guesser *guesser, const struct pattern *patterns)
{
    struct choice found = flag_find(guesser, patterns);
    return found.score ? flag_is(guesser, found.signal, true) : NULL;
}

static const char *relay_closed(const struct guesser *guesser, const char *role)
{
    const cJSON *relays = sketch_get(guesser, "relays"), *relay;
    cJSON_ArrayForEach (relay, relays) {
        const cJSON *closed = json_member(relay, "closed");
        if (strcmp(json_member(relay, "role")->valuestring, role) == 0)
            return (closed ? closed : json_member(relay, "commanded"))->valuestring;
    }
    return NULL;
}

static const char *find_active(struct guesser *guesser, const struct machine *machine)
{
    static const struct pattern hv_on[] = {
        {.score = 10, .own = {W_HV, W_ON}, .never = {W_COMMAND, W_BUTTON, W_INVERTER}},
        {.score = 9, .own = {W_HV, W_POWER, W_STATE}, .never = {W_COMMAND}},
        {0}};
    static const struct pattern precharged[] = {
        {.score = 10, .own = {W_PRECHARGE, W_DONE}}, {.score = 8, .own = {W_PRECHARGE, W_OK}}, {0}};
    const char *text = in_phases(guesser, machine, PHASE_ACTIVE, PHASE_ACTIVE);
    const char *positive = relay_closed(guesser, "positive");
    const char *negative = relay_closed(guesser, "negative");
    if (!text && positive)
        text = negative ? sketch_text(guesser, "%s && %s", negative, positive) : positive;
    if (!text)
        text = flag_condition(guesser, hv_on);
    return text ? text : flag_condition(guesser, precharged);
}

/* Numbered steps without labels: those from the one in which the log's bus rose, but the last. */
static const char *rising_steps(struct guesser *guesser)
{
    const struct step_evidence *steps = &guesser->evidence.steps;
    if (!guesser->evidence.signals || steps->signal == DBC_NONE)
        return NULL;
    int last = (int)CLAMP(guesser->evidence.signals[steps->signal].highest, 0, EVIDENCE_STEPS);
    int steepest = 0;
    for (int i = 0; i < last; i++)
        steepest = steps->rise[i] > steps->rise[steepest] ? i : steepest;
    if (!steepest || steps->rise[steepest] < 30)
        return NULL;
    guesser->states_used[guesser->dbc->signals[steps->signal].message] = true;
    const char *name = sketch_reference(guesser, steps->signal);
    return sketch_text(guesser, "%s >= %d && %s < %d", name, steepest, name, last);
}

static const char *find_precharging(struct guesser *guesser, const struct machine *machine,
                                    const char *active)
{
    static const struct pattern precharging[] = {
        {.score = 10, .own = {W_PRECHARGE, W_ON}, .never = {W_COMMAND}},
        {.score = 6, .own = {W_PRECHARGE}, .never = {W_COMMAND, W_FAULT, W_LOOP}},
        {0}};
    const char *text = rising_steps(guesser);
    if (!text)
        text = in_phases(guesser, machine, PHASE_PRECHARGING, PHASE_PRECHARGING);
    if (text)
        return text;
    text = relay_closed(guesser, "precharge");
    if (!text)
        text = flag_condition(guesser, precharging);
    /* The precharge relay opens only after the main one has closed, if ever. */
    return text && active ? sketch_text(guesser, "%s && !(%s)", text, active) : text;
}

void guess_tractive(struct guesser *guesser)
{
    struct machine machine = find_machine(guesser, false), inverter = find_machine(guesser, true);
    const char *active = find_active(guesser, &machine);
    const char *precharging = find_precharging(guesser, &machine, active);
    bool from_inverter = !precharging && inverter.counts[PHASE_PRECHARGING];
    if (from_inverter)
        precharging = in_phases(guesser, &inverter, PHASE_PRECHARGING, PHASE_PRECHARGING);
    if (from_inverter && !active)
        active = in_phases(guesser, &inverter, PHASE_ACTIVE, PHASE_ACTIVE);
    guesser->machine = machine.state_count    ? machine.signal
                       : inverter.state_count ? inverter.signal
                                              : DBC_NONE;
    const char *requested = in_phases(guesser, &machine, PHASE_REQUESTED, PHASE_PRECHARGING);
    if (requested && precharging && strcmp(requested, precharging) != 0)
        sketch_bind(guesser, "tractive.requested", requested);
    sketch_bind(guesser, "tractive.precharging", precharging);
    sketch_bind(guesser, "tractive.active", active);
    sketch_bind(guesser, "tractive.stopping",
                in_phases(guesser, &machine, PHASE_STOPPING, PHASE_STOPPING));
    if (precharging)
        sketch_note(guesser, NOTE_UNSURE, "tractive.precharging", "%s",
                    from_inverter
                        ? "this is the inverter's state: right only if it runs the precharge"
                        : "it must hold only while current flows through the resistor");
    if (active)
        sketch_note(guesser, NOTE_UNSURE, "tractive.active",
                    "it must hold whenever the main contactors are closed");
    if (sketch_get(guesser, "tractive.stopping"))
        sketch_note(guesser, NOTE_UNSURE, "tractive.stopping",
                    "it must mean a switch-off that somebody asked for");
}
