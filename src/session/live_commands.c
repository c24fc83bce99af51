/* Connects the gate to a live run's links, car and event log. */
#include <string.h>

#include "base/text.h"
#include "session/live_state.h"

/* The source that the receiver was heard on, or else the first that can send. */
static struct live_source *choose_source(struct live *live, size_t heard_on)
{
    if (heard_on < live->source_count)
        return &live->sources[heard_on];
    for (size_t i = 0; i < live->source_count; i++)
        if (link_status(live->sources[i].link)->can_send)
            return &live->sources[i];
    return live->sources;
}

static bool can_send(void *context, size_t heard_on)
{
    const struct link_status *status = link_status(choose_source(context, heard_on)->link);
    return status->can_send && status->state == LINK_UP;
}

static bool send_frame(void *context, size_t heard_on, struct frame frame, struct error *error)
{
    struct live *live = context;
    struct live_source *source = choose_source(live, heard_on);
    if (!link_send(source->link, live->now, &frame, error))
        return false;
    live_take_frames(live, source, &frame, 1);
    return true;
}

static void withdraw(void *context, size_t heard_on)
{
    struct error error;
    if (!link_withdraw(choose_source(context, heard_on)->link, &error))
        live_log(context, EVENT_COMMAND, SEVERITY_ALARM, "%s", error.text);
}

static void log_event(void *context, enum event_kind kind, enum severity severity, const char *text)
{
    live_log(context, kind, severity, "%s", text);
}

bool live_open_gate(struct live *live, const struct profile *profile, struct error *error)
{
    live->present = car_create(profile, DEPTH_CONSOLE);
    live->book = command_book_load(profile, error);
    gate_start(&live->gate, live->book, live->options.links.may_send, live->options.operator_name,
               (struct gate_port){.can_send = can_send,
                                  .send = send_frame,
                                  .withdraw = withdraw,
                                  .log = log_event,
                                  .context = live});
    return live->book != NULL;
}

static const struct car *present_car(struct live *live)
{
    memcpy(live->present->memory, live->scene.car->memory, live->present->size);
    car_advance(live->present, live_clock_now(&live->clock, live->now.steady));
    return live->present;
}

void live_tend_gate(struct live *live)
{
    if (gate_is_busy(&live->gate))
        gate_tend(&live->gate, present_car(live), live->now.steady);
}

const struct command_book *live_commands(const struct live *live)
{
    return live->book;
}

void live_plan(struct live *live, struct instant now, const struct command *command, double value,
               struct plan *plan)
{
    live_enter(live, now);
    gate_plan(&live->gate, present_car(live), command, value, plan);
    live_leave(live);
}

void live_confirm(struct live *live, struct instant now, const struct command *command,
                  double value, const char *typed)
{
    live_pump(live, now);
    live_enter(live, now);
    gate_confirm(&live->gate, present_car(live), live->now.steady, command, value, typed);
    live_leave(live);
}

void live_refuse(struct live *live, struct instant now, const struct command *command,
                 const struct plan *plan)
{
    live_enter(live, now);
    gate_refuse(&live->gate, command, plan);
    live_leave(live);
}

void live_cancel_command(struct live *live, struct instant now)
{
    live_enter(live, now);
    gate_cancel(&live->gate);
    live_leave(live);
}
