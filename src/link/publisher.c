#include "link/publisher.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "can/candump_line.h"
#include "link/broker.h"
#include "link/candump_feed.h"

#define BATCH_PERIOD (20 * MILLISECOND)
#define HEARTBEAT_PERIOD SECOND
#define BUSY_PAUSE (2 * MILLISECOND)
#define LONGEST_HOLD (100 * MILLISECOND)
#define CLOSING_TIME (5 * SECOND)

enum { HEADING_SIZE = 320 };

struct publisher {
    struct broker broker;
    struct notices notices;
    bool may_wait, connected;
    struct error outage;
    uint64_t run, batches_before, frames_before;
    uint64_t unpublished, outage_began_at_frame;
    int64_t sent_at;
    size_t frames, length;
    char text[BROKER_MESSAGE_SIZE - HEADING_SIZE];
};

static void lose(struct publisher *publisher, const char *reason)
{
    if (publisher->connected) {
        notices_add(&publisher->notices, NOTICE_LOST, "%s", reason);
        publisher->outage_began_at_frame = publisher->unpublished;
    }
    publisher->connected = false;
    error_set(&publisher->outage, "%s", reason);
}

struct publisher *publisher_open(const char *url, const char *ca_file, bool may_wait,
                                 struct error *error)
{
    struct broker broker;
    struct error reason;
    if (!broker_open(&broker, url, ca_file, BROKER_PUBLISHER, error))
        return NULL;
    enum broker_event event = broker_await(&broker, &reason);
    if (event == BROKER_REFUSED) {
        broker_close(&broker);
        *error = reason;
        return NULL;
    }
    struct publisher *publisher = allocate(1, sizeof *publisher);
    publisher->broker = broker;
    publisher->may_wait = may_wait;
    publisher->connected = true;
    publisher->sent_at = NEVER;
    /* A board without a clock starts at the same time on every boot. */
    if (getentropy(&publisher->run, sizeof publisher->run) != 0)
        publisher->run = (uint64_t)clock_now().wall;
    publisher->run %= 1000000000;
    if (event != BROKER_CONNECTED)
        lose(publisher, reason.text);
    return publisher;
}

size_t publisher_room(const struct publisher *publisher)
{
    return (sizeof publisher->text - publisher->length) / CANDUMP_LINE_SIZE;
}

void publisher_add(struct publisher *publisher, const struct frame *frames, size_t count)
{
    for (size_t i = 0; i < count; i++)
        publisher->length += candump_format(&frames[i], publisher->text + publisher->length);
    publisher->frames += count;
}

void publisher_skip(struct publisher *publisher, uint64_t frames, uint64_t gaps)
{
    publisher->frames_before += frames;
    publisher->batches_before += gaps;
}

static void take_events(struct publisher *publisher)
{
    char text[BROKER_MESSAGE_SIZE + 1];
    size_t length;
    for (enum broker_event event; (event = broker_next(&publisher->broker, text, &length));) {
        if (event != BROKER_CONNECTED) {
            lose(publisher, text);
            continue;
        }
        publisher->connected = true;
        notices_add(&publisher->notices, NOTICE_BACK,
                    "connected to the broker; %" PRIu64 " frames were not published meanwhile",
                    publisher->unpublished - publisher->outage_began_at_frame);
    }
}

static void end_batch(struct publisher *publisher, bool published)
{
    publisher->unpublished += published ? 0 : publisher->frames;
    publisher_skip(publisher, publisher->frames, publisher->frames > 0);
    publisher->frames = publisher->length = 0;
}

/* False while the network is behind. Without a broker the batch is counted, and dropped. */
static bool send_batch(struct publisher *publisher, const char *ailment)
{
    char heading[HEADING_SIZE];
    text_format(heading, sizeof heading,
                BATCH_HEADING "%" PRIu64 " %" PRIu64 " %" PRIu64 " %zu%s%.200s\n", publisher->run,
                publisher->batches_before, publisher->frames_before, publisher->frames,
                *ailment ? " " : "", ailment);
    if (publisher->connected &&
        !broker_publish(&publisher->broker, heading, publisher->text, publisher->length))
        return false;
    end_batch(publisher, publisher->connected);
    return true;
}

int64_t publisher_tend(struct publisher *publisher, struct instant now, const char *ailment)
{
    int64_t due = publisher->sent_at + (publisher->frames ? BATCH_PERIOD : HEARTBEAT_PERIOD);
    if (now.steady < due && publisher_room(publisher))
        return due - now.steady;
    take_events(publisher);
    if (send_batch(publisher, ailment)) {
        publisher->sent_at = now.steady;
        return HEARTBEAT_PERIOD;
    }
    if (!publisher->may_wait && !publisher_room(publisher) &&
        now.steady - publisher->sent_at >= LONGEST_HOLD) {
        error_set(&publisher->outage, "the network is too slow for this bus");
        end_batch(publisher, false);
    }
    return BUSY_PAUSE;
}

bool publisher_next_notice(struct publisher *publisher, struct link_notice *notice)
{
    return notices_take(&publisher->notices, notice);
}

static bool deliver_rest(struct publisher *publisher, struct error *error)
{
    int64_t limit = clock_now().steady + CLOSING_TIME;
    for (take_events(publisher); !send_batch(publisher, "it was stopped"); take_events(publisher)) {
        if (clock_now().steady >= limit)
            return FAIL(error, "the broker takes no more frames; check the network");
        clock_sleep(BUSY_PAUSE);
    }
    if (publisher->connected) {
        struct error reason;
        broker_end_publishing(&publisher->broker);
        if (broker_await(&publisher->broker, &reason) != BROKER_DELIVERED)
            return FAIL(error, "the last frames may not have been published: %s", reason.text);
    }
    return publisher->unpublished == 0 || FAIL(error, "%" PRIu64 " frames were not published: %s",
                                               publisher->unpublished, publisher->outage.text);
}

bool publisher_close(struct publisher *publisher, struct error *error)
{
    bool delivered = deliver_rest(publisher, error);
    broker_close(&publisher->broker);
    free(publisher);
    return delivered;
}
