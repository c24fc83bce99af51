/* Dates and times of day as logs write them. Without a zone they are in this machine's. */
#pragma once

#include "can/scan.h"

struct civil_time {
    uint32_t year, month, day; /* from 1 */
    int64_t time_of_day;
};

/* Microseconds since 1970; false if there is no such date. */
bool calendar_local_time(const struct civil_time *civil, int64_t *time);

/* "14:03:22" or "14:03:22.417", as microseconds since midnight. */
bool scan_time_of_day(struct scan *scan, int64_t *time);

/* "2025-05-17 14:03:22.417", also with 'T' and a zone, as microseconds since 1970. */
bool scan_date_and_time(struct scan *scan, int64_t *time);
