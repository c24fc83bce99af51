/* The models behind vehicle_step(), in the order that it runs them. */
#pragma once

#include "sim/vehicle.h"

/* The physical car, which goes on without LV power. */
void driver_step(struct vehicle *vehicle);
void motor_step(struct vehicle *vehicle);
void circuit_step(struct vehicle *vehicle);
void pack_init(struct vehicle *vehicle);
void pack_step(struct vehicle *vehicle);

/* The boards. */
void guards_step(struct vehicle *vehicle);
void shutdown_step(struct vehicle *vehicle);
void activation_step(struct vehicle *vehicle);
void ecu_step(struct vehicle *vehicle);

/* The contacts follow their coils last, so that a delay counts from the step of its command. */
void relays_step(struct vehicle *vehicle);

/* Whether the pack feeds the link through both main contactors. */
bool circuit_is_connected(const struct vehicle *vehicle);
bool relays_are_open(const struct vehicle *vehicle);

/* The force at the tyres, in newtons, for each ampere that the inverter draws or returns. */
double motor_newtons_per_amp(const struct vehicle *vehicle, bool regenerating);

/* Whether every latch that the reset releases would stay released. */
bool shutdown_causes_are_gone(const struct vehicle *vehicle);
/* The ESO's reset, by button or by command. */
void shutdown_reset(struct vehicle *vehicle);
