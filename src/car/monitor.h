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
/* `is_blank`: every bit of the signal is zero. */
void cells_note(struct car *car, enum cell_quantity quantity, uint32_t cell, double value,
                bool is_blank);
void cells_sum_up(struct car *car);
/* A check cannot pass for cells that were never measured. */
void cells_judge_gaps(struct car *car);
void cell_health_note(struct car *car, size_t cell, double v);
void faults_release(struct car *car);
void precharge_conclude(struct car *car);
/* Brings the times in the diagnosis up to date, and changes nothing else. */
void diagnosis_refresh(struct car *car);

/* The trip that is being followed: see loop.c and trip.c. */
void trip_begin(struct car *car);
void trip_follow(struct car *car);
void trip_end(struct car *car);
void trip_remember_values(struct car *car);

void car_log(struct car *car, int64_t time, enum event_kind kind, enum severity severity,
             const char *format, ...) PRINTF_LIKE(5);

/* For a check. The worst is kept: a failure, else a doubt, else the least margin. */
struct observation {
    enum check_id check;
    enum result result;
    double measured, limit, margin;
    int64_t time;
};

void car_judge(struct car *car, struct observation seen, const char *format, ...) PRINTF_LIKE(3);

/* Against an upper limit, for a value that the sampling only bounds. */
static inline enum result result_of_bounds(double least, double most, double limit)
{
    if (least > limit)
        return RESULT_FAIL;
    return most <= limit ? RESULT_PASS : RESULT_UNKNOWN;
}

/* Starts or ends a spell, and returns whether it started. */
static inline bool spell_update(struct spell *spell, bool on, int64_t now)
{
    bool starts = on && !spell->on;
    if (starts)
        *spell = (struct spell){.on = true, .since = now, .not_before = now, .unanswered = now};
    spell->on = on;
    return starts;
}

/* The last moment at which a channel is known to have had its value. */
static inline int64_t car_known_until(const struct car *car, const struct channel *channel)
{
    bool is_timely =
        !channel->samples || car->profile->freshness.messages[channel->message].on_change;
    return is_timely ? car->state->now : channel->sampled;
}

static inline const struct rule *car_rule(const struct car *car, enum check_id check)
{
    return &car->profile->book.rules[check];
}
