/* The first lines of a log, from which its format is told. They point into the window. */
#pragma once

#include "log/window.h"

enum { SAMPLE_LINES = 4096, QUOTE_SIZE = 160 };

struct sample {
    const char *path;
    struct scan raw;
    struct scan bytes; /* without padding at the end */
    bool is_whole_file;
    size_t count;
    struct scan lines[SAMPLE_LINES]; /* without the blank ones */
};

/*
 * Fills the window, and the sample from it, without taking any line. From a slow pipe it takes
 * what comes in a moment. Returns whether calling it again could give more.
 */
bool sample_take(struct sample *sample, struct window *window);

/* Only blanks, or the separators of an empty spreadsheet row. */
bool line_is_blank(struct scan line);

/* The start of `text`, safe for a terminal. Returns `out`. */
const char *quote_of(struct scan text, char out[QUOTE_SIZE]);
