/* Present, latched and cleared faults, and whether the car's own latch holds. */
#include "car/monitor.h"

/* How long the loop may stay closed with a latched fault, and how soon no hand could reset it. */
#define LATCH_GRACE (500 * MILLISECOND)
#define QUICKEST_RESET (100 * MILLISECOND)

static struct fault_record *record_of(struct car *car, const struct fault_state *fault)
{
    const struct ring *ring = &car->state->fault_records;
    return fault->record >= ring->lost ? &car->fault_records[fault->record % ring->capacity] : NULL;
}

static void begin_fault(struct car *car, size_t index)
{
    struct car_state *state = car->state;
    struct fault_state *fault = &state->faults[index];
    fault->since = state->now;
    fault->stopped_car = car->profile->faults[index].fatal;
    fault->cause_gone = fault->cleared = fault->unheld_since = NEVER;
    fault->record = state->fault_records.total;
    car->fault_records[ring_push(&state->fault_records)] = (struct fault_record){
        .time = state->now, .cause_gone = NEVER, .cleared = NEVER, .fault = (uint8_t)index};
    car_log(car, state->now, EVENT_FAULT, state->loop.armed ? SEVERITY_ALARM : SEVERITY_NOTE,
            "%s fault%s", car->profile->faults[index].name,
            state->loop.armed ? "" : ", before the loop has closed");
}

static void judge_release(struct car *car, size_t index)
{
    const struct fault_spec *spec = &car->profile->faults[index];
    const struct fault_state *fault = &car->state->faults[index];
    const struct channel *active = &car->channels[spec->active];
    if (!spec->latched || spec->reset == RESET_SELF || !car->state->loop.armed ||
        car->state->traffic_since > active->held_until)
        return;
    struct observation seen = {CHECK_LATCH_HELD, RESULT_PASS, 0, NAN, 0, fault->since};
    seen.measured = seen.margin = to_seconds(car->state->now - active->changed);
    if (car->state->now - active->changed >= QUICKEST_RESET) {
        car_judge(car, seen, "%s held after its cause had gone", spec->name);
    } else if (!fault->was_latched) {
        /* Otherwise the car reports the cause through the latch, and both go with the reset. */
        seen.result = RESULT_FAIL;
        car_judge(car, seen, "%s cleared by itself with its cause", spec->name);
    }
}

static void end_fault(struct car *car, size_t index)
{
    struct fault_state *fault = &car->state->faults[index];
    struct fault_record *record = record_of(car, fault);
    fault->cleared = car->state->now;
    if (record) {
        record->cleared = fault->cleared;
        record->self_test = !car->state->loop.armed;
    }
    car_log(car, fault->cleared, EVENT_FAULT, SEVERITY_GOOD, "%s cleared",
            car->profile->faults[index].name);
    judge_release(car, index);
    fault->was_latched = false;
}

static void set_fault(struct car *car, size_t index, bool present, bool latched)
{
    struct fault_state *fault = &car->state->faults[index];
    bool stood = fault->present || fault->latched, stands = present || latched;
    if (stands && !stood)
        begin_fault(car, index);
    else if (present && !fault->present)
        car_log(car, car->state->now, EVENT_FAULT, SEVERITY_WARNING, "%s: the cause is back",
                car->profile->faults[index].name);
    if (present != fault->present || (stands && !stood)) {
        struct fault_record *record = record_of(car, fault);
        fault->cause_gone = present ? NEVER : car->state->now;
        if (record)
            record->cause_gone = fault->cause_gone;
    }
    if (fault->present && !present && latched)
        car_log(car, car->state->now, EVENT_FAULT, SEVERITY_NOTE, "%s: cause gone, still latched",
                car->profile->faults[index].name);
    fault->rose = (stands && !stood) || (present && !fault->present);
    fault->was_latched |= latched;
    fault->present = present;
    fault->latched = latched;
    if (stood && !stands)
        end_fault(car, index);
}

static void release(struct car *car, size_t index)
{
    const struct fault_state *fault = &car->state->faults[index];
    if (!car->profile->faults[index].latched && fault->latched && fault->known && !fault->present)
        set_fault(car, index, false, false);
}

void faults_release(struct car *car)
{
    for (size_t i = 0; i < car->profile->fault_count; i++)
        release(car, i);
}

/* The car's own latch where it has one, else the console's. */
static bool is_latched(const struct car *car, size_t index, bool present)
{
    const struct fault_spec *spec = &car->profile->faults[index];
    if (spec->latched)
        return fabs(car->channels[spec->latched].last_known) > 0;
    return spec->reset != RESET_SELF &&
           (car->state->faults[index].latched || (present && car->state->loop.armed));
}

static void step(struct car *car)
{
    const struct channel *contactors = &car->channels[ROLE_ACTIVE];
    bool stops = contactors->fell || car->state->loop.status == LOOP_OPEN;
    bool starts = car->channels[ROLE_PRECHARGING].rose ||
                  (contactors->rose && (car->state->precharge.phase < PHASE_RISING ||
                                        !profile_has(car->profile, ROLE_PRECHARGING)));
    for (size_t i = 0; i < car->profile->fault_count; i++) {
        const struct fault_spec *spec = &car->profile->faults[i];
        struct fault_state *fault = &car->state->faults[i];
        const struct channel *active = &car->channels[spec->active];
        /* A fault that has gone stale stands as it was last seen. */
        bool present = fabs(active->last_known) > 0, latched = is_latched(car, i, present);
        fault->known =
            is_known(active) && (!spec->latched || is_known(&car->channels[spec->latched]));
        fault->rose = false;
        if (present != fault->present || latched != fault->latched)
            set_fault(car, i, present, latched);
        fault->stopped_car |= present && stops;
        if (starts && fault->stopped_car)
            release(car, i);
    }
}

static void judge_hold(struct car *car, size_t index)
{
    const struct fault_spec *spec = &car->profile->faults[index];
    struct fault_state *fault = &car->state->faults[index];
    const struct loop_state *loop = &car->state->loop;
    int64_t now = car->state->now;
    if (!spec->latched || spec->reset == RESET_SELF || !fault->latched || !fault->known)
        return;
    /* Only a fault that opened the loop is meant to hold it open. */
    bool closed_again = loop->status == LOOP_CLOSED && loop->since > fault->since;
    if (!closed_again)
        fault->unheld_since = NEVER;
    else if (fault->unheld_since == NEVER)
        fault->unheld_since = now;
    if (closed_again && now - fault->unheld_since > LATCH_GRACE)
        car_judge(car, (struct observation){CHECK_LATCH_HELD, RESULT_FAIL, 0, NAN, 0, loop->since},
                  "the loop closed while %s was latched", spec->name);
    double held = to_seconds(now - fault->cause_gone);
    if (!closed_again && loop->armed && !fault->present && now - fault->cause_gone > LATCH_GRACE &&
        !car->state->findings[CHECK_LATCH_HELD].judged)
        car_judge(
            car,
            (struct observation){CHECK_LATCH_HELD, RESULT_PASS, held, NAN, INFINITY, fault->since},
            "%s held after its cause had gone", spec->name);
}

static void tick(struct car *car)
{
    for (size_t i = 0; i < car->profile->fault_count; i++)
        judge_hold(car, i);
}

static void start(struct car *car)
{
    for (size_t i = 0; i < MAX_LIST; i++)
        car->state->faults[i].since = car->state->faults[i].cleared = NEVER;
}

const struct monitor monitor_faults = {.start = start, .step = step, .tick = tick};
