/* The frame path of a live run: from the links to the recording and the car. */
#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "session/live_state.h"

enum { BATCH = 256, BATCHES_PER_TURN = 32 };

#define FLUSH_PERIOD (40 * MILLISECOND)
/* Letting frames gather for this long saves most wake-ups, and so the laptop's battery. */
#define GATHER_TIME (10 * MILLISECOND)

/* A car's own clock may be anything, so beside other sources it is set by the laptop's. */
static void align(struct live *live, struct live_source *source, struct frame *frames, size_t count)
{
    if (live->source_count == 1 || !link_status(source->link)->own_clock)
        return;
    int64_t apart = live->now.wall - frames[count - 1].time;
    int64_t lag = link_status(source->link)->lag;
    if (!source->is_aligned || llabs(apart - lag - source->shift) > SECOND)
        source->shift = llabs(apart - lag) > SECOND / 2 ? apart - lag : 0;
    source->is_aligned = true;
    for (size_t i = 0; i < count; i++)
        frames[i].time += source->shift;
}

static void report_clock(struct live *live, enum clock_news news)
{
    if (news == CLOCK_RESTARTED)
        live_log(live, EVENT_LINK, SEVERITY_NOTE,
                 "The source's clock stepped back; time goes on from here");
    else
        live_log(live, EVENT_LINK, SEVERITY_WARNING,
                 "The source runs a steady %.1f s behind; taken for a change of its clock",
                 to_seconds(live->clock.lag));
}

void live_take_frames(struct live *live, struct live_source *source, struct frame *frames,
                      size_t count)
{
    int64_t mended[BATCH];
    enum clock_news news = CLOCK_AS_BEFORE;
    for (size_t i = 0; i < count; i++) {
        enum clock_news latest =
            live_clock_take(&live->clock, live->now.steady, &frames[i].time, &mended[i]);
        news = latest ? latest : news;
    }
    if (live->recorder)
        recorder_add_frames(live->recorder, frames, count);
    for (size_t i = 0; i < count; i++) {
        frames[i].time = mended[i];
        scene_feed(&live->scene, &frames[i]);
        gate_hear(&live->gate, &frames[i], (size_t)(source - live->sources));
    }
    if (live->tape)
        tape_append(live->tape, frames, count);
    if (news)
        report_clock(live, news);
    live->version++;
}

/* A flood on one source must not starve the others, or whoever waits for the lock. */
static size_t read_source(struct live *live, struct live_source *source)
{
    struct frame frames[BATCH];
    size_t total = 0, count = BATCH;
    for (int turn = 0; count == BATCH && turn < BATCHES_PER_TURN; turn++) {
        count = link_read(source->link, live->now, frames, BATCH);
        if (count) {
            align(live, source, frames, count);
            live_take_frames(live, source, frames, count);
        }
        total += count;
    }
    for (struct link_notice notice; link_next_notice(source->link, &notice);) {
        bool is_loss = notice.kind == NOTICE_LOST || notice.kind == NOTICE_DROPPED;
        live_log(live, notice.kind == NOTICE_DROPPED ? EVENT_DROPPED : EVENT_LINK,
                 is_loss ? SEVERITY_WARNING : SEVERITY_NOTE, "%s", notice.text);
    }
    return total;
}

static void tend_recorder(struct live *live)
{
    if (!live->recorder || live->now.steady - live->flushed < FLUSH_PERIOD)
        return;
    live->flushed = live->now.steady;
    recorder_flush(live->recorder);
    const struct recorder_status *status = recorder_status(live->recorder);
    if (*status->problem && !*live->recording_problem)
        live_log(live, EVENT_RECORDING, SEVERITY_ALARM,
                 "NOT RECORDING: %s. Make room; it resumes by itself", status->problem);
    if (!*status->problem && *live->recording_problem) {
        live_log(live, EVENT_RECORDING, SEVERITY_WARNING,
                 "Recording resumed; %" PRIu64 " frames were lost",
                 status->lost - live->reported_lost);
        live->reported_lost = status->lost;
    }
    text_copy(live->recording_problem, sizeof live->recording_problem, status->problem);
}

bool live_pump(struct live *live, struct instant now)
{
    bool any_open = false;
    live_enter(live, now);
    live->last_batch = 0;
    live->is_behind = false;
    for (size_t i = 0; i < live->source_count; i++) {
        size_t count = read_source(live, &live->sources[i]);
        live->last_batch += count;
        live->is_behind |= count == (size_t)BATCH * BATCHES_PER_TURN;
        any_open |= link_status(live->sources[i].link)->state != LINK_ENDED;
    }
    live_tend_gate(live);
    tend_recorder(live);
    live_leave(live);
    return any_open || live->is_behind;
}

void live_wait(struct live *live)
{
    struct pollfd inputs[MAX_SOURCES + 1] = {{.fd = live->nudge[0], .events = POLLIN}};
    live_enter(live, clock_now());
    bool has_duty =
        gate_is_busy(&live->gate) || (live->recorder && recorder_holds_data(live->recorder));
    int64_t patience = live->is_behind ? 0 : has_duty ? FLUSH_PERIOD : SECOND / 4;
    for (size_t i = 0; i < live->source_count; i++) {
        const struct link *link = live->sources[i].link;
        bool is_open = link_status(link)->state != LINK_ENDED;
        inputs[i + 1] =
            (struct pollfd){.fd = is_open ? link_descriptor(link) : -1, .events = POLLIN};
        patience = is_open ? LESSER(patience, link_patience(link, live->now)) : patience;
    }
    int64_t gather = live->last_batch && live->last_batch < BATCH ? GATHER_TIME : 0;
    live_leave(live);
    /* Even the shortest sleep lets a reader have the lock. */
    if (gather || (live->is_behind && live->has_thread))
        clock_sleep(GREATER(gather, 1));
    poll(inputs, live->source_count + 1,
         (int)((GREATER(patience - gather, 0) + MILLISECOND - 1) / MILLISECOND));
    for (char drained[64]; inputs->revents && read(inputs->fd, drained, sizeof drained) > 0;)
        continue;
}
