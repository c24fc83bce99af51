/* A packet yields exactly the frames that it announces, each of a possible size, or none. */
#include "fuzz.h"

#include <assert.h>

#include "link/cannelloni_packet.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cannelloni_packet packet;
    int announced = cannelloni_packet_open(&packet, data, size) ? data[3] << 8 | data[4] : 0;
    for (struct frame frame; cannelloni_packet_next(&packet, &frame); announced--) {
        assert(frame.length <= (frame.flags & FRAME_FD ? FRAME_MAX_LENGTH : 8));
        assert(frame.id <= FRAME_MAX_ID);
    }
    assert(announced == 0);
    return 0;
}
