/* One UDP packet of cannelloni's protocol, version 2. */
#pragma once

#include <stddef.h>

#include "can/frame.h"

struct cannelloni_packet {
    uint8_t sequence;
    size_t frames_left;
    const uint8_t *next, *end;
};

/* False unless it is a data packet whose frames are all whole. It borrows `bytes`. */
bool cannelloni_packet_open(struct cannelloni_packet *packet, const uint8_t *bytes, size_t length);

/* Sets all of the frame but its time and bus. */
bool cannelloni_packet_next(struct cannelloni_packet *packet, struct frame *frame);
