/* A session's frames.csv, as the recorder writes it. */
#pragma once

#include <stddef.h>

#include "can/frame.h"

enum { FRAMES_CSV_LINE_SIZE = 320 };

/* With its line end. */
extern const char frames_csv_header[];

/* One row with its line end, not terminated; the time is written as seconds since `origin`. */
size_t frames_csv_format(const struct frame *frame, int64_t origin, char out[FRAMES_CSV_LINE_SIZE]);
