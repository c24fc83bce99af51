/* A stream of candump text, in pieces of any size, as a pipe or a broker delivers it. */
#pragma once

#include "base/bounds.h"
#include "link/transport.h"

/*
 * A relay heads each batch with a comment: its run, how many batches and how many frames came
 * before, and how many frames follow. Any text after that is what ails the relay's source. An
 * empty batch is a heartbeat, and is not counted.
 */
#define BATCH_HEADING "# pitwall "

enum { FEED_PIECE_SIZE = 65536, FEED_MAX_RELAYS = 16 };

struct relay_position {
    uint64_t run, next_batch, next_frame;
    bool ailing;
};

/* Starts zeroed. */
struct candump_feed {
    char text[MAX_LINE_BYTES + FEED_PIECE_SIZE];
    size_t start, end;
    bool overlong; /* the line under way is being skipped */
    struct relay_position relays[FEED_MAX_RELAYS];
    size_t relay_count;
};

/* Where the next FEED_PIECE_SIZE bytes go. Only for use once feed_take() has run dry. */
char *feed_room(struct candump_feed *feed);
void feed_filled(struct candump_feed *feed, size_t length);

/* The frames of the whole lines so far. Losses and garbled lines are counted in `link`. */
size_t feed_take(struct candump_feed *feed, struct link *link, struct instant now,
                 struct frame *frames, size_t capacity);

/* At the end of input: the frame of a last line that has no end, if it cannot have been cut. */
bool feed_take_rest(struct candump_feed *feed, struct link *link, struct instant now,
                    struct frame *frame);
