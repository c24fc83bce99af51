/* What a log shows of each signal and message, gathered in one pass and in flat memory. */
#pragma once

#include "dbc/decode.h"

enum { EVIDENCE_SAMPLES = 15, EVIDENCE_STEPS = 16, EVIDENCE_SLOTS = 4096 };

struct signal_evidence {
    uint64_t count, nonzero_count;
    double lowest, highest, latest;
    double samples[EVIDENCE_SAMPLES]; /* a fair sample of the values other than zero */
    uint64_t live_count, live_set;    /* values while HV was up, and those of them not zero */
    bool many_levels;                 /* it took more than one value other than zero */
};

/* One combination of a message's index signals. */
struct index_slot {
    uint32_t outer, inner;
    uint64_t count;
    uint64_t filled; /* by place in the message: the signals that held a reading */
};

struct message_evidence {
    uint64_t count, repeats; /* frames, and those equal to the one before */
    uint64_t orion_sums;     /* frames whose last byte is the Orion checksum */
    int64_t first, latest, longest_gap;
    uint64_t digest;
    uint32_t outer, inner;    /* its index signals, or DBC_NONE */
    struct index_slot *slots; /* EVIDENCE_SLOTS of them, if it has an inner index */
};

/* A precharge step number, and how many volts the bus rose during each step. */
struct step_evidence {
    uint32_t signal;
    double rise[EVIDENCE_STEPS];
};

struct evidence {
    struct signal_evidence *signals; /* NULL without a log */
    struct message_evidence *messages;
    struct dbc_value *values;
    struct step_evidence steps;
    uint64_t frame_count, matched_count;
    int64_t latest;
    bool untimed;
    int bus_score; /* of the best bus voltage heard so far */
    double bus_volts, bus_peak;
    bool bus_was_dead; /* one that never is may be measured on the battery's side */
    int64_t live_until;
};

struct guesser;

void evidence_free(struct guesser *guesser);
/* NULL without a log, and for what the log does not hold. */
const struct signal_evidence *evidence_of(const struct guesser *guesser, uint32_t signal);
const struct message_evidence *evidence_of_message(const struct guesser *guesser, uint32_t message);
/* The median of the values other than zero, or 0. */
double evidence_typical(const struct signal_evidence *seen);
double evidence_median(double *values, size_t count);
/* The power of ten that brings `value` into the range, or 0. */
double evidence_scale(double value, double lowest, double highest);
