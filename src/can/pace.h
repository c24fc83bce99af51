/* How often something arrives, and so when it counts as stale. */
#pragma once

#include <stdint.h>

#include "base/clock.h"
#include "base/memory.h"

/* Starts zeroed, which means never seen. */
struct pace {
    int64_t seen;
    int32_t period; /* microseconds; 0 until seen twice */
    uint32_t count; /* saturates */
};

static inline void pace_note(struct pace *pace, int64_t time)
{
    if (pace->count) {
        /* An outage must not pass for a long period, or the next one would be noticed late. */
        int64_t longest = pace->count == 1 ? 10 * SECOND : 4 * (int64_t)pace->period + SECOND;
        int64_t change = CLAMP(time - pace->seen, 0, LESSER(longest, 600 * SECOND)) - pace->period;
        pace->period += (int32_t)(pace->count >= 8 ? change / 8 : change / pace->count);
    }
    pace->seen = time;
    pace->count += pace->count < UINT32_MAX;
}

/* How long a value with this period stays fresh. */
static inline int64_t pace_patience(int64_t period)
{
    return GREATER(5 * period, SECOND);
}
