/* From a precharge's evidence to its level at closing, its verdict and its figures. */
#include <math.h>

#include "car/precharge_evidence.h"

#define RELAY_DELAY 0.25 /* seconds, reporting included */

double precharge_expected_tau(const struct profile *profile)
{
    return profile->figures[FIGURE_PRECHARGE_OHMS] * profile->figures[FIGURE_PRECHARGE_FARADS];
}

static void set_level(struct precharge *precharge, double volts, double least, double most,
                      double pack)
{
    precharge->reached = volts / pack;
    precharge->reached_least = least / pack;
    precharge->reached_most = most / pack;
}

/* Whether the bus went from rest to the pack between two samples, before it was due to. */
static bool has_jumped(const struct precharge *precharge, const struct precharge_evidence *evidence)
{
    const struct curve *curve = &precharge->curve;
    return isnan(evidence->path.tau) && evidence->sample_count < curve->count &&
           evidence->last_volts < 0.8 * evidence->pack &&
           curve->points[evidence->sample_count].volts > 0.9 * evidence->pack;
}

static void find_level_without_curve(struct precharge *precharge,
                                     const struct precharge_evidence *evidence, double target)
{
    double pack = evidence->pack, volts = evidence->last_volts, doubt = 3 * evidence->noise;
    bool came_first = evidence->step_by < precharge->open_until - REPORTING_LAG;
    bool saw_the_end = evidence->last_time >= precharge->open_until - 2 * REPORTING_LAG &&
                       (precharge->unannounced || evidence->last_time > REPORTING_LAG);
    if (has_jumped(precharge, evidence) && came_first)
        set_level(precharge, pack, 0.97 * pack, pack, pack);
    else if (saw_the_end || !precharge->closed)
        set_level(precharge, volts, volts - doubt, volts + doubt, pack);
    else
        set_level(precharge, volts >= target * pack ? volts : NAN, volts - doubt, pack, pack);
}

/* The fitted voltage, moved by as much as the noise can explain in the direction of `side`. */
static double bound_volts(const struct precharge_evidence *evidence, double time, int side)
{
    const struct rc_fit *path = &evidence->path;
    double errors = 2.5 + 4 / fmax((double)path->count - 2, 1);
    double error = evidence->noise * sqrt(rc_variance_at(path, &evidence->path_doubt, time));
    return rc_volts_at(path, time) + side * errors * error;
}

static void find_level(struct precharge *precharge, const struct precharge_evidence *evidence)
{
    double end = precharge->seconds, earliest = end, latest = end;
    if (precharge->closed) {
        earliest = fmax(evidence->step_after, precharge->open_until - REPORTING_LAG);
        latest = fmin(evidence->step_by, end + REPORTING_LAG);
        /* Where the flag and the bus disagree, the bus is right. */
        if (earliest >= latest) {
            earliest = fmax(evidence->step_after, evidence->path.origin);
            latest = isinf(evidence->step_by) ? earliest : evidence->step_by;
        }
        end = CLAMP(end, earliest, latest);
    }
    earliest = fmax(earliest, evidence->path.origin);
    set_level(precharge, rc_volts_at(&evidence->path, end), bound_volts(evidence, earliest, -1),
              bound_volts(evidence, latest, 1), evidence->pack);
}

static bool has_timed_out(const struct precharge *precharge, const struct profile *profile)
{
    double timeout = profile->figures[FIGURE_PRECHARGE_TIMEOUT];
    double slack = precharge->running ? 0 : fmin(REPORTING_LAG, 0.2 * timeout);
    return precharge->seconds >= timeout - slack;
}

static bool has_not_risen(const struct precharge *precharge,
                          const struct precharge_evidence *evidence, const struct profile *profile)
{
    double scale = isnan(evidence->pack) ? 2 * SAFE_VOLTS : evidence->pack;
    double tau = precharge_expected_tau(profile);
    double wait = RELAY_DELAY + (isnan(tau) ? 0.5 : 0.3 * tau);
    bool waited = evidence->last_time >= wait || (has_timed_out(precharge, profile) &&
                                                  evidence->last_time > precharge->seconds / 2);

    return evidence->sample_count >= 2 && waited && !precharge->unannounced &&
           evidence->last_volts - precharge->start_volts <= 0.08 * scale &&
           evidence->last_volts < 0.7 * scale;
}

/* A bus that starts part of the way up, and stays there. */
static bool stays_under(const struct precharge *precharge,
                        const struct precharge_evidence *evidence, const struct profile *profile)
{
    double tau = precharge_expected_tau(profile);
    return isnan(evidence->path.tau) && evidence->sample_count >= 4 &&
           evidence->last_time > RELAY_DELAY + (isnan(tau) ? 2 : 2 * tau) &&
           precharge->reached_most < profile_precharge_target(profile);
}

static bool is_complete(const struct precharge *precharge,
                        const struct precharge_evidence *evidence, double target)
{
    if (isnan(evidence->pack))
        return precharge->closed;
    return precharge->closed || precharge->reached >= target;
}

