/* A link's notices, waiting for the event log. */
#pragma once

#include "link/link.h"

enum { MAX_NOTICES = 32 };

/* Starts zeroed. When it is full the oldest notice gives way. */
struct notices {
    struct link_notice waiting[MAX_NOTICES];
    uint64_t added, taken;
    uint64_t reported_frames, reported_gaps;
    int64_t reported_at;
};

void notices_add(struct notices *notices, int kind, const char *format, ...) PRINTF_LIKE(3);
bool notices_take(struct notices *notices, struct link_notice *notice);

/* Words the losses in `status` that are new, at most once a second until the link ends. */
void notices_sum_losses(struct notices *notices, const struct link_status *status, int64_t now);
