/* The public face of the log layer, and the mending of time. */
#include "log/reader.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "can/time_mender.h"
#include "log/recognise.h"

/* How many frames after a jump in time are searched for a jump back. */
enum { LOOKAHEAD = 32 };

#define LOOKAHEAD_PATIENCE (200 * MILLISECOND)
#define MADE_UP_GAP MILLISECOND
/* No pause before the second frame or the last is this long. */
#define YEAR (365 * 86400 * SECOND)

struct log_reader {
    struct time_mender mender;
    bool is_dense; /* the last step in time was a short one */
    /* Frames read to judge a jump, and not handed out yet. */
    struct held_frame {
        struct frame frame;
        uint64_t place;
    } held[LOOKAHEAD];
    size_t first_held, held_count;
    struct intake intake;
};

struct log_reader *log_open(const char *path, const struct log_options *options,
                            struct error *error)
{
    struct log_reader *reader = allocate(1, sizeof *reader);
    struct intake *intake = &reader->intake;
    if (!window_open(&intake->window, path)) {
        *error = intake->window.source.error;
    } else if (recognise(intake, path, options ? options : &(struct log_options){0}, error)) {
        intake->remarks.counts_objects = intake->format->take != NULL;
        return reader;
    }
    log_close(reader);
    return NULL;
}

void log_close(struct log_reader *reader)
{
    if (!reader)
        return;
    if (reader->intake.format)
        parser_close(&reader->intake.parser, reader->intake.format);
    source_close(&reader->intake.window.source);
    free(reader);
}

/* The time of the frame `distance` after the next one to hand out, if it comes soon. */
static bool look_ahead(struct log_reader *reader, size_t distance, int64_t *time)
{
    struct held_frame *held = &reader->held[(reader->first_held + distance) % LOOKAHEAD];
    if (distance == reader->held_count) {
        if (!intake_next(&reader->intake, &held->frame, LOOKAHEAD_PATIENCE))
            return false;
        held->place = intake_place(&reader->intake);
        reader->held_count++;
    }
    *time = held->frame.time;
    return true;
}

/*
 * A time that has jumped is wild if the log soon jumps back to where it was. Otherwise the jump is
 * a pause or a restart. In a sparse log every step is a jump, so only the next frame is asked.
 */
static bool is_wild(struct log_reader *reader, int64_t time)
{
    int64_t before = reader->mender.latest - reader->mender.shift;
    int64_t previous = time;
    int64_t later;
    for (size_t i = 0; i < (reader->is_dense ? LOOKAHEAD : 1) && look_ahead(reader, i, &later);
         i++) {
        bool has_jumped = llabs(later - previous) > SECOND;
        bool skips_it = i == 0 && later >= before && (time < before || later < time);
        if (has_jumped && (skips_it || llabs(later - before) <= SECOND / 2))
            return true;
        previous = later;
    }
    return time - before > YEAR && reader->intake.finished && !reader->held_count;
}

/* The first frame has nothing before it, so it is judged by the two that follow. */
static int64_t mend_first(struct log_reader *reader, int64_t time, uint64_t place)
{
    int64_t second;
    int64_t third;
    if (look_ahead(reader, 0, &second) && (second < time - SECOND || second > time + YEAR) &&
        look_ahead(reader, 1, &third) && llabs(third - second) <= SECOND) {
        remarks_add(&reader->intake.remarks, REMARK_WILD, place);
        time = second;
    }
    return time_mend(&reader->mender, time);
}

static int64_t mend_unsteady(struct log_reader *reader, int64_t time, uint64_t place)
{
    struct time_mender *mender = &reader->mender;
    struct remarks *remarks = &reader->intake.remarks;
    if (time == NEVER) {
        remarks_add(remarks, REMARK_UNTIMED, place);
        return time_mend(mender, mender->started ? mender->latest + MADE_UP_GAP : 0);
    }
    if (!mender->started)
        return mend_first(reader, time, place);
    int64_t step = time + mender->shift - mender->latest;
    bool overflows = step > 0 && mender->latest + step > 2 * SCAN_MAX_TIME;
    if (overflows || (llabs(step) > SECOND && is_wild(reader, time))) {
        remarks_add(remarks, REMARK_WILD, place);
        return mender->latest;
    }
    if (step < 0)
        remarks_add(remarks, step < -SECOND ? REMARK_RESTART : REMARK_JITTER, place);
    reader->is_dense = llabs(step) <= SECOND;
    return time_mend(mender, time);
}

static bool next_frame(struct log_reader *reader, struct frame *frame, int64_t patience)
{
    uint64_t place;
    if (reader->held_count) {
        *frame = reader->held[reader->first_held].frame;
        place = reader->held[reader->first_held].place;
        reader->first_held = (reader->first_held + 1) % LOOKAHEAD;
        reader->held_count--;
    } else if (intake_next(&reader->intake, frame, patience)) {
        place = intake_place(&reader->intake);
    } else {
        return false;
    }
    struct time_mender *mender = &reader->mender;
    int64_t step = frame->time + mender->shift - mender->latest;
    if (reader->is_dense && step >= 0 && step <= SECOND)
        frame->time = time_mend(mender, frame->time);
    else
        frame->time = mend_unsteady(reader, frame->time, place);
    return true;
}

size_t log_read(struct log_reader *reader, struct frame *frames, size_t capacity)
{
    size_t count = 0;
    while (count < capacity && next_frame(reader, &frames[count], count ? 0 : WAIT_FOREVER))
        count++;
    return count;
}

bool log_finished(const struct log_reader *reader, struct error *error)
{
    const struct source *source = &reader->intake.window.source;
    if (source->failed)
        *error = source->error;
    return !source->failed;
}

double log_progress(const struct log_reader *reader)
{
    const struct window *window = &reader->intake.window;
    const struct source *source = &window->source;
    if (source->size < 0)
        return -1;
    if (reader->intake.finished || source->size == 0)
        return 1;
    size_t waiting = source->gzipped ? source->packed.avail_in : scan_left(&window->lines.unread);
    return CLAMP((double)(source->consumed - (int64_t)waiting) / (double)source->size, 0, 1);
}

bool log_has_times(const struct log_reader *reader)
{
    return reader->intake.remarks.kinds[REMARK_UNTIMED].count == 0;
}

bool log_remarks(const struct log_reader *reader, char *out, size_t size)
{
    const struct parser *parser = &reader->intake.parser;
    text_copy(out, size, "");
    remarks_describe(&reader->intake.remarks, out, size);
    if (parser->dropped)
        text_append(out, size, "%sthe logger reports %" PRIu64 " dropped frame%s", *out ? "; " : "",
                    parser->dropped, parser->dropped > 1 ? "s" : "");
    if (*parser->assumed)
        text_append(out, size, "%s%s", *out ? "; " : "", parser->assumed);
    return *out != '\0';
}
