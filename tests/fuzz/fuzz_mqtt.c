/* The text of MQTT payloads and pipes, in pieces whose size the first byte chooses. */
#include "fuzz.h"

#include <assert.h>
#include <string.h>

#include "base/memory.h"
#include "link/candump_feed.h"

static void check_text(const char *text)
{
    for (; *text; text++)
        assert((unsigned char)*text >= ' ');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct candump_feed storage;
    struct candump_feed *feed = &storage;
    feed->start = feed->end = feed->relay_count = feed->overlong = 0;
    struct link link = {0};
    struct frame frames[3];
    const struct instant now = {0};
    for (size_t done = 1, piece; done < size; done += piece) {
        piece = LESSER(size - done, (size_t)data[0] + 1);
        memcpy(feed_room(feed), data + done, piece);
        feed_filled(feed, piece);
        while (feed_take(feed, &link, now, frames, COUNT_OF(frames)))
            assert(frames[0].length <= FRAME_MAX_LENGTH && frames[0].time != NEVER);
        notices_sum_losses(&link.notices, &link.status, (int64_t)done * SECOND);
        check_text(link.remark);
    }
    feed_take_rest(feed, &link, now, frames);
    for (struct link_notice notice; notices_take(&link.notices, &notice);)
        check_text(notice.text);
    return 0;
}
