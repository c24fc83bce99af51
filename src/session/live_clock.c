/*
 * Late frames count as old, so they show as stale. A backlog builds up and drains by degrees, and
 * is never forgiven. A clock that was stopped or set falls behind at once, and stays there.
 */
#include "session/live_clock.h"

#include <stdlib.h>

#include "base/memory.h"

/* Two crystals drift apart by far less than one part in this many. */
#define DRIFT 1000
#define LEAST_SETBACK (300 * MILLISECOND)
#define WINDOW (700 * MILLISECOND)
#define STEADY_WITHIN (40 * MILLISECOND)

enum { WINDOWS_TO_SETTLE = 3 };

/* The least delay of each window is compared, since frames come in batches. */
static bool has_settled(struct setback *setback, int64_t steady, int64_t delay)
{
    setback->present = LESSER(setback->present, delay);
    if (steady - setback->window_start < WINDOW)
        return false;
    if (setback->windows++ == 0)
        setback->first = setback->present;
    if (setback->windows >= WINDOWS_TO_SETTLE &&
        llabs(setback->present - setback->first) < STEADY_WITHIN)
        return true;
    setback->window_start = steady;
    setback->present = INT64_MAX;
    return false;
}

static bool forgive_setback(struct live_clock *clock, int64_t steady, int64_t delay)
{
    struct setback *setback = &clock->setback;
    bool was_on_time = clock->lag<LEAST_SETBACK, was_silent = steady - clock->last_steady> SECOND;
    if (delay < LEAST_SETBACK)
        setback->is_watched = false;
    else if (delay - clock->lag >= LEAST_SETBACK &&
             (was_silent || (was_on_time && !setback->is_watched)))
        *setback = (struct setback){.is_watched = true, .window_start = steady, .present = delay};
    if (!setback->is_watched || !has_settled(setback, steady, delay))
        return false;
    clock->offset -= setback->present;
    setback->is_watched = false;
    return true;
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
    bool forgiven = forgive_setback(clock, steady, clock->offset - offset);
    clock->lag = live_clock_now(clock, steady) - mender->latest;
    clock->last_steady = steady;
    clock->started = true;
    return forgiven ? CLOCK_FELL_BEHIND : restarts ? CLOCK_RESTARTED : CLOCK_AS_BEFORE;
}
