/* The text that candump prints, which logs, pipes and MQTT all carry. */
#pragma once

#include <stddef.h>

#include "base/clock.h"
#include "can/frame.h"

enum { CANDUMP_LINE_SIZE = 224 };

/*
 * One line without its end, in the log form (candump -L) or the screen form. A line with no
 * timestamp gives the time NEVER. False if it is not a whole frame.
 */
bool candump_parse(const char *line, size_t length, struct frame *frame);

/* The log form with its line end, not terminated. */
size_t candump_format(const struct frame *frame, char out[CANDUMP_LINE_SIZE]);

/* The count in a "DROPCOUNT: dropped 3 CAN frames" notice, or 0 for any other line. */
uint64_t candump_drop_count(const char *line, size_t length);
