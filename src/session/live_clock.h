/* What time it is on a live source's clock, between its frames and when they stop. */
#pragma once

#include "can/time_mender.h"

/* A delay that came at one stroke. It is a clock that stood still if it then stays the same. */
struct setback {
    bool is_watched;
    int64_t window_start;
    int windows;            /* finished */
    int64_t first, present; /* the least delay in the first window, and in this one */
};

/* Starts zeroed. */
struct live_clock {
    bool started;
    int64_t offset;  /* from the steady clock to the mended one, by the quickest frame */
    int64_t outages; /* added to the source's times for restarts of its clock during a silence */
    struct time_mender mender;
    int64_t last_steady;
    int64_t lag; /* how late the newest frame was */
    struct setback setback;
};

enum clock_news { CLOCK_AS_BEFORE, CLOCK_RESTARTED, CLOCK_FELL_BEHIND };

/*
 * Takes a frame's time as it arrives. `time` becomes the one to record, and `mended` the one that
 * a replay of the recording will give it.
 */
enum clock_news live_clock_take(struct live_clock *clock, int64_t steady, int64_t *time,
                                int64_t *mended);

static inline int64_t live_clock_now(const struct live_clock *clock, int64_t steady)
{
    return steady + clock->offset;
}
