/* Each cell and temperature sensor, and what the pack as a whole looks like. */
#pragma once

#include <stdbool.h>

#include "can/pace.h"

#define RESTING_AMPS 5.0

enum reading_state {
    READING_NEVER_SEEN,
    READING_STALE,
    READING_NOT_READ, /* zero since power-up: the BMS has not measured it */
    READING_BROKEN,   /* no cell could read so: an open sense wire or a failed sensor */
    READING_LOW,      /* from here on the value is real */
    READING_HIGH,
    READING_OK,
};

struct extreme {
    double value;  /* or NAN */
    uint32_t cell; /* from 1; 0 for a BMS that sends only a summary */
    int64_t time;
};

struct reading {
    struct pace pace;
    int64_t expiry;
    int64_t outside_since, inside_until; /* of the present spell past a limit */
    int64_t outside_until;
    struct extreme worst_outside;
    double value;
    float first, highest;     /* of its real values */
    enum reading_state state; /* as of the last sample; see reading_state() */
    bool was_real, pending, outside;
    bool is_measuring; /* it has been real since the BMS last started */
};

static inline enum reading_state reading_state(const struct reading *reading, int64_t now)
{
    return reading->pace.count && now > reading->expiry ? READING_STALE : reading->state;
}

static inline bool reading_is_real(const struct reading *reading, int64_t now)
{
    return reading_state(reading, now) >= READING_LOW;
}

/* Fits volts = rest - ohms * amps - slope * charge drawn. */
struct cell_health {
    double n, i, q, v, ii, iq, qq, iv, qv, vv; /* sums */
    float rest_volts, lowest;                  /* 0 until known */
    float sag;                                 /* the deepest drop from rest, under load */
    float ohms;                                /* 0 until the load has varied enough */
    bool weak;
};

struct reading_summary {
    struct extreme lowest, highest; /* of the fresh, real readings */
    struct extreme lowest_ever, highest_ever, first_broken;
    double mean, deviation;
    uint32_t counts[READING_OK + 1];
    uint32_t first_of[READING_OK + 1]; /* the first cell in each state, from 1 */
};

struct cells_state {
    struct reading_summary volts, celsius;
    struct extreme widest_spread, most_rise;
    uint32_t balancing;
    uint32_t weakest, weak_count; /* the cell, from 1 */
    double median_ohms, peak_amps;
    double max_celsius;
    int64_t rests_from, summed, ranked;
    struct reading reported[3]; /* lowest, highest and hottest, from a BMS that sends only those */
};

/* Whether a real reading stands apart from the rest of the pack. */
bool cell_is_outlier(const struct reading_summary *volts, double value);

/* Fills `order` with up to `wanted` cells, from 0, the weakest first, and returns how many. */
size_t cells_rank(const struct cell_health *health, size_t count, uint32_t *order, size_t wanted);
