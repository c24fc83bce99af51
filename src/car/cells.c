/* Tells real readings from sensing faults, holds them to their limits, and sums the pack up. */
#include "car/monitor.h"

/* What no cell or thermistor in a working pack reads. */
#define LEAST_REAL_VOLTS 0.5
#define LEAST_REAL_CELSIUS (-35.0)
#define MOST_REAL_CELSIUS 150.0
#define NEIGHBOUR_WAIT (300 * MILLISECOND)
#define SUMMARY_PERIOD (2 * CAR_TICK)
/* In place of the time at which a reading came back inside its limits. */
#define STILL_OUTSIDE (INT64_MAX / 2)
#define NO_END_SEEN (INT64_MAX / 4)

struct limits {
    enum check_id check;
    double lowest, highest;
};

static struct limits limits_of(const struct car *car, enum cell_quantity quantity)
{
    const double *figures = car->profile->figures;
    if (quantity == CELL_CELSIUS)
        return (struct limits){CHECK_CELL_TEMPERATURE, NAN, car->state->cells.max_celsius};
    return (struct limits){CHECK_CELL_VOLTAGE, figures[FIGURE_CELL_MIN_VOLTS],
                           figures[FIGURE_CELL_MAX_VOLTS]};
}

static struct reading_summary *summary_of(struct car *car, enum cell_quantity quantity)
{
    return quantity == CELL_VOLTS ? &car->state->cells.volts : &car->state->cells.celsius;
}

/* A BMS sends zeros for what it has not measured yet, which an offset can make look like a value.
 */
static enum reading_state sense_voltage(struct car *car, const struct reading *reading,
                                        bool is_blank)
{
    struct limits limits = limits_of(car, CELL_VOLTS);
    double value = reading->value;
    /* Modules of several cells read higher, so the top goes by the limit. */
    double most =
        isnan(limits.highest) ? fmax(5.5, 2 * car->state->cells.volts.mean) : 1.3 * limits.highest;
    if (value > most)
        return reading->is_measuring || reading->pace.count > 2 ? READING_BROKEN : READING_NOT_READ;
    if (value < LEAST_REAL_VOLTS)
        return reading->is_measuring ? READING_BROKEN : READING_NOT_READ;
    return is_blank && !reading->is_measuring && value <= fmax(limits.lowest, 2.5)
               ? READING_NOT_READ
               : READING_OK;
}

static enum reading_state sense_temperature(struct car *car, const struct reading *reading,
                                            bool is_blank)
{
    double value = reading->value;
    if (value < LEAST_REAL_CELSIUS || value > MOST_REAL_CELSIUS)
        return reading->is_measuring ? READING_BROKEN : READING_NOT_READ;
    /* Zero is a real temperature only on a pack that is that cold all over. */
    bool may_be_unread = value == 0 || (is_blank && value < 0);
    return may_be_unread && !(car->state->cells.celsius.mean <= value + 10) ? READING_NOT_READ
                                                                            : READING_OK;
}

static void take_value(struct car *car, enum cell_quantity quantity, struct reading *reading,
                       double value, bool is_blank)
{
    /* After a gap in the frames the BMS may be starting up again. */
    if (reading->pace.seen < car->state->traffic_since && reading->state != READING_BROKEN)
        reading->is_measuring = false;
    pace_note(&reading->pace, car->state->now);
    reading->value = value;
    reading->state = READING_OK;
    if (quantity == CELL_BALANCING)
        return;
    struct limits limits = limits_of(car, quantity);
    reading->state =
        (quantity == CELL_VOLTS ? sense_voltage : sense_temperature)(car, reading, is_blank);
    if (reading->state != READING_OK)
        return;
    reading->is_measuring = true;
    if (value < limits.lowest)
        reading->state = READING_LOW;
    else if (value > limits.highest)
        reading->state = READING_HIGH;
}

