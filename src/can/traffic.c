#include "can/traffic.h"

#include <string.h>

#define BIN (SECOND / (TRAFFIC_BINS - 1))
#define CHANGE_SPAN (SECOND / 2)

static uint32_t bits_on_the_wire(const struct frame *frame)
{
    uint32_t header = frame->flags & FRAME_EXTENDED ? 67 : 47;
    uint32_t data = frame->flags & FRAME_REMOTE ? 0 : 8U * frame->length;
    if (frame->flags & FRAME_FD)
        data += 14;
    /* The data rate is not in the frame; four times the nominal one is usual. */
    uint32_t bits = header + (frame->flags & FRAME_BRS ? data / 4 : data);
    return bits + bits / 12;
}

static struct traffic_entry *find_entry(struct traffic *traffic, const struct frame *frame)
{
    size_t slot = (frame->id + frame->bus * UINT32_C(7919)) * UINT32_C(2654435761) >> 20;
    for (;; slot = (slot + 1) % COUNT_OF(traffic->slots)) {
        if (!traffic->slots[slot]) {
            if (traffic->count == TRAFFIC_IDS)
                return NULL;
            traffic->entries[traffic->count] = (struct traffic_entry){.frame = *frame};
            traffic->slots[slot] = (uint16_t)++traffic->count;
        }
        struct traffic_entry *entry = &traffic->entries[traffic->slots[slot] - 1];
        if (entry->frame.id == frame->id && entry->frame.bus == frame->bus &&
            !((entry->frame.flags ^ frame->flags) & FRAME_EXTENDED))
            return entry;
    }
}

void traffic_note(struct traffic *traffic, const struct frame *frame, int64_t time)
{
    if (frame->flags & FRAME_ERROR) {
        traffic->errors++;
        traffic->error_classes = frame->id;
        traffic->last_error = time;
        return;
    }
    struct traffic_bin *bin = &traffic->bins[time / BIN % TRAFFIC_BINS];
    if (bin->number != time / BIN)
        *bin = (struct traffic_bin){.number = time / BIN};
    bin->frames++;
    bin->bits[frame->bus % TRAFFIC_BUSES] += bits_on_the_wire(frame);
    traffic->frames++;
    struct traffic_entry *entry = find_entry(traffic, frame);
    if (!entry) {
        traffic->unlisted++;
        return;
    }
    int64_t spans = time / CHANGE_SPAN - entry->pace.seen / CHANGE_SPAN;
    if (spans) {
        entry->changed_before = spans == 1 ? entry->changed : 0;
        entry->changed = 0;
    }
    size_t common = frame_has_data(frame) && frame_has_data(&entry->frame)
                        ? LESSER(frame->length, entry->frame.length)
                        : 0;
    for (size_t i = 0; i < common; i++)
        entry->changed |= (uint64_t)(frame->data[i] != entry->frame.data[i]) << i;
    entry->frame = *frame;
    pace_note(&entry->pace, time);
}

size_t traffic_size(const struct traffic *traffic)
{
    return offsetof(struct traffic, entries) + traffic->count * sizeof *traffic->entries;
}

/* Of the finished bins; `bus` past the last gives the frames. */
static double rate_of(const struct traffic *traffic, int64_t now, size_t bus)
{
    int64_t current = now / BIN;
    double sum = 0;
    for (const struct traffic_bin *bin = traffic->bins; bin < traffic->bins + TRAFFIC_BINS; bin++)
        if (bin->number < current && bin->number > current - TRAFFIC_BINS)
            sum += bus < TRAFFIC_BUSES ? bin->bits[bus] : bin->frames;
    return sum / to_seconds(CLAMP(current, 1, TRAFFIC_BINS - 1) * BIN);
}

double traffic_frame_rate(const struct traffic *traffic, int64_t now)
{
    return rate_of(traffic, now, TRAFFIC_BUSES);
}

double traffic_bit_rate(const struct traffic *traffic, int64_t now)
{
    double busiest = 0;
    for (size_t bus = 0; bus < TRAFFIC_BUSES; bus++)
        busiest = GREATER(busiest, rate_of(traffic, now, bus));
    return busiest;
}

uint64_t traffic_changed_bytes(const struct traffic_entry *entry, int64_t now)
{
    int64_t spans = now / CHANGE_SPAN - entry->pace.seen / CHANGE_SPAN;
    return spans == 0 ? entry->changed | entry->changed_before : spans == 1 ? entry->changed : 0;
}
