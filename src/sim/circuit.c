/* The relays, and the link capacitor with its precharge and discharge resistors. */
#include <math.h>

#include "base/memory.h"
#include "sim/models.h"

#define MISMATCH_SECONDS 0.1 /* on top of a healthy relay's own delay */
#define EMPTY_VOLTS 1e-6

/* What the faults do. */
#define SLOW_FARADS_FACTOR 2.0
#define FAST_FARADS_FACTOR 0.4
#define LEAK_OHMS_FACTOR 3.0 /* of the precharge resistor, so the link levels off at 75 % */

static bool negative_conducts(const struct vehicle *vehicle)
{
    return vehicle->link.negative.closed || !vehicle->design->relays.has_negative;
}

bool circuit_is_connected(const struct vehicle *vehicle)
{
    return negative_conducts(vehicle) && vehicle->link.positive.closed;
}

bool relays_are_open(const struct vehicle *vehicle)
{
    const struct dc_link *link = &vehicle->link;
    return !link->negative.closed && !link->positive.closed && !link->precharge.closed;
}

static double link_farads(const struct vehicle *vehicle)
{
    return vehicle->design->link.farads *
           (vehicle->on[CONTROL_PRECHARGE_SLOW] ? SLOW_FARADS_FACTOR : 1) *
           (vehicle->on[CONTROL_PRECHARGE_FAST] ? FAST_FARADS_FACTOR : 1);
}

static double siemens_across_link(const struct vehicle *vehicle)
{
    const struct design *design = vehicle->design;
    double siemens = 1 / design->link.bleed_ohms;
    if (vehicle->link.discharging && !vehicle->on[CONTROL_DISCHARGE_OPEN])
        siemens += 1 / design->link.discharge_ohms;
    if (vehicle->on[CONTROL_PRECHARGE_LEAK])
        siemens += 1 / (LEAK_OHMS_FACTOR * design->precharge.ohms);
    return siemens;
}

static double siemens_from_pack(const struct vehicle *vehicle)
{
    if (!negative_conducts(vehicle) || !vehicle->link.precharge.closed ||
        vehicle->on[CONTROL_PRECHARGE_OPEN])
        return 0;
    return 1 / (vehicle->design->precharge.ohms + vehicle->pack.source_ohms);
}

/* The exact solution over one step. Returns the current from the pack. */
static double charge_link(struct vehicle *vehicle)
{
    double *volts = &vehicle->link.volts;
    double feed = siemens_from_pack(vehicle);
    double total = feed + siemens_across_link(vehicle);
    double settled = vehicle->pack.source_volts * feed / total;
    *volts = settled + (*volts - settled) * exp(-STEP_SECONDS * total / link_farads(vehicle));
    if (*volts < EMPTY_VOLTS)
        *volts = 0;
    return (vehicle->pack.source_volts - *volts) * feed;
}

void circuit_step(struct vehicle *vehicle)
{
    struct pack *pack = &vehicle->pack;
    bool connected = circuit_is_connected(vehicle);
    if (connected) {
        double across = pack->source_volts * siemens_across_link(vehicle);
        pack->amps = vehicle->motor.amps - pack->charger_amps + across;
    } else {
        pack->amps = charge_link(vehicle);
    }
    pack->volts = GREATER(0, pack->source_volts - pack->amps * pack->source_ohms);
    if (connected)
        vehicle->link.volts = pack->volts;
}

static void move_contact(struct relay *relay, const struct design *design, bool welded)
{
    double delay = relay->closed ? design->relays.open_seconds : design->relays.close_seconds;
    bool free = !(welded && relay->closed);
    if (has_lasted(&relay->moving, free && relay->commanded != relay->closed, delay)) {
        relay->closed = relay->commanded;
        relay->moving = 0;
    }
}

static bool is_energized(const struct relay *relay)
{
    return relay->commanded || relay->moving;
}

void relays_step(struct vehicle *vehicle)
{
    const struct design *design = vehicle->design;
    struct dc_link *link = &vehicle->link;
    move_contact(&link->negative, design, false);
    move_contact(&link->positive, design, vehicle->on[CONTROL_WELDED_AIR]);
    move_contact(&link->precharge, design, false);
    /* The discharge relay is normally closed, and its coil is fed with the others. */
    link->discharging = !is_energized(&link->negative) && !is_energized(&link->positive) &&
                        !is_energized(&link->precharge);
    link->relay_mismatch =
        has_lasted(&link->mismatch_held, link->positive.closed && !link->positive.commanded,
                   design->relays.open_seconds + MISMATCH_SECONDS);
}