/* With an open tap, two neighbours share their voltage unevenly: one far down, one as far up. */
static bool shares_open_wire(const struct car *car, size_t cell)
{
    const struct reading *cells = car->readings[CELL_VOLTS];
    size_t count = car->profile->cells.counts[CELL_VOLTS];
    double mean = car->state->cells.volts.mean, off = cells[cell].value - mean;
    for (size_t other = cell ? cell - 1 : 1; other <= cell + 1 && other < count; other += 2) {
        double other_off = cells[other].value - mean;
        bool pinned = cells[other].value < LEAST_REAL_VOLTS && off > 0;
        /* A slow sweep over a changing load can look alike, but puts no cell over full. */
        bool overfull =
            fmax(cells[cell].value, cells[other].value) > limits_of(car, CELL_VOLTS).highest;
        if (cells[other].pace.count && fabs(off) > 0.4 && overfull &&
            (pinned || fabs(off + other_off) < 0.3 * fabs(off)))
            return true;
    }
    return false;
}

static void note_extremes(struct reading_summary *summary, struct extreme sample)
{
    if (!(sample.value >= summary->lowest_ever.value))
        summary->lowest_ever = sample;
    if (!(sample.value <= summary->highest_ever.value))
        summary->highest_ever = sample;
}

/* How far past its limits a value is. */
static double excess(struct limits limits, double value)
{
    return fmax(limits.lowest - value, value - limits.highest);
}

static void judge_outside(struct car *car, enum cell_quantity quantity,
                          const struct reading *reading, int64_t inside_again)
{
    static const char *const endings[] = {[RESULT_UNKNOWN] = ", for an unknown time",
                                          [RESULT_PASS] = ", briefly",
                                          [RESULT_FAIL] = ""};
    struct limits limits = limits_of(car, quantity);
    struct extreme worst = reading->worst_outside;
    double allowed = car_rule(car, limits.check)->seconds;
    double least = to_seconds(reading->outside_until - reading->outside_since);
    double most = to_seconds(inside_again - reading->inside_until);
    enum result result = RESULT_FAIL;
    if (allowed > 0)
        result = car->state->untimed ? RESULT_UNKNOWN : result_of_bounds(least, most, allowed);
    if (result != RESULT_FAIL && inside_again == STILL_OUTSIDE)
        return;
    char name[32] = "a cell";
    if (worst.cell)
        text_format(name, sizeof name, "%s %u", quantity == CELL_VOLTS ? "cell" : "sensor",
                    worst.cell);
    double limit = worst.value < limits.lowest ? limits.lowest : limits.highest;
    car_judge(car,
              (struct observation){limits.check, result, worst.value, limit,
                                   -excess(limits, worst.value), worst.time},
              "%s at %.*f %s%s", name, quantity == CELL_VOLTS ? 3 : 1, worst.value,
              check_specs[limits.check].unit, endings[result]);
}

static void note_outside(struct car *car, enum cell_quantity quantity, struct reading *reading,
                         struct extreme sample)
{
    struct limits limits = limits_of(car, quantity);
    if (!reading->outside)
        reading->outside_since = sample.time;
    if (!reading->outside ||
        excess(limits, sample.value) > excess(limits, reading->worst_outside.value))
        reading->worst_outside = sample;
    reading->outside_until = sample.time;
    judge_outside(car, quantity, reading, STILL_OUTSIDE);
}

/* Counts a real sample. `number` is from 1, or 0 for a summary. */
static void accept(struct car *car, enum cell_quantity quantity, struct reading *reading,
                   uint32_t number)
{
    struct extreme sample = {reading->value, number, reading->pace.seen};
    bool outside = reading->state != READING_OK;
    note_extremes(summary_of(car, quantity), sample);
    if (!reading->was_real) {
        reading->first = reading->highest = (float)reading->value;
        reading->inside_until = NEVER;
    }
    reading->was_real = true;
    reading->highest = GREATER(reading->highest, (float)reading->value);
    if (outside) {
        note_outside(car, quantity, reading, sample);
    } else {
        if (reading->outside)
            judge_outside(car, quantity, reading, sample.time);
        reading->inside_until = sample.time;
    }
    reading->outside = outside;
    if (quantity == CELL_VOLTS && number)
        cell_health_note(car, number - 1, reading->value);
}

static void settle(struct car *car, size_t cell)
{
    struct reading *reading = &car->readings[CELL_VOLTS][cell];
    reading->pending = false;
    if (shares_open_wire(car, cell))
        reading->state = READING_BROKEN;
    else
        accept(car, CELL_VOLTS, reading, (uint32_t)cell + 1);
}

