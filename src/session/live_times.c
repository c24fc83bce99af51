/* Puts the frames of every source on one clock, whatever the laptop's clock and scheduler do. */
#include "session/live_state.h"

/* The pump never sleeps half this long. */
#define LONGEST_TURN (600 * MILLISECOND)
#define LEAST_CLOCK_STEP (SECOND / 2)
#define CLOCKS_AGREE (SECOND / 2)

void live_begin_turn(struct live *live)
{
    struct turn *turn = &live->turn;
    int64_t step = live->now.wall - turn->began.wall - (live->now.steady - turn->began.steady);
    /* Frames that waited out a pause can be as old as the pause, until they have all been read. */
    turn->is_after_pause = live->now.steady - turn->began.steady > LONGEST_TURN ||
                           (turn->is_after_pause && turn->is_behind);
    if (turn->is_after_pause)
        turn->last_pause = live->now.steady;
    turn->clock_was_set = llabs(step) > LEAST_CLOCK_STEP;
    if (turn->clock_was_set) {
        turn->wall_shift -= step;
        live_log(live, EVENT_LINK, SEVERITY_NOTE,
                 "The laptop's clock was set by %+.1f s; the session keeps the old one",
                 to_seconds(step));
    }
    if (!turn->is_after_pause)
        turn->unread_since = live_wall_time(live);
    turn->began = live->now;
    turn->frames = 0;
    turn->is_behind = false;
}

static void mend_laptop_times(const struct live *live, struct frame *frames, size_t count)
{
    const struct turn *turn = &live->turn;
    for (struct frame *frame = frames; frame < frames + count; frame++) {
        bool is_time_of_reading = frame->time == live->now.wall;
        frame->time = is_time_of_reading || turn->clock_was_set ? turn->unread_since
                                                                : frame->time + turn->wall_shift;
    }
}

/* A car's own clock may be anything, so beside other sources it is set by the laptop's. */
static void align(const struct live *live, struct live_source *source, struct frame *frames,
                  size_t count)
{
    int64_t apart = live_wall_time(live) - frames[count - 1].time - link_status(source->link)->lag;
    if (!source->is_aligned || llabs(apart - source->shift) > SECOND)
        source->shift = llabs(apart) > CLOCKS_AGREE ? apart : 0;
    source->is_aligned = true;
    for (size_t i = 0; i < count; i++)
        frames[i].time += source->shift;
}

void live_set_times(const struct live *live, struct live_source *source, struct frame *frames,
                    size_t count)
{
    bool own_clock = link_status(source->link)->own_clock;
    if (!own_clock && !link_sim(source->link))
        mend_laptop_times(live, frames, count);
    if (live->source_count == 1)
        return;
    if (own_clock)
        align(live, source, frames, count);
    /* One frame from the future would make every other source late. */
    for (size_t i = 0; i < count; i++)
        frames[i].time = LESSER(frames[i].time, live_wall_time(live) + CLOCKS_AGREE);
}
