/* The gate between the monitors and a simulated fs400, on a bus that can lose frames. */
#pragma once

#include "command/gate.h"
#include "shipped_car.h"
#include "sim/sim.h"

struct rig {
    struct profile *profile;
    struct command_book *book;
    struct car *car;
    struct sim *sim;
    struct gate gate;
    int64_t now;
    const char *lost_signal; /* its message does not reach the console */
    bool loses_commands;
    struct frame sent[8];
    size_t sent_count, withdrawals;
    enum event_kind last_kind;
};

static struct rig rig;

static inline const char *rig_find_link(void *context, size_t heard_on, uint8_t bus, size_t *link)
{
    (void)context, (void)heard_on, (void)bus;
    *link = 0;
    return NULL;
}

static inline bool rig_send(void *context, size_t link, struct frame frame, struct error *error)
{
    (void)context, (void)link, (void)error;
    rig.sent[rig.sent_count++ % COUNT_OF(rig.sent)] = frame;
    frame.time = rig.now;
    if (!rig.loses_commands)
        sim_receive(rig.sim, &frame);
    frame.flags |= FRAME_SENT;
    car_feed(rig.car, &frame);
    gate_hear(&rig.gate, rig.car, &frame, 0);
    return true;
}

static inline void rig_withdraw(void *context, size_t link)
{
    (void)context, (void)link;
    rig.withdrawals++;
}

static inline void rig_log(void *context, enum event_kind kind, enum severity severity,
                           const char *text)
{
    (void)context, (void)severity, (void)text;
    rig.last_kind = kind;
}

static inline void hear(const struct frame *frame)
{
    const struct dbc *dbc = rig.profile->dbc;
    if (rig.lost_signal &&
        dbc_match(dbc, frame) == dbc->signals[signal_index(dbc, rig.lost_signal)].message)
        return;
    car_feed(rig.car, frame);
    gate_hear(&rig.gate, rig.car, frame, 0);
}

static inline void run_for(double seconds)
{
    for (int64_t end = rig.now + from_seconds(seconds); rig.now < end;) {
        rig.now += 10 * MILLISECOND;
        for (struct frame frame; sim_run(rig.sim, rig.now, &frame, 1);)
            hear(&frame);
        car_advance(rig.car, rig.now);
        if (gate_is_busy(&rig.gate))
            gate_tend(&rig.gate, rig.car, rig.now);
    }
}

static inline void operate(const char *control, double then_wait)
{
    assert_true(sim_operate(rig.sim, control));
    run_for(then_wait);
}

/* Leaves the car at rest, with the loop closed and the TS off. */
static inline void start_rig(const char *profile_changes)
{
    struct error error;
    rig = (struct rig){.profile = open_fs400(profile_changes)};
    rig.book = insist(command_book_load(rig.profile, &error), &error);
    rig.car = car_create(rig.profile, DEPTH_CONSOLE);
    rig.sim = insist(sim_open("fs400", NULL, 1, &error), &error);
    gate_start(&rig.gate, rig.book, true, "Kim",
               (struct gate_port){.find_link = rig_find_link,
                                  .send = rig_send,
                                  .withdraw = rig_withdraw,
                                  .log = rig_log});
    operate("stop", 2);
}

static inline int end_rig(void **state)
{
    (void)state;
    gate_cancel(&rig.gate);
    sim_close(rig.sim);
    command_book_free(rig.book);
    close_car(rig.car);
    return 0;
}

static inline void confirm_typing(const char *name, double value, const char *typed)
{
    struct error error;
    gate_confirm(&rig.gate, rig.car, rig.now,
                 insist((void *)command_find(rig.book, name, &error), &error), value, typed);
}

static inline void confirm(const char *name, double value)
{
    confirm_typing(name, value, RESET_WORD);
}

static inline void assert_outcome(int state, const char *part)
{
    assert_contains(rig.gate.outcome.text, part);
    assert_contains(rig.gate.outcome.text, " by Kim: ");
    assert_int_equal(rig.gate.outcome.state, state);
}

static inline void assert_held_back(const char *name, double value, const char *reason)
{
    size_t before = rig.sent_count;
    confirm(name, value);
    assert_outcome(COMMAND_REFUSED, reason);
    assert_int_equal(rig.sent_count, before);
}

static inline void assert_goes_through(const char *name, double value)
{
    confirm(name, value);
    run_for(0.25);
    assert_outcome(COMMAND_ACKNOWLEDGED, "acknowledged");
}
