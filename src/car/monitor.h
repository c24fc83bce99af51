/* What the monitors share. Each has its own file, and a row in the table in car.c. */
#pragma once

#include "base/text.h"
#include "car/car.h"

/* By how much a real car may log an effect before its cause. */
#define CAUSE_WINDOW (160 * MILLISECOND)

/* Any of the hooks may be left out. */
struct monitor {
    void (*start)(struct car *car);
    void (*step)(struct car *car); /* whenever a channel is sampled, and on each tick */
    void (*tick)(struct car *car); /* every CAR_TICK */
    void (*finish)(struct car *car);
};

extern const struct monitor monitor_tractive, monitor_faults, monitor_loop, monitor_precharge,
    monitor_discharge, monitor_relays, monitor_tsal, monitor_reactions, monitor_drive,
    monitor_power, monitor_heartbeats, monitor_alarms, monitor_codes, monitor_cells,
    monitor_cell_health, monitor_diagnosis;

void cells_take_frame(struct car *car, const struct frame *frame, uint32_t message);
void cells_note(struct car *car, enum cell_quantity quantity, uint32_t cell, double value);
void cells_sum_up(struct car *car);
/* A check cannot pass for cells that were never measured. */
void cells_judge_gaps(struct car *car);
void cell_health_note(struct car *car, size_t cell, double v);
void faults_release(struct car *car);

/* The trip that is being followed: see loop.c and trip.c. */
void trip_begin(struct car *car);
void trip_follow(struct car *car);
void trip_end(struct car *car);
void trip_remember_values(struct car *car);

void car_log(struct car *car, int64_t time, enum event_kind kind, enum severity severity,
             const char *format, ...) PRINTF_LIKE(5);

/* One observation for a check. The worst is kept: a failure, else a doubt, else the least margin.
 */
struct observation {
    enum check_id check;
    enum result result;
    double measured, limit, margin;
    int64_t time;
};

void car_judge(struct car *car, struct observation observation, const char *format, ...)
    PRINTF_LIKE(3);

/* Against an upper limit, for a value that the sampling only bounds. */
static inline enum result result_of_bounds(double least, double most, double limit)
{
    return least > limit ? RESULT_FAIL : most <= limit ? RESULT_PASS : RESULT_UNKNOWN;
}

/* Starts or ends a spell, and returns whether it started. */
static inline bool spell_update(struct spell *spell, bool on, int64_t now)
{
    bool starts = on && !spell->on;
    if (starts)
        *spell = (struct spell){.on = true, .since = now, .not_before = now};
    spell->on = on;
    return starts;
}

static inline const struct rule *car_rule(const struct car *car, enum check_id check)
{
    return &car->profile->book.rules[check];
}
