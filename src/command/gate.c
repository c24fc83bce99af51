#include "command/gate.h"

#include <string.h>

#include "base/text.h"

/* The node answers a repeated frame again without acting, so a retry is the very same bytes. */
enum { MOST_ATTEMPTS = 3 };
#define RETRY_PERIOD (300 * MILLISECOND)
#define LONGEST_WAIT_FOR_A_HAND (120 * SECOND)

static const char *const refusals[PITWALL_RESULT_COUNT] = {
    [PITWALL_STALE_TOKEN] = "its token had changed; try again",
    [PITWALL_SAME_COUNTER] = "another console sent a command at the same time; try again",
    [PITWALL_UNSUPPORTED] = "it does not take this command",
    [PITWALL_BAD_ARGUMENT] = "the value is out of its range",
    [PITWALL_MOVING] = "the car is moving",
    [PITWALL_TS_NOT_OFF] = "the TS is not off",
    [PITWALL_CAUSE_PRESENT] = "a fault's cause is still present",
    [PITWALL_BUS_LIVE] = "the bus is over 60 V",
};

void gate_start(struct gate *gate, const struct command_book *book, bool armed,
                const char *operator_name, struct gate_port port)
{
    *gate =
        (struct gate){.book = book, .armed = armed, .operator_name = operator_name, .port = port};
    for (size_t i = 0; i < MAX_LIST; i++)
        gate->nodes[i].heard_on = NOT_HEARD;
}

void gate_hear(struct gate *gate, const struct frame *frame, size_t heard_on)
{
    const struct dbc *dbc = gate->book->profile->dbc;
    for (size_t i = 0; i < gate->book->node_count; i++) {
        uint32_t message = gate->book->nodes[i].status;
        struct pitwall_status status;
        if (frame->id != dbc->messages[message].id || dbc_match(dbc, frame) != message ||
            !pitwall_unpack_status(frame->data, frame->length, &status))
            continue;
        gate->nodes[i] = (struct node_state){heard_on, frame->time, status};
        struct pitwall_request sent;
        const uint8_t *bytes = gate->plan.frame.data;
        if (gate_is_busy(gate) && gate->command->route == ROUTE_NODE && gate->command->node == i &&
            gate->result != PITWALL_DONE &&
            pitwall_unpack_request(bytes, PITWALL_FRAME_LENGTH, &sent) &&
            status.counter == sent.counter && status.request_crc == bytes[PITWALL_FRAME_LENGTH - 1])
            gate->result = status.result;
    }
}

static size_t heard_on(const struct gate *gate)
{
    return gate->command->route == ROUTE_NODE ? gate->nodes[gate->command->node].heard_on
                                              : NOT_HEARD;
}

static void report(struct gate *gate, int state, const char *word, const char *detail)
{
    struct outcome *outcome = &gate->outcome;
    bool is_bad = state == COMMAND_REFUSED || state == COMMAND_UNANSWERED;
    bool releases = state == COMMAND_ACKNOWLEDGED && (gate->command->needs & NEEDS_SAFE_RESET);
    outcome->state = state;
    text_format(outcome->text, sizeof outcome->text, "%s by %s: %s%s%s", gate->plan.title,
                gate->operator_name, word, *detail ? ": " : "", detail);
    gate->port.log(gate->port.context, releases ? EVENT_RESET : EVENT_COMMAND,
                   is_bad                     ? SEVERITY_WARNING
                   : state == COMMAND_WAITING ? SEVERITY_NOTE
                                              : SEVERITY_GOOD,
                   outcome->text);
    if (state == COMMAND_WAITING)
        return;
    /* A frame that is still in the adapter would go out whenever the bus comes back. */
    if (gate->attempts)
        gate->port.withdraw(gate->port.context, heard_on(gate));
    expression_free(&gate->answer);
    expression_free(&gate->refusal);
}

static void refuse_unmet(struct gate *gate)
{
    const struct precondition *first = gate->plan.preconditions;
    while (first < gate->plan.preconditions + gate->plan.count - 1 && first->state == MET)
        first++;
    char detail[EVENT_TEXT_SIZE];
    text_format(detail, sizeof detail, "%s: %s", first->state == UNMET ? "not met" : "not known",
                first->text);
    report(gate, COMMAND_REFUSED, "refused", detail);
}

static bool transmit(struct gate *gate, int64_t steady, struct error *error)
{
    gate->last_sent = steady;
    if (!gate->port.send(gate->port.context, heard_on(gate), gate->plan.frame, error))
        return false;
    gate->attempts++;
    return true;
}

static bool compile_answers(struct gate *gate, struct error *error)
{
    const struct command *command = gate->command;
    return command->route != ROUTE_CUSTOM ||
           (command_compile(gate->book, command->answer, gate->value, &gate->answer, error) &&
            (!command->refusal ||
             command_compile(gate->book, command->refusal, gate->value, &gate->refusal, error)));
}

static void begin(struct gate *gate, const struct command *command)
{
    gate_cancel(gate);
    gate->command = command;
    gate->attempts = 0;
    gate->result = PITWALL_NO_RESULT;
    gate->outcome.number++;
}

