/* From a precharge's samples to its time constant and its verdict. */
#include <math.h>
#include <string.h>

#include "car/precharge.h"

#define LEAST_NOISE 0.002  /* of the pack voltage: no sensor is better */
#define REPORTING_LAG 0.15 /* seconds by which a car may log an effect before its cause */

/* What the samples show, on the way to a verdict. */
struct evidence {
    struct point rising[CURVE_POINTS];
    size_t count;
    double pack, target;
    double noise;        /* volts */
    double highest;      /* before the closing step */
    double last_time;    /* of the last sample before that step, or NAN */
    struct point after;  /* the first sample past those; its time is NAN if there is none */
    size_t sample_count; /* before the step, rising or not */
    bool levels_off;
};

double precharge_expected_tau(const struct profile *profile)
{
    return profile->figures[FIGURE_PRECHARGE_OHMS] * profile->figures[FIGURE_PRECHARGE_FARADS];
}

/* With the contactor closed the bus is the pack, which shows up a sensor that reads a little off.
 */
static double reference_volts(const struct precharge *precharge)
{
    double sum = 0, squares = 0, count = 0;
    for (size_t i = 0; precharge->closed && i < precharge->curve.count; i++) {
        const struct point *point = &precharge->curve.points[i];
        if (point->time > precharge->seconds + REPORTING_LAG) {
            sum += point->volts;
            squares += (double)point->volts * point->volts;
            count++;
        }
    }
    double settled = count ? sum / count : NAN, pack = precharge->pack_volts;
    if (!(pack > 1))
        return settled > 1 ? settled : NAN;
    double doubt = 4 * sqrt(fmax(squares / count - settled * settled, 0));
    double off = fabs(settled - pack);
    return count >= 3 && off > fmax(0.02 * pack, doubt) && off < 0.1 * pack ? settled : pack;
}

/* How many samples come before the main contactor's step, which may be logged before its flag. */
static size_t count_before_step(const struct precharge *precharge, double pack)
{
    const struct point *points = precharge->curve.points;
    size_t count = precharge->curve.count;
    while (count && points[count - 1].time > (float)precharge->seconds)
        count--;
    while (precharge->closed && count && points[count - 1].volts >= 0.97 * pack &&
           points[count - 1].time >= precharge->open_until - 2 * REPORTING_LAG)
        count--;
    return count;
}

static double median_of_three(double a, double b, double c)
{
    return fmax(fmin(a, b), fmin(fmax(a, b), c));
}

static void gather(struct evidence *evidence, const struct precharge *precharge)
{
    const struct point *points = precharge->curve.points;
    size_t count = count_before_step(precharge, evidence->pack);
    double start = precharge->start_volts;
    evidence->sample_count = count;
    evidence->last_time = count ? points[count - 1].time : NAN;
    evidence->after = count < precharge->curve.count ? points[count] : (struct point){NAN, NAN};
    evidence->highest = count ? points[count - 1].volts : start;
    for (size_t i = 2; i < count; i++) {
        double steady = median_of_three(points[i - 2].volts, points[i - 1].volts, points[i].volts);
        evidence->highest = i == 2 && count > 8 ? steady : fmax(evidence->highest, steady);
    }
    /* The relay takes a while to close, so the curve begins after the last flat pair of samples. */
    double flat = start + 0.04 * (evidence->highest - start) + LEAST_NOISE * evidence->highest;
    size_t first = 0;
    for (size_t i = 0; i < count; i++)
        if (points[i].volts <= flat && (i == 0 || first == i || points[i - 1].volts <= flat))
            first = i + 1;
    if (count - first < 3 && first > 0 && count > first)
        first--;
    evidence->count = count - first;
    memcpy(evidence->rising, points + first, evidence->count * sizeof *points);
}

/* The curve heads for the pack voltage, unless the samples clearly say otherwise. */
static struct rc_fit fit_curve(struct evidence *evidence)
{
    struct point *points = evidence->rising;
    double least = LEAST_NOISE * fmax(evidence->pack, evidence->highest);
    double level = evidence->count < 8 ? evidence->pack : NAN;
    size_t count = evidence->count = rc_drop_outliers(points, evidence->count, level, least);
    struct rc_fit own = rc_fit(points, count, NAN), tied = rc_fit(points, count, evidence->pack);
    double freedom = (double)count - 3;
    double variance = freedom > 0 ? fmax(own.squares / freedom, least * least) : NAN;
    double bar = (12 + 60 / (freedom * freedom)) * variance;
    bool is_lower = own.level < evidence->pack && tied.squares - own.squares > bar;
    double target = evidence->target * evidence->pack;
    evidence->levels_off = is_lower && own.level < target &&
                           points[count - 1].time - points[0].time > 1.5 * own.tau &&
                           rc_fit(points, count, target).squares - own.squares > bar;
    struct rc_fit fit = is_lower ? own : tied;
    evidence->noise = count > 3 ? fmax(sqrt(fit.squares / (double)(count - 2)), least) : 4 * least;
    return fit;
}

