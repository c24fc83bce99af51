#include "guess/evidence.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "guess/cells.h"

#define LIVE_VOLTS 50.0
#define ABSURD_VOLTS 1200.0
#define DISCHARGING_SHARE 0.8 /* of the peak: under it, the loop may well be open */

static uint32_t find_step_signal(const struct guesser *guesser)
{
    static const struct pattern patterns[] = {{.score = 5, .own = {W_PRECHARGE, W_STATE}}, {0}};
    struct choice choice = {0};
    for (uint32_t i = 0; i < guesser->dbc->signal_count; i++) {
        const struct dbc_signal *signal = &guesser->dbc->signals[i];
        if (signal->bits > 1 && !signal->label_count)
            choice_offer(guesser, &choice, i, pattern_score(guesser, i, patterns));
    }
    return choice.score ? choice.signal : DBC_NONE;
}

static void start(struct guesser *guesser, int64_t time)
{
    const struct dbc *dbc = guesser->dbc;
    struct evidence *evidence = &guesser->evidence;
    evidence->signals = allocate(dbc->signal_count + 1, sizeof *evidence->signals);
    evidence->messages = allocate(dbc->message_count + 1, sizeof *evidence->messages);
    evidence->values = allocate(dbc->signal_count + 1, sizeof *evidence->values);
    evidence->steps.signal = find_step_signal(guesser);
    evidence->latest = time;
    evidence->live_until = NEVER;
    for (uint32_t i = 0; i < dbc->message_count; i++) {
        struct message_evidence *seen = &evidence->messages[i];
        if (cells_find_indices(guesser, i, &seen->outer, &seen->inner))
            seen->slots = allocate(EVIDENCE_SLOTS, sizeof *seen->slots);
    }
}

void evidence_free(struct guesser *guesser)
{
    struct evidence *evidence = &guesser->evidence;
    for (uint32_t i = 0; evidence->messages && i < guesser->dbc->message_count; i++)
        free(evidence->messages[i].slots);
    free(evidence->signals);
    free(evidence->messages);
    free(evidence->values);
}

static uint64_t scramble(uint64_t number)
{
    number *= UINT64_C(0x9E3779B97F4A7C15);
    return (number ^ number >> 32) * UINT64_C(0xD6E8FEB86659FD93) >> 16;
}

static void observe_value(struct signal_evidence *seen, double value, bool live)
{
    seen->lowest = seen->count ? fmin(seen->lowest, value) : value;
    seen->highest = seen->count ? fmax(seen->highest, value) : value;
    seen->latest = value;
    seen->count++;
    seen->live_count += live;
    if (value == 0)
        return;
    seen->live_set += live;
    seen->many_levels |= seen->nonzero_count && value != seen->samples[0];
    uint64_t place = seen->nonzero_count++;
    if (place >= EVIDENCE_SAMPLES)
        place = scramble(place) % seen->nonzero_count;
    if (place < EVIDENCE_SAMPLES)
        seen->samples[place] = value;
}

static void observe_bus(struct evidence *evidence, double volts, int64_t time)
{
    uint32_t stepper = evidence->steps.signal;
    if (volts > ABSURD_VOLTS)
        return;
    if (stepper != DBC_NONE && evidence->signals[stepper].count) {
        double step = evidence->signals[stepper].latest;
        if (step >= 0 && step < EVIDENCE_STEPS && volts > evidence->bus_volts)
            evidence->steps.rise[(size_t)step] += volts - evidence->bus_volts;
    }
    evidence->bus_volts = volts;
    evidence->bus_peak = volts < LIVE_VOLTS ? 0 : fmax(evidence->bus_peak, volts);
    evidence->bus_was_dead |= volts < LIVE_VOLTS;
    bool live = evidence->bus_was_dead && volts >= LIVE_VOLTS &&
                volts >= DISCHARGING_SHARE * evidence->bus_peak;
    evidence->live_until = live ? time + SECOND : NEVER;
}

static void observe_message(struct message_evidence *seen, const struct frame *frame)
{
    uint64_t digest = 0;
    unsigned sum = frame->id + frame->length;
    for (size_t i = 0; i < frame->length; i++) {
        digest = scramble(digest + frame->data[i] + 1);
        sum += i + 1 < frame->length ? frame->data[i] : 0;
    }
    seen->orion_sums += frame->length && (uint8_t)sum == frame->data[frame->length - 1];
    if (seen->count++) {
        seen->repeats += digest == seen->digest;
        seen->longest_gap = GREATER(seen->longest_gap, frame->time - seen->latest);
    } else {
        seen->first = frame->time;
    }
    seen->digest = digest;
    seen->latest = frame->time;
}

