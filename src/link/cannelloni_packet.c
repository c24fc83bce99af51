#include "link/cannelloni_packet.h"

#include <string.h>

#include "link/linux_id.h"

enum { PROTOCOL_VERSION = 2, DATA_PACKET = 0, HEADER_SIZE = 5, ID_SIZE = 4, LENGTH_IS_FD = 0x80 };

bool cannelloni_packet_next(struct cannelloni_packet *packet, struct frame *frame)
{
    const uint8_t *at = packet->next;
    if (!packet->frames_left || packet->end - at <= ID_SIZE)
        return false;
    uint32_t id = (uint32_t)at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
    bool fd = at[ID_SIZE] & LENGTH_IS_FD;
    frame->length = at[ID_SIZE] & ~LENGTH_IS_FD;
    at += ID_SIZE + 1;
    size_t data_size = id & LINUX_ID_REMOTE ? 0 : frame->length;
    if (frame->length > (fd ? FRAME_MAX_LENGTH : 8) || (size_t)(packet->end - at) < fd + data_size)
        return false;
    if (id & LINUX_ID_REMOTE && (fd || id & LINUX_ID_ERROR))
        return false;
    frame_from_linux(frame, id, fd, fd ? *at : 0);
    memcpy(frame->data, at + fd, data_size);
    packet->next = at + fd + data_size;
    packet->frames_left--;
    return true;
}

bool cannelloni_packet_open(struct cannelloni_packet *packet, const uint8_t *bytes, size_t length)
{
    *packet = (struct cannelloni_packet){0};
    if (length < HEADER_SIZE || bytes[0] != PROTOCOL_VERSION || bytes[1] != DATA_PACKET)
        return false;
    const struct cannelloni_packet whole = {.sequence = bytes[2],
                                            .frames_left = bytes[3] << 8 | bytes[4],
                                            .next = bytes + HEADER_SIZE,
                                            .end = bytes + length};
    struct cannelloni_packet trial = whole;
    for (struct frame frame; cannelloni_packet_next(&trial, &frame);)
        continue;
    if (trial.frames_left)
        return false;
    *packet = whole;
    return true;
}
