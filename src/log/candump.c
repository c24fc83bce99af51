/* The output of can-utils' candump, in its log form and its screen forms. */
#include "base/memory.h"
#include "can/candump_line.h"
#include "log/fields.h"
#include "log/format.h"

struct candump {
    bool times_are_gaps; /* candump -t d */
    bool has_times;
    bool after_error; /* candump -e explains an error frame on indented lines */
    int64_t clock;
};

/* Gaps look just like the times of candump -t z, except that they do not keep rising. */
static enum recognition open_candump(struct parser *parser, const struct sample *sample)
{
    struct candump *candump = parser->state;
    size_t frames = 0;
    size_t timed = 0;
    size_t short_times = 0;
    size_t stalls = 0;
    int64_t previous = NEVER;
    for (size_t i = 0; i < sample->count; i++) {
        struct scan line = scan_trimmed(sample->lines[i]);
        struct frame frame;
        if (!candump_parse(line.at, scan_left(&line), &frame))
            continue;
        frames++;
        if (frame.time == NEVER)
            continue;
        timed++;
        short_times += line.at[1] == '0' && line.at[4] == '.';
        stalls += frame.time < previous || (frame.time == previous && frame.time > 0);
        previous = frame.time;
    }
    candump->has_times = timed * 2 >= frames;
    candump->times_are_gaps = stalls >= 2 && stalls * 4 >= timed && short_times * 10 >= timed * 9;
    if (candump->times_are_gaps)
        parser_assume(parser, "read the times as gaps between frames, as candump -t d prints them");
    return frames ? RECOGNISED : NOT_THIS_FORMAT;
}

static enum entry parse(struct parser *parser, struct scan line, struct frame *frame)
{
    struct candump *candump = parser->state;
    if (candump_parse(line.at, scan_left(&line), frame) &&
        (frame->time != NEVER) == candump->has_times) {
        candump->after_error = frame->flags & FRAME_ERROR;
        if (candump->times_are_gaps && candump->has_times)
            frame->time = clock_advance(&candump->clock, frame->time);
        return ENTRY_FRAME;
    }
    uint64_t dropped = candump_drop_count(line.at, scan_left(&line));
    parser->dropped += dropped;
    return dropped || (candump->after_error && scan_peek(&line) == '\t') ? ENTRY_HEADER : ENTRY_BAD;
}

static bool is_open_ended(const struct parser *parser, struct scan line)
{
    (void)parser;
    bool is_screen_form =
        memchr(line.at, '[', scan_left(&line)) || memchr(line.at, '{', scan_left(&line));
    return !is_screen_form && !is_blank(line.end[-1]) && !is_blank(line.end[-2]);
}

/* The form has no negative times, so such a log is moved to start at zero. */
static size_t print_header(struct printer *printer, int64_t first_time, char *out)
{
    *out = '\0';
    printer->origin = LESSER(first_time, 0);
    return 0;
}

static size_t print_frame(struct printer *printer, const struct frame *frame, char *out)
{
    struct frame moved = *frame;
    moved.time = GREATER(frame->time - printer->origin, 0);
    return candump_format(&moved, out);
}

const struct log_format format_candump = {
    .name = "candump",
    .state_size = sizeof(struct candump),
    .open = open_candump,
    .parse = parse,
    .is_open_ended = is_open_ended,
    .extensions = "log txt candump",
    .print_header = print_header,
    .print_frame = print_frame,
    .footer = "",
};
