#include "base/clock.h"

#include <math.h>
#include <time.h>

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

struct instant clock_now(void)
{
    /* A laptop's lid closes between runs, and values must age meanwhile. */
#ifdef CLOCK_BOOTTIME
    const clockid_t steady = CLOCK_BOOTTIME;
#else
    const clockid_t steady = CLOCK_MONOTONIC;
#endif
    return (struct instant){.steady = read_clock(steady), .wall = read_clock(CLOCK_REALTIME)};
}

void clock_sleep(int64_t duration)
{
    struct timespec span = {.tv_sec = duration / SECOND, .tv_nsec = duration % SECOND * 1000};
    if (duration > 0)
        nanosleep(&span, NULL);
}

int64_t from_seconds(double seconds)
{
    const double limit = 1e11;
    return llround(fmax(-limit, fmin(limit, seconds)) * SECOND);
}
