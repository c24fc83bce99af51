/* The search behind --bitrate auto. */
#pragma once

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "link/transport.h"

/* Long enough to hear a node that speaks once a second. */
#define BITRATE_TRIAL (1100 * MILLISECOND)

#define WIRING_CAUSES                                                                              \
    "check the bitrate, the wiring (CAN-H, CAN-L, ground), the termination (60 ohms across the "   \
    "pair) and that the car is on"

/* Sets the link's bitrate to the next usual one, and says so. The commonest come first. */
static inline void bitrate_try_next(struct link *link, unsigned *trials)
{
    static const uint32_t usual[] = {500000, 1000000, 250000, 125000, 100000, 50000};
    link->status.bitrate = usual[*trials % COUNT_OF(usual)];
    text_format(link->remark, sizeof link->remark, "finding the bitrate: listening at %uk%s",
                link->status.bitrate / 1000,
                *trials < COUNT_OF(usual)
                    ? ""
                    : "; nothing at any rate yet, so check the wiring, the termination, and that "
                      "two nodes are on");
    ++*trials;
}

static inline void bitrate_found(struct link *link)
{
    link->options.bitrate = link->status.bitrate;
    *link->remark = '\0';
    notices_add(&link->notices, NOTICE_INFO, "%s: found the bitrate, %u", link->status.name,
                link->status.bitrate);
}
