/* The pack as a whole: lowest, highest, spread, and how many readings are in each state. */
#include <string.h>

#include "car/monitor.h"

#define LONGEST_SWEEP (3 * SECOND)

double car_value(const struct car *car, enum role role)
{
    const struct cells_state *cells = &car->state->cells;
    const uint32_t *counts = car->profile->cells.counts;
    if (role == ROLE_CELL_HOTTEST && counts[CELL_CELSIUS])
        return cells->celsius.highest.value;
    if ((role == ROLE_CELL_LOWEST || role == ROLE_CELL_HIGHEST) && counts[CELL_VOLTS])
        return role == ROLE_CELL_LOWEST ? cells->volts.lowest.value : cells->volts.highest.value;
    return car->channels[role].value;
}

bool cell_is_outlier(const struct reading_summary *volts, double value)
{
    return fabs(value - volts->mean) > fmax(4 * volts->deviation, 0.05);
}

static void sum_up(struct reading_summary *summary, const struct reading *readings, uint32_t count,
                   bool numbered, int64_t now)
{
    double sum = 0, squares = 0, real = 0, lowest = INFINITY, highest = -INFINITY;
    uint32_t lowest_at = 0, highest_at = 0;
    memset(summary->counts, 0, sizeof summary->counts);
    for (uint32_t i = 0; i < count; i++) {
        enum reading_state state = reading_state(&readings[i], now);
        double value = readings[i].value;
        if (summary->counts[state]++ == 0)
            summary->first_of[state] = numbered ? i + 1 : 0;
        if (state < READING_LOW)
            continue;
        if (value < lowest) {
            lowest = value;
            lowest_at = i;
        }
        if (value > highest) {
            highest = value;
            highest_at = i;
        }
        sum += value;
        squares += value * value;
        real++;
    }
    summary->lowest = (struct extreme){real ? lowest : NAN, numbered ? lowest_at + 1 : 0, now};
    summary->highest = (struct extreme){real ? highest : NAN, numbered ? highest_at + 1 : 0, now};
    summary->mean = real ? sum / real : NAN;
    summary->deviation = real ? sqrt(fmax(squares / real - summary->mean * summary->mean, 0)) : NAN;
    if (summary->counts[READING_BROKEN] && !summary->first_broken.cell)
        summary->first_broken = (struct extreme){NAN, summary->first_of[READING_BROKEN], now};
}

/* Passes for as long as nothing worse is found. */
static void judge_inside(struct car *car, enum check_id check,
                         const struct reading_summary *summary, double lowest, double highest)
{
    double below = summary->lowest_ever.value - lowest,
           above = highest - summary->highest_ever.value;
    bool by_lowest = !isnan(below);
    const struct extreme *worst = by_lowest ? &summary->lowest_ever : &summary->highest_ever;
    double margin = fmin(below, above);
    int decimals = check == CHECK_CELL_VOLTAGE ? 3 : 1;
    if (margin >= 0)
        car_judge(car,
                  (struct observation){
                      check, RESULT_PASS, worst->value, by_lowest ? lowest : highest,
                      margin - 1e-9 * (summary->highest_ever.value - summary->lowest_ever.value),
                      worst->time},
                  "from %.*f to %.*f %s", decimals, summary->lowest_ever.value, decimals,
                  summary->highest_ever.value, check_specs[check].unit);
}

static void note_imbalance_and_rise(struct car *car)
{
    struct cells_state *cells = &car->state->cells;
    double spread = cells->volts.highest.value - cells->volts.lowest.value;
    /* Cells of one sweep are read at different loads, so only a pack at rest shows its balance. */
    if (fabs(car->state->power.amps) >= RESTING_AMPS)
        cells->rests_from = car->state->now + LONGEST_SWEEP;
    if (spread > 0 && car->state->now >= cells->rests_from &&
        !(spread <= cells->widest_spread.value))
        cells->widest_spread = (struct extreme){spread, cells->volts.lowest.cell, car->state->now};
    const struct extreme *hottest = &cells->celsius.highest;
    if (isnan(hottest->value))
        return;
    const struct reading *reading =
        hottest->cell ? &car->readings[CELL_CELSIUS][hottest->cell - 1] : &cells->reported[2];
    double rise = fmax(hottest->value - reading->first, 0);
    if (!(rise <= cells->most_rise.value))
        cells->most_rise = (struct extreme){rise, hottest->cell, car->state->now};
}

void cells_sum_up(struct car *car)
{
    struct cells_state *cells = &car->state->cells;
    const uint32_t *counts = car->profile->cells.counts;
    const double *figures = car->profile->figures;
    int64_t now = car->state->now;
    bool each_cell = counts[CELL_VOLTS] > 0, each_sensor = counts[CELL_CELSIUS] > 0;
    sum_up(&cells->volts, each_cell ? car->readings[CELL_VOLTS] : cells->reported,
           each_cell ? counts[CELL_VOLTS] : 2, each_cell, now);
    sum_up(&cells->celsius, each_sensor ? car->readings[CELL_CELSIUS] : cells->reported + 2,
           each_sensor ? counts[CELL_CELSIUS] : 1, each_sensor, now);
    cells->balancing = 0;
    for (size_t i = 0; i < counts[CELL_BALANCING]; i++) {
        const struct reading *reading = &car->readings[CELL_BALANCING][i];
        cells->balancing += reading_is_real(reading, now) && reading->value != 0;
    }
    note_imbalance_and_rise(car);
    judge_inside(car, CHECK_CELL_VOLTAGE, &cells->volts, figures[FIGURE_CELL_MIN_VOLTS],
                 figures[FIGURE_CELL_MAX_VOLTS]);
    judge_inside(car, CHECK_CELL_TEMPERATURE, &cells->celsius, NAN, cells->max_celsius);
}

static void judge_gaps(struct car *car, enum cell_quantity quantity, enum check_id check,
                       const struct reading_summary *summary)
{
    const char *noun = quantity == CELL_VOLTS ? "cell" : "sensor";
    const struct finding *so_far = &car->state->findings[check];
    uint32_t unread = 0, first = 0;
    for (uint32_t i = car->profile->cells.counts[quantity]; i--;) {
        unread += !car->readings[quantity][i].was_real;
        first = car->readings[quantity][i].was_real ? first : i + 1;
    }
    struct observation doubt = {check, RESULT_UNKNOWN, so_far->measured, so_far->limit, 0, NEVER};
    if (so_far->judged && unread)
        car_judge(car, doubt, "%u never gave a real reading, %s %u first; the rest are inside",
                  unread, noun, first);
    if (so_far->judged && summary->first_broken.cell)
        car_judge(car, doubt, "%s %u has a sensing fault; the rest are inside", noun,
                  summary->first_broken.cell);
}

void cells_judge_gaps(struct car *car)
{
    judge_gaps(car, CELL_VOLTS, CHECK_CELL_VOLTAGE, &car->state->cells.volts);
    judge_gaps(car, CELL_CELSIUS, CHECK_CELL_TEMPERATURE, &car->state->cells.celsius);
}