static void find_level(struct precharge *precharge, const struct evidence *evidence)
{
    const struct rc_fit *fit = &precharge->fit;
    double pack = evidence->pack, end = precharge->seconds;
    double doubt = (3 * evidence->noise / sqrt(fmax((double)fit->count / 3, 1))) / pack;
    if (isnan(fit->tau)) {
        /* Flat, or over within a sample. */
        bool was_flat = evidence->sample_count >= 3 || !precharge->closed;
        precharge->reached = was_flat || evidence->highest >= evidence->target * pack
                                 ? evidence->highest / pack
                                 : NAN;
        precharge->reached_least = evidence->highest / pack - doubt;
        precharge->reached_most = was_flat ? precharge->reached + doubt : 1;
        return;
    }
    double earliest = end, latest = end;
    if (precharge->closed) {
        double expected = rc_volts_at(fit, evidence->after.time);
        bool stepped = evidence->after.volts > expected + 3 * evidence->noise;
        earliest = fmax(evidence->last_time, fmin(precharge->open_until, evidence->after.time));
        earliest = stepped ? evidence->last_time : earliest;
        latest = stepped ? evidence->after.time : fmax(end, evidence->after.time);
        end = stepped ? fmin(end, latest) : end;
    }
    precharge->reached = rc_volts_at(fit, end) / pack;
    precharge->reached_least = rc_volts_at(fit, earliest) / pack - doubt;
    precharge->reached_most = rc_volts_at(fit, latest) / pack + doubt;
}

static bool has_not_risen(const struct precharge *precharge, const struct evidence *evidence,
                          double expected_tau)
{
    double scale = isnan(evidence->pack) ? SAFE_VOLTS : evidence->pack;
    double wait = isnan(expected_tau) ? 1 : fmin(expected_tau, 1) + REPORTING_LAG;
    return evidence->sample_count >= 2 && evidence->last_time >= wait &&
           evidence->highest - precharge->start_volts < 0.05 * scale &&
           evidence->highest < evidence->target * scale - 0.03 * scale;
}

static enum verdict judge_speed(const struct precharge *precharge, const struct evidence *evidence,
                                const struct profile *profile)
{
    double expected = precharge_expected_tau(profile), tau = precharge->fit.tau;
    double tolerance = profile->figures[FIGURE_PRECHARGE_TOLERANCE];
    double timeout = profile->figures[FIGURE_PRECHARGE_TIMEOUT];
    double rise = (evidence->highest - precharge->start_volts) / evidence->pack;
    bool complete = precharge->closed || precharge->reached_most >= evidence->target;
    bool tells = evidence->count >= (complete ? 2U : 5U) && rise > (complete ? 0.1 : 0.25);
    /* A curve still under way must be further out: its tau is less sure. */
    double doubt = precharge->running ? 1.15 : 1;
    if (tells && tau * doubt < expected * (1 - tolerance))
        return VERDICT_FAST;
    bool jumped = isnan(tau) && precharge->start_volts < 0.5 * evidence->pack &&
                  evidence->after.volts >= evidence->target * evidence->pack;
    if (jumped && evidence->after.time / 2 < expected * (1 - tolerance))
        return VERDICT_FAST;
    if (tells && tau > expected * (1 + tolerance) * doubt)
        return VERDICT_SLOW;
    double slack = precharge->running ? 0 : REPORTING_LAG;
    bool timed_out = complete ? precharge->seconds_to_target > timeout + REPORTING_LAG
                              : precharge->seconds >= timeout - slack && evidence->count >= 2;
    if (timed_out)
        return VERDICT_SLOW;
    return complete ? VERDICT_OK : VERDICT_ABORTED;
}

static enum verdict judge(const struct precharge *precharge, const struct evidence *evidence,
                          const struct profile *profile)
{
    if (has_not_risen(precharge, evidence, precharge_expected_tau(profile)))
        return VERDICT_NO_RISE;
    if (evidence->levels_off)
        return VERDICT_PLATEAU;
    if (precharge->closed && precharge->reached_most < evidence->target)
        return VERDICT_CLOSED_EARLY;
    enum verdict verdict = judge_speed(precharge, evidence, profile);
    if (verdict >= VERDICT_NO_RISE)
        return verdict;
    return precharge->running || (precharge->closed && isnan(precharge->reached)) ? VERDICT_UNKNOWN
                                                                                  : verdict;
}

static void derive_figures(struct precharge *precharge, const struct evidence *evidence,
                           const struct profile *profile)
{
    double ohms = profile->figures[FIGURE_PRECHARGE_OHMS], pack = evidence->pack;
    double at_first = pack - precharge->start_volts, at_last = pack * (1 - precharge->reached);
    double seconds = rc_time_of(&precharge->fit, evidence->target * pack);
    precharge->seconds_to_target = seconds >= 0 ? seconds : NAN;
    /* A load beside the capacitor lowers the level and tau by the same ratio. */
    precharge->farads = precharge->fit.tau / ohms * pack / precharge->fit.level;
    precharge->peak_amps = precharge->curve.count ? at_first / ohms : NAN;
    precharge->resistor_joules = precharge->farads / 2 * (at_first * at_first - at_last * at_last);
}

void precharge_analyse(struct precharge *precharge, const struct profile *profile)
{
    struct evidence evidence = {.pack = reference_volts(precharge),
                                .target = profile_precharge_target(profile),
                                .noise = NAN};
    if (isnan(precharge->pack_volts) && !precharge->running)
        precharge->pack_volts = evidence.pack;
    gather(&evidence, precharge);
    precharge->fit = (struct rc_fit){.level = NAN, .first = NAN, .tau = NAN};
    evidence.noise = 4 * LEAST_NOISE * evidence.pack;
    if (evidence.highest - precharge->start_volts > 0.05 * fmax(evidence.pack, evidence.highest))
        precharge->fit = fit_curve(&evidence);
    find_level(precharge, &evidence);
    if (!precharge->curve.count)
        precharge->reached = precharge->reached_least = precharge->reached_most = NAN;
    derive_figures(precharge, &evidence, profile);
    precharge->verdict = judge(precharge, &evidence, profile);
}