void cells_note(struct car *car, enum cell_quantity quantity, uint32_t cell, double value,
                bool is_blank)
{
    struct reading *reading = &car->readings[quantity][cell];
    if (reading->pending)
        settle(car, cell);
    bool was_broken = reading->state == READING_BROKEN;
    take_value(car, quantity, reading, value, is_blank);
    if (reading->state < READING_LOW || quantity == CELL_BALANCING)
        return;
    /* A voltage past a limit is judged once its neighbour in the sweep has been heard too. */
    reading->pending = quantity == CELL_VOLTS && reading->state != READING_OK;
    if (reading->pending && was_broken)
        settle(car, cell);
    else if (!reading->pending)
        accept(car, quantity, reading, cell + 1);
}

static void step(struct car *car)
{
    static const enum role roles[] = {ROLE_CELL_LOWEST, ROLE_CELL_HIGHEST, ROLE_CELL_HOTTEST};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        enum cell_quantity quantity = roles[i] == ROLE_CELL_HOTTEST ? CELL_CELSIUS : CELL_VOLTS;
        struct reading *reading = &car->state->cells.reported[i];
        if (!car->channels[roles[i]].is_new || car->profile->cells.counts[quantity])
            continue;
        take_value(car, quantity, reading, car->channels[roles[i]].value, false);
        reading->expiry = car->channels[roles[i]].expiry;
        if (reading->state >= READING_LOW)
            accept(car, quantity, reading, 0);
    }
}

static void settle_pending(struct car *car, bool all)
{
    struct reading *cells = car->readings[CELL_VOLTS];
    size_t count = car->profile->cells.counts[CELL_VOLTS];
    for (size_t i = 0; i < count; i++) {
        if (!cells[i].pending)
            continue;
        int64_t seen = cells[i].pace.seen;
        bool next_heard = i + 1 == count || cells[i + 1].pace.seen >= seen ||
                          car->state->now - seen > NEIGHBOUR_WAIT;
        /* The wire may have broken just after the sweep passed the cell below. */
        bool may_be_wire = i > 0 && cells[i - 1].pace.seen < seen &&
                           car->state->now <= cells[i].expiry &&
                           cells[i].value - car->state->cells.volts.mean > 0.4;
        if (all || shares_open_wire(car, i) || (next_heard && !may_be_wire))
            settle(car, i);
    }
}

static void tick(struct car *car)
{
    if (car->state->now - car->state->cells.summed < SUMMARY_PERIOD)
        return;
    car->state->cells.summed = car->state->now;
    settle_pending(car, false);
    cells_sum_up(car);
}

/* A spell that the end of the log cuts off could have gone on for any time. */
static void judge_open_spells(struct car *car, enum cell_quantity quantity,
                              const struct reading *readings, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (readings[i].outside)
            judge_outside(car, quantity, &readings[i], NO_END_SEEN);
}

static void finish(struct car *car)
{
    settle_pending(car, true);
    cells_sum_up(car);
    for (enum cell_quantity quantity = CELL_VOLTS; quantity <= CELL_CELSIUS; quantity++)
        judge_open_spells(car, quantity, car->readings[quantity],
                          car->profile->cells.counts[quantity]);
    judge_open_spells(car, CELL_VOLTS, car->state->cells.reported, 2);
    judge_open_spells(car, CELL_CELSIUS, car->state->cells.reported + 2, 1);
    cells_judge_gaps(car);
}

static void start(struct car *car)
{
    struct cells_state *cells = &car->state->cells;
    struct extreme none = {.value = NAN, .time = NEVER};
    cells->volts = cells->celsius = (struct reading_summary){
        .lowest = none, .highest = none, .lowest_ever = none, .highest_ever = none, .mean = NAN};
    cells->widest_spread = cells->most_rise = none;
    cells->max_celsius = profile_max_celsius(car->profile);
    cells->median_ohms = NAN;
    cells->summed = NEVER;
    cells_sum_up(car);
}

const struct monitor monitor_cells = {.start = start, .step = step, .tick = tick, .finish = finish};
