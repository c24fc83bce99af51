#include "session/live_clock.h"

#include <stdlib.h>

#include "base/memory.h"

/* Two crystals drift apart by far less than one part in this many. */
#define DRIFT 1000
/*
 * Late frames count as old, so they show as stale. But a backlog grows or shrinks: a lag that
 * stays the same for this long is a clock that has been stopped or set.
 */
#define SETTLED_LAG (2 * SECOND)
#define LAG_TOLERANCE (300 * MILLISECOND)

static bool lag_has_settled(struct live_clock *clock, int64_t steady)
{
    if (clock->lag < LAG_TOLERANCE || llabs(clock->lag - clock->steady_lag) > LAG_TOLERANCE) {
        clock->steady_lag = clock->lag;
        clock->steady_lag_since = steady;
    }
    return steady - clock->steady_lag_since > SETTLED_LAG;
}

enum clock_news live_clock_take(struct live_clock *clock, int64_t steady, int64_t *time,
                                int64_t *mended)
{
    struct time_mender *mender = &clock->mender;
    bool restarts =
        clock->started && *time + clock->outages + mender->shift < mender->latest - SECOND;
    /* Mending alone would close the gap, and what was heard before it would pass for fresh. */
    if (restarts && steady - clock->last_steady > SECOND)
        clock->outages = live_clock_now(clock, steady) - mender->shift - *time;
    *time += clock->outages;
    *mended = time_mend(mender, *time);

    int64_t offset = *mended - steady;
    int64_t drifted = clock->offset - (steady - clock->last_steady) / DRIFT;
    clock->offset = clock->started && !restarts ? GREATER(drifted, offset) : offset;
    clock->lag = clock->offset - (mender->latest - steady);
    clock->last_steady = steady;
    clock->started = true;
    if (!lag_has_settled(clock, steady))
        return restarts ? CLOCK_RESTARTED : CLOCK_AS_BEFORE;
    clock->offset -= clock->lag;
    clock->steady_lag_since = steady;
    return CLOCK_FELL_BEHIND;
}