static void observe_indices(const struct guesser *guesser, uint32_t message, size_t value_count)
{
    const struct dbc *dbc = guesser->dbc;
    const struct message_evidence *seen = &guesser->evidence.messages[message];
    struct index_slot found = {0};
    for (size_t i = 0; i < value_count; i++) {
        const struct dbc_value *value = &guesser->evidence.values[i];
        const struct dbc_signal *signal = &dbc->signals[value->signal];
        uint32_t place = value->signal - dbc->messages[message].first_signal;
        uint64_t ones = UINT64_MAX >> (64 - CLAMP(signal->bits, 1, 64));
        if (value->signal == seen->outer)
            found.outer = (uint32_t)value->raw;
        else if (value->signal == seen->inner)
            found.inner = (uint32_t)value->raw;
        else if (place < 64 && value->raw && (value->raw & ones) != ones)
            found.filled |= UINT64_C(1) << place;
    }
    size_t home = scramble((uint64_t)found.outer << 32 | found.inner);
    for (size_t tries = 0; tries < 32; tries++) {
        struct index_slot *slot = &seen->slots[(home + tries) % EVIDENCE_SLOTS];
        if (!slot->count || (slot->outer == found.outer && slot->inner == found.inner)) {
            found.count = slot->count + 1;
            found.filled |= slot->filled;
            *slot = found;
            return;
        }
    }
}

void guesser_observe(struct guesser *guesser, const struct frame *frame)
{
    const struct dbc *dbc = guesser->dbc;
    struct evidence *evidence = &guesser->evidence;
    if (!frame_has_data(frame))
        return;
    if (!evidence->signals)
        start(guesser, frame->time);
    evidence->frame_count++;
    evidence->latest = GREATER(evidence->latest, frame->time);
    uint32_t message = dbc_match(dbc, frame);
    if (message == DBC_NONE)
        return;
    evidence->matched_count++;
    observe_message(&evidence->messages[message], frame);
    size_t count = dbc_decode(dbc, message, frame, evidence->values);
    for (size_t i = 0; i < count; i++) {
        uint32_t signal = evidence->values[i].signal;
        const struct clues *clues = &guesser->clues[signal];
        double value = dbc_physical(&dbc->signals[signal], evidence->values[i].raw);
        if (!isfinite(value))
            continue;
        observe_value(&evidence->signals[signal], value, frame->time < evidence->live_until);
        if (clues->bus_score && clues->bus_score >= evidence->bus_score) {
            evidence->bus_was_dead &= clues->bus_score == evidence->bus_score;
            evidence->bus_score = clues->bus_score;
            observe_bus(evidence, value * clues->scale, frame->time);
        }
    }
    if (evidence->messages[message].slots)
        observe_indices(guesser, message, count);
}

void guesser_ignore_times(struct guesser *guesser)
{
    guesser->evidence.untimed = true;
}

const struct signal_evidence *evidence_of(const struct guesser *guesser, uint32_t signal)
{
    const struct signal_evidence *all = guesser->evidence.signals;
    return all && all[signal].count ? &all[signal] : NULL;
}

const struct message_evidence *evidence_of_message(const struct guesser *guesser, uint32_t message)
{
    const struct message_evidence *all = guesser->evidence.messages;
    return all && all[message].count ? &all[message] : NULL;
}

static int compare_numbers(const void *a, const void *b)
{
    double one = *(const double *)a, other = *(const double *)b;
    return (one > other) - (one < other);
}

double evidence_median(double *values, size_t count)
{
    if (!count)
        return 0;
    qsort(values, count, sizeof *values, compare_numbers);
    return values[count / 2];
}

double evidence_typical(const struct signal_evidence *seen)
{
    double samples[EVIDENCE_SAMPLES];
    memcpy(samples, seen->samples, sizeof samples);
    return evidence_median(samples, LESSER(seen->nonzero_count, EVIDENCE_SAMPLES));
}

double evidence_scale(double value, double lowest, double highest)
{
    static const double scales[] = {1, 0.1, 0.01, 0.001, 1e-4, 1e-5, 1e-6};
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        if (value * scales[i] >= lowest && value * scales[i] <= highest)
            return scales[i];
    return 0;
}
