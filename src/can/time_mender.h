/* Keeps time running forward when a logger restarts or a clock is set back. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/clock.h"

/* Starts zeroed. */
struct time_mender {
    bool started;
    int64_t latest, shift;
    uint64_t jitters;  /* steps back of up to a second, which keep their own time */
    uint64_t restarts; /* longer ones, after which time goes on from where it was */
};

static inline int64_t time_mend(struct time_mender *mender, int64_t time)
{
    time += mender->shift;
    if (time >= mender->latest || !mender->started) {
        mender->started = true;
        mender->latest = time;
    } else if (mender->latest - time <= SECOND) {
        mender->jitters++;
    } else {
        mender->restarts++;
        mender->shift += mender->latest - time;
        time = mender->latest;
    }
    return time;
}
