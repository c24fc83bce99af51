/* Time is a count of microseconds in an int64_t, everywhere. */
#pragma once

#include <stdint.h>

#define MILLISECOND INT64_C(1000)
#define SECOND INT64_C(1000000)
/* Before any real time, yet far enough from the limit to subtract from one. */
#define NEVER (INT64_MIN / 4)

/* A clock that reads earlier than the year 2000 counts from power-up, not from 1970. */
#define EARLIEST_DATE (INT64_C(946684800) * SECOND)

/* One reading of both clocks. Code that needs the time is handed one, so tests can inject it. */
struct instant {
    int64_t steady; /* never jumps: for waiting and timeouts */
    int64_t wall;   /* since 1970: for stamping frames */
};

struct instant clock_now(void);
void clock_sleep(int64_t duration);

static inline double to_seconds(int64_t time)
{
    return (double)time / SECOND;
}

/* Rounds, and saturates well inside the range. */
int64_t from_seconds(double seconds);
