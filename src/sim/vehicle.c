#include "sim/vehicle.h"

#include "base/memory.h"
#include "sim/models.h"
#include "sim/random.h"

#define SAFE_VOLTS 60.0

static uint32_t node_clock(const struct vehicle *vehicle)
{
    return (uint32_t)(vehicle->logic.uptime / MILLISECOND);
}

void vehicle_boot(struct vehicle *vehicle)
{
    unsigned accepts = PITWALL_ACCEPTS_ALL;
    if (!vehicle_has(vehicle, PART_READY))
        accepts &= ~PITWALL_ACCEPTS(PITWALL_TEST_BUZZER);
    if (!vehicle_has(vehicle, PART_COOLING))
        accepts &= ~PITWALL_ACCEPTS(PITWALL_TEST_COOLING);
    vehicle->logic = (struct logic){0};
    pitwall_node_init(&vehicle->logic.node, accepts, vehicle->boot_seed++, node_clock(vehicle));
}

void vehicle_init(struct vehicle *vehicle, const struct design *design, uint64_t seed)
{
    *vehicle = (struct vehicle){.design = design, .random = seed, .lv.soc = design->lv.soc};
    vehicle->boot_seed = (uint32_t)random_bits(&vehicle->random);
    vehicle->motor.celsius = design->motor.celsius;
    pack_init(vehicle);
    vehicle_boot(vehicle);
}

void vehicle_switch(struct vehicle *vehicle, enum control_id id, bool on)
{
    vehicle->on[id] = on;
    vehicle->on_since[id] = vehicle->now;
    if (id == CONTROL_DRIVE)
        vehicle->driver.by_hand = false;
    if (id == CONTROL_POWER_CYCLE) {
        vehicle->on[CONTROL_DRIVE] = false;
        vehicle->link.negative.commanded = false;
        vehicle->link.positive.commanded = false;
        vehicle->link.precharge.commanded = false;
        vehicle_boot(vehicle);
    }
}

static void release_buttons(struct vehicle *vehicle)
{
    for (enum control_id id = 0; id < CONTROL_COUNT; id++)
        if (vehicle->on[id] && control_table[id].press &&
            vehicle->now - vehicle->on_since[id] >= control_table[id].press)
            vehicle->on[id] = false;
}

static void drain_lv_battery(struct vehicle *vehicle)
{
    const struct design *design = vehicle->design;
    vehicle->lv.amps = relays_are_open(vehicle) ? design->lv.off_amps : design->lv.on_amps;
    double used = vehicle->lv.amps * STEP_SECONDS / 3600 / design->lv.amp_hours * 100;
    vehicle->lv.soc = GREATER(0, vehicle->lv.soc - used);
    vehicle->lv.volts = curve_volts(&design->lv_curve, vehicle->lv.soc);
}

static void step_boards(struct vehicle *vehicle)
{
    struct logic *logic = &vehicle->logic;
    logic->lamp_test = pitwall_node_testing(&logic->node, PITWALL_TEST_LAMP);
    logic->loop_test = pitwall_node_testing(&logic->node, PITWALL_OPEN_LOOP);
    logic->derate_percent = pitwall_node_derate(&logic->node);
    guards_step(vehicle);
    shutdown_step(vehicle);
    activation_step(vehicle);
    ecu_step(vehicle);
    drain_lv_battery(vehicle);
    logic->uptime += STEP;
}

void vehicle_step(struct vehicle *vehicle)
{
    release_buttons(vehicle);
    driver_step(vehicle);
    motor_step(vehicle);
    circuit_step(vehicle);
    pack_step(vehicle);
    if (vehicle_is_powered(vehicle))
        step_boards(vehicle);
    relays_step(vehicle);
}

static struct pitwall_conditions node_conditions(const struct vehicle *vehicle)
{
    enum activation_state state = vehicle->logic.activation.state;
    return (struct pitwall_conditions){
        .standstill = vehicle->motor.speed == 0,
        .bus_under_60v = vehicle->link.volts < SAFE_VOLTS,
        .relays_open = relays_are_open(vehicle) && state != TS_STARTING && state != TS_PRECHARGE,
        .cause_gone = shutdown_causes_are_gone(vehicle),
    };
}

void vehicle_take_command(struct vehicle *vehicle, const uint8_t *data, size_t length)
{
    struct pitwall_conditions conditions = node_conditions(vehicle);
    if (pitwall_node_receive(&vehicle->logic.node, data, length, &conditions,
                             node_clock(vehicle)) == PITWALL_ESO_RESET)
        shutdown_reset(vehicle);
}

bool vehicle_poll_node(struct vehicle *vehicle, uint8_t data[PITWALL_FRAME_LENGTH])
{
    struct pitwall_conditions conditions = node_conditions(vehicle);
    return pitwall_node_poll(&vehicle->logic.node, &conditions, node_clock(vehicle), data);
}
