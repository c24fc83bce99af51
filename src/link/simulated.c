/* "sim:CAR[/SCENARIO]": a simulated car that keeps pace with the clock it is given. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "link/transport.h"
#include "sim/sim.h"

#define STEP (10 * MILLISECOND)

struct simulated {
    struct sim *sim;
    struct instant power_up;
};

static bool simulated_open(struct link *link, const char *address, struct instant now,
                           struct error *error)
{
    size_t length = strcspn(address, "/");
    if (length == 0)
        return FAIL(error, "sim: needs a car, as in sim:fs400; pitwall sim --list names them");
    char *car = duplicate_part(address, length);
    const char *scenario = address[length] && address[length + 1] ? address + length + 1 : NULL;
    struct sim *sim = sim_open(car, scenario, link->options.seed, error);
    free(car);
    if (!sim)
        return false;
    struct simulated *simulated = link->state = allocate(1, sizeof *simulated);
    *simulated = (struct simulated){.sim = sim, .power_up = now};
    link->status.bitrate = sim_bitrate(sim);
    link->status.can_send = link->options.may_send;
    link->status.listen_only = link->options.listen_only;
    link->deadline = now.steady;
    return true;
}

static void simulated_close(struct link *link)
{
    sim_close(link_sim(link));
    free(link->state);
}

static size_t simulated_read(struct link *link, struct instant now, struct frame *frames,
                             size_t capacity)
{
    const struct simulated *simulated = link->state;
    int64_t elapsed = now.steady - simulated->power_up.steady;
    int64_t end = link->options.interactive ? NO_DEADLINE : sim_duration(simulated->sim);
    size_t count = sim_run(simulated->sim, LESSER(elapsed, end), frames, capacity);
    for (size_t i = 0; i < count; i++)
        frames[i].time += simulated->power_up.wall;
    link->deadline = now.steady + STEP;
    if (count < capacity && elapsed >= end) {
        link->status.state = LINK_ENDED;
        text_copy(link->status.problem, sizeof link->status.problem, "the scenario has ended");
    }
    return count;
}

static bool simulated_send(struct link *link, struct instant now, struct frame *frame,
                           struct error *error)
{
    (void)error;
    const struct simulated *simulated = link->state;
    frame->bus = BUS_DEFAULT;
    frame->time = now.steady - simulated->power_up.steady;
    sim_receive(simulated->sim, frame);
    return true;
}

struct sim *link_sim(struct link *link)
{
    return link->transport == &transport_sim ? ((struct simulated *)link->state)->sim : NULL;
}

const struct transport transport_sim = {
    .prefix = "sim:",
    .open = simulated_open,
    .close = simulated_close,
    .read = simulated_read,
    .send = simulated_send,
};
