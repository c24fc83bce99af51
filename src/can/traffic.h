/* Bus statistics: the latest frame of each ID, rates, load and errors. Plain data; starts zeroed.
 */
#pragma once

#include "can/frame.h"
#include "can/pace.h"

enum { TRAFFIC_IDS = 2048, TRAFFIC_BINS = 5, TRAFFIC_BUSES = 8 };

struct traffic_entry {
    struct frame frame;
    struct pace pace;
    uint64_t changed, changed_before; /* a bit for each byte, in this half second and the last */
};

struct traffic_bin {
    int64_t number;
    uint32_t frames, bits[TRAFFIC_BUSES];
};

struct traffic {
    uint64_t frames, errors;
    uint64_t unlisted;      /* frames of IDs past the table's size */
    uint32_t error_classes; /* SocketCAN's, of the latest error frame */
    int64_t last_error;
    struct traffic_bin bins[TRAFFIC_BINS];
    uint32_t count;
    uint16_t slots[2 * TRAFFIC_IDS]; /* a hash table: one more than the entry, or 0 */
    struct traffic_entry entries[TRAFFIC_IDS];
};

/* Times are not negative, and only rise. */
void traffic_note(struct traffic *traffic, const struct frame *frame, int64_t time);

/* How many leading bytes hold its whole state. */
size_t traffic_size(const struct traffic *traffic);

/* Over the last second: frames, and the bits on the busiest bus, with typical stuffing. */
double traffic_frame_rate(const struct traffic *traffic, int64_t now);
double traffic_bit_rate(const struct traffic *traffic, int64_t now);

/* A bit for each byte that has changed lately. */
uint64_t traffic_changed_bytes(const struct traffic_entry *entry, int64_t now);
