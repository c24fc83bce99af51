/* A window that slides over a source, so that lines are parsed where they were read. */
#pragma once

#include "can/scan.h"
#include "log/source.h"

enum { WINDOW_BYTES = 1 << 18 };

enum encoding { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG };

/* Splits at LF, CRLF or CR. Copy it to look ahead. */
struct lines {
    struct scan unread;
    const char *next_return; /* the first CR at or after some earlier point, else the end */
    bool after_return;       /* so an LF here ends no line */
    uint64_t number;         /* of the last line taken */
};

struct window {
    struct source source;
    struct lines lines;
    enum encoding encoding;
    bool has_half_unit; /* of UTF-16 */
    char half_unit;
    char bytes[WINDOW_BYTES];
};

/* `window` starts zeroed. End with source_close(), even after a failure. */
bool window_open(struct window *window, const char *path);

/*
 * Keeps what is unread, which must not fill the window, and reads more. UTF-16 arrives as Latin-1,
 * and a byte-order mark is dropped.
 */
void window_refill(struct window *window);

/* Drops all but `kept` of the zeros, 0xFF or Ctrl-Z that pad the unread text. Whether any do. */
bool lines_drop_padding(struct lines *lines, size_t kept);

/* The next line that has its end, without it. */
static inline bool lines_next(struct lines *lines, struct scan *line)
{
    struct scan *unread = &lines->unread;
    if (lines->after_return && !scan_done(unread)) {
        scan_char(unread, '\n');
        lines->after_return = false;
    }
    if (!lines->next_return || lines->next_return < unread->at) {
        const char *found = memchr(unread->at, '\r', scan_left(unread));
        lines->next_return = found ? found : unread->end;
    }
    const char *end = memchr(unread->at, '\n', (size_t)(lines->next_return - unread->at));
    if (!end) {
        if (lines->next_return == unread->end)
            return false;
        end = lines->next_return;
        lines->after_return = true;
    }
    *line = (struct scan){unread->at, end};
    unread->at = end + 1;
    lines->number++;
    return true;
}
