#include "car/curve.h"

#include <math.h>
#include <string.h>

void curve_add(struct curve *curve, double time, double volts)
{
    if (curve->skipped++ < curve->skip)
        return;
    curve->skipped = 0;
    if (curve->count == CURVE_POINTS) {
        curve->count /= 2;
        for (size_t i = 0; i < curve->count; i++)
            curve->points[i] = curve->points[2 * i];
        curve->skip = 2 * curve->skip + 1;
    }
    curve->points[curve->count++] =
        (struct point){(float)time, (float)fmax(fmin(volts, 1e6), -1e6)};
}

/* With tau fixed the rest is linear, and has a closed form. */
static struct rc_fit fit_with_tau(const struct point *points, size_t count, double level,
                                  double tau)
{
    double base = isnan(level) ? points[count - 1].volts : level;
    double x = 0, xx = 0, y = 0, xy = 0, yy = 0, n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double decay = exp((points[0].time - points[i].time) / tau), volts = points[i].volts - base;
        x += decay;
        xx += decay * decay;
        y += volts;
        xy += decay * volts;
        yy += volts * volts;
    }
    double slope = isnan(level) ? (n * xy - x * y) / fmax(n * xx - x * x, 1e-12) : xy / xx;
    double lift = isnan(level) ? (y - slope * x) / n : 0;
    return (struct rc_fit){.level = base + lift,
                           .first = base + lift + slope,
                           .origin = points[0].time,
                           .tau = tau,
                           .squares = fmax(yy - slope * xy - lift * y, 0),
                           .count = count};
}

struct rc_fit rc_fit(const struct point *points, size_t count, double level)
{
    struct rc_fit best = {.level = level, .first = NAN, .tau = NAN, .squares = INFINITY};
    if (count < (isnan(level) ? 3U : 2U) || points[count - 1].time <= points[0].time)
        return best;
    /* A coarse scan of the logarithm of tau finds the valley, and halving steps find its floor. */
    double span = points[count - 1].time - points[0].time;
    for (int power = -8; power <= 8; power++) {
        struct rc_fit trial = fit_with_tau(points, count, level, ldexp(span, power));
        best = trial.squares < best.squares ? trial : best;
    }
    for (int halving = 1; halving <= 12; halving++) {
        double step = exp2(ldexp(1, -halving)), centre = best.tau;
        struct rc_fit below = fit_with_tau(points, count, level, centre / step);
        struct rc_fit above = fit_with_tau(points, count, level, centre * step);
        best = below.squares < best.squares ? below : best;
        best = above.squares < best.squares ? above : best;
    }
    return best;
}

static struct rc_fit fit_without(const struct point *points, size_t count, double level,
                                 size_t left_out)
{
    struct point rest[CURVE_POINTS];
    memcpy(rest, points, left_out * sizeof *rest);
    memcpy(rest + left_out, points + left_out + 1, (count - left_out - 1) * sizeof *rest);
    return rc_fit(rest, count - 1, level);
}

/* A short curve bends towards its outlier, so there every point is a suspect. */
static size_t find_suspect(const struct point *points, size_t count, const struct rc_fit *fit,
                           double level)
{
    size_t suspect = 0;
    double worst = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        double harm = count <= 24 ? -fit_without(points, count, level, i).squares
                                  : fabs(points[i].volts - rc_volts_at(fit, points[i].time));
        if (harm > worst) {
            worst = harm;
            suspect = i;
        }
    }
    return suspect;
}

size_t rc_drop_outliers(struct point *points, size_t count, double level, double least_noise)
{
    size_t unknowns = isnan(level) ? 3 : 2;
    for (size_t left = count / 8 + 1; left && count >= unknowns + 3; left--) {
        struct rc_fit all = rc_fit(points, count, level);
        if (!(all.squares > 16 * least_noise * least_noise))
            break;
        size_t suspect = find_suspect(points, count, &all, level);
        struct rc_fit rest = fit_without(points, count, level, suspect);
        double freedom = (double)(count - 1 - unknowns);
        double variance = fmax(rest.squares / freedom, least_noise * least_noise);
        /* Several outliers hide each other, so a long curve is held to a lower bar. */
        if (!(all.squares - rest.squares > (6 + 80 / freedom) * variance))
            break;
        memmove(points + suspect, points + suspect + 1, (--count - suspect) * sizeof *points);
    }
    return count;
}

double rc_volts_at(const struct rc_fit *fit, double time)
{
    return fit->level + (fit->first - fit->level) * exp((fit->origin - time) / fit->tau);
}

double rc_time_of(const struct rc_fit *fit, double volts)
{
    double ratio = (fit->first - fit->level) / (volts - fit->level);
    return ratio > 0 && isfinite(ratio) ? fit->origin + fit->tau * log(ratio) : NAN;
}