/* VERDICT_OK unless tau is outside its tolerance by more than the samples leave in doubt. */
static enum verdict judge_tau(const struct precharge *precharge,
                              const struct precharge_evidence *evidence,
                              const struct profile *profile, bool complete)
{
    double expected = precharge_expected_tau(profile), tau = evidence->fit.tau;
    double tolerance = profile->figures[FIGURE_PRECHARGE_TOLERANCE];
    double doubt = exp((complete && !precharge->running ? 1 : 3) * evidence->tau_error);
    if (has_jumped(precharge, evidence) && !precharge->running) {
        double within = evidence->step_by - fmax(evidence->step_after, 0);
        return within / 2 < expected * (1 - tolerance) ? VERDICT_FAST : VERDICT_OK;
    }
    if (!complete && evidence->count < 5)
        return VERDICT_OK;
    if (precharge->running)
        doubt *= 1.1;
    if (tau * doubt < expected * (1 - tolerance))
        return VERDICT_FAST;
    /* Early on, a filtered sensor or a soft start looks slow. */
    bool has_lasted = complete || evidence->last_time > fmax(expected, RELAY_DELAY);
    bool is_slow = tau > expected * (1 + tolerance) * doubt && !evidence->anchored;
    return is_slow && has_lasted ? VERDICT_SLOW : VERDICT_OK;
}

static enum verdict judge(const struct precharge *precharge,
                          const struct precharge_evidence *evidence, const struct profile *profile)
{
    double target = profile_precharge_target(profile);
    double timeout = profile->figures[FIGURE_PRECHARGE_TIMEOUT];
    if (has_not_risen(precharge, evidence, profile))
        return VERDICT_NO_RISE;
    if (evidence->levels_off || stays_under(precharge, evidence, profile))
        return VERDICT_PLATEAU;
    if (precharge->closed && precharge->reached_most < target)
        return VERDICT_CLOSED_EARLY;
    bool complete = is_complete(precharge, evidence, target);
    enum verdict speed = judge_tau(precharge, evidence, profile, complete);
    if (speed != VERDICT_OK)
        return speed;
    /* With no pack voltage, a bus that has levelled off may be at the target or under it. */
    if (!complete && isnan(evidence->pack) && evidence->last_time > 3 * precharge->fit.tau)
        return VERDICT_UNKNOWN;
    if (complete ? precharge->seconds_to_target > timeout + REPORTING_LAG
                 : has_timed_out(precharge, profile) && evidence->count >= 2)
        return VERDICT_SLOW;
    if (precharge->running || (precharge->closed && isnan(precharge->reached)))
        return VERDICT_UNKNOWN;
    return complete ? VERDICT_OK : VERDICT_ABORTED;
}

/* The integral of the square of the resistor's voltage: a part that decays, and one that a leak
 * keeps up. */
static double volt_squared_seconds(const struct precharge *precharge, double pack)
{
    const struct rc_fit *fit = &precharge->fit;
    double kept = fmax(pack - fit->level, 0), at_first = fit->level - precharge->start_volts;
    double at_last = fit->level - pack * precharge->reached;
    double seconds = precharge->seconds - fmax(rc_time_of(fit, precharge->start_volts), 0);
    return kept * kept * seconds + 2 * kept * fit->tau * (at_first - at_last) +
           fit->tau / 2 * (at_first * at_first - at_last * at_last);
}

static void derive_figures(struct precharge *precharge, const struct precharge_evidence *evidence,
                           const struct profile *profile)
{
    double ohms = profile->figures[FIGURE_PRECHARGE_OHMS], pack = evidence->pack;

    double seconds = rc_time_of(&evidence->path, profile_precharge_target(profile) * pack);
    precharge->seconds_to_target = seconds >= 0 ? seconds : NAN;
    /* A load beside the capacitor lowers the level and tau by the same ratio. */
    precharge->farads = precharge->fit.tau / ohms * (isnan(pack) ? 1 : pack / precharge->fit.level);
    precharge->peak_amps = isnan(precharge->fit.tau) ? NAN : (pack - precharge->start_volts) / ohms;
    precharge->resistor_joules = volt_squared_seconds(precharge, pack) / ohms;
}

void precharge_analyse(struct precharge *precharge, const struct profile *profile)
{
    struct precharge_evidence evidence;
    double target = profile_precharge_target(profile);
    precharge_gather(&evidence, precharge, target);
    precharge->reference_volts = evidence.pack;
    precharge->fit = evidence.fit;
    if (!(evidence.tau_error < 0.5))
        precharge->fit.tau = NAN;
    if (!precharge->curve.count)
        set_level(precharge, NAN, NAN, NAN, NAN);
    else if (isnan(evidence.path.tau))
        find_level_without_curve(precharge, &evidence, target);
    else
        find_level(precharge, &evidence);
    derive_figures(precharge, &evidence, profile);
    precharge->verdict = judge(precharge, &evidence, profile);
}