void gate_refuse(struct gate *gate, const struct command *command, const struct plan *plan)
{
    begin(gate, command);
    gate->plan = *plan;
    refuse_unmet(gate);
}

void gate_confirm(struct gate *gate, const struct car *car, int64_t steady,
                  const struct command *command, double value, const char *typed)
{
    begin(gate, command);
    gate->value = value;
    gate->began = steady;
    gate->car_time = car->state->now;
    gate_plan(gate, car, command, value, &gate->plan);
    struct error error;
    char frame[160];
    plan_describe_frame(&gate->plan, frame, sizeof frame);
    if (!gate->plan.is_ready)
        refuse_unmet(gate);
    else if ((command->needs & NEEDS_SAFE_RESET) && (!typed || strcmp(typed, RESET_WORD) != 0))
        report(gate, COMMAND_REFUSED, "refused", "not confirmed with " RESET_WORD);
    else if (command->route == ROUTE_BY_HAND)
        report(gate, COMMAND_WAITING, "checks passed", "press the reset on the car now");
    else if (compile_answers(gate, &error) && transmit(gate, steady, &error))
        report(gate, COMMAND_WAITING, "sent", frame);
    else
        report(gate, COMMAND_REFUSED, "not sent", error.text);
}

static void tend_node(struct gate *gate, const struct car *car, int64_t steady)
{
    const char *node = gate->book->nodes[gate->command->node].name;
    char detail[EVENT_TEXT_SIZE];
    if (gate->result == PITWALL_DONE) {
        report(gate, COMMAND_ACKNOWLEDGED, "acknowledged", node);
    } else if (gate->result != PITWALL_NO_RESULT) {
        text_format(detail, sizeof detail, "%s says %s", node,
                    gate->result < PITWALL_RESULT_COUNT ? refusals[gate->result]
                                                        : "no, for a reason of its own");
        report(gate, COMMAND_REFUSED, "refused", detail);
    } else if (steady - gate->last_sent >= RETRY_PERIOD) {
        struct plan again;
        struct error error;
        gate_plan(gate, car, gate->command, gate->value, &again);
        /* A retry that is overdue, as after a suspend, would be a command sent later. */
        bool retries =
            gate->attempts < MOST_ATTEMPTS && steady - gate->began < MOST_ATTEMPTS * RETRY_PERIOD;
        if (retries && again.is_ready && transmit(gate, steady, &error))
            return;
        text_format(detail, sizeof detail, "no answer from %s to %d %s; it may have acted", node,
                    gate->attempts, gate->attempts == 1 ? "try" : "tries");
        report(gate, COMMAND_UNANSWERED, "unanswered", detail);
    }
}

/* What the car said before the command was sent is no answer to it. */
static bool has_come_true(const struct gate *gate, const struct expression *condition,
                          const struct car *car)
{
    const struct dbc *dbc = car->profile->dbc;
    bool is_new = false;
    for (size_t i = 0; i < condition->step_count; i++) {
        uint32_t signal = condition->steps[i].signal;
        is_new |= signal != DBC_NONE && dbc->signals[signal].message != gate->command->message &&
                  car->store.samples[signal].pace.seen > gate->car_time;
    }
    return is_new && fabs(expression_evaluate(condition, &car->store, car->state->now, NULL)) > 0;
}

/* Another protocol may act on every frame, so its commands are never repeated. */
static void tend_custom(struct gate *gate, const struct car *car, int64_t steady)
{
    if (has_come_true(gate, &gate->refusal, car))
        report(gate, COMMAND_REFUSED, "refused", gate->refusal.text);
    else if (has_come_true(gate, &gate->answer, car))
        report(gate, COMMAND_ACKNOWLEDGED, "acknowledged", gate->answer.text);
    else if (steady - gate->began >= gate->command->timeout)
        report(gate, COMMAND_UNANSWERED, "unanswered", "sent once; it may have acted");
}

static bool was_reset_by_hand(const struct car *car)
{
    const struct profile *profile = car->profile;
    bool reports_latches = false;
    for (size_t i = 0; i < profile->fault_count; i++) {
        const struct fault_state *fault = &car->state->faults[i];
        if (profile->faults[i].reset != RESET_ESO)
            continue;
        if (!fault->known || fault->present || (profile->faults[i].latched && fault->latched))
            return false;
        reports_latches |= profile->faults[i].latched != ROLE_NONE;
    }
    return reports_latches || car->state->loop.status == LOOP_CLOSED;
}

void gate_tend(struct gate *gate, const struct car *car, int64_t steady)
{
    if (gate->command->route == ROUTE_NODE)
        tend_node(gate, car, steady);
    else if (gate->command->route == ROUTE_CUSTOM)
        tend_custom(gate, car, steady);
    else if (was_reset_by_hand(car))
        report(gate, COMMAND_ACKNOWLEDGED, "acknowledged", "the car is no longer latched");
    else if (steady - gate->began >= LONGEST_WAIT_FOR_A_HAND)
        report(gate, COMMAND_UNANSWERED, "unanswered", "no reset by hand in two minutes");
}

void gate_cancel(struct gate *gate)
{
    if (gate_is_busy(gate))
        report(gate, COMMAND_UNANSWERED, "unanswered", "no longer waited for");
}
