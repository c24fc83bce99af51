/* Reads any log as a stream of frames, in flat memory, from a file or a pipe. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "can/frame.h"

struct log_options {
    const char *pattern;          /* --pattern: the only format tried */
    const char *fallback_pattern; /* a profile's: tried when the file is in no known format */
    int64_t time_origin;          /* added to the times of a session's frames.csv */
    /* Optional: whether the DBC has this ID. It settles which column and base an ID is in. */
    bool (*knows_id)(const void *context, uint32_t id);
    /* Optional: the DBC's length for this ID, or 0. It vouches for a last line with no line end. */
    size_t (*length_of_id)(const void *context, uint32_t id);
    const void *context; /* for both; it must outlive the reader */
};

struct log_reader;

/* `path` may be "-". Recognises the format by content; NULL if unreadable or in none. */
struct log_reader *log_open(const char *path, const struct log_options *options,
                            struct error *error);
void log_close(struct log_reader *reader);

/*
 * Fills `frames` in the file's order and returns how many; 0 at the end or on failure. Times
 * never step back by more than a second: see can/time_mender.h.
 */
size_t log_read(struct log_reader *reader, struct frame *frames, size_t capacity);

/* After log_read() returned 0: false if it stopped short, such as at a limit or an I/O error. */
bool log_finished(const struct log_reader *reader, struct error *error);

/* The share read so far, from 0 to 1; negative when the size is not known. */
double log_progress(const struct log_reader *reader);

/* False once a frame came without a timestamp. Such frames are set 1 ms apart: judge no timing. */
bool log_has_times(const struct log_reader *reader);

/* One line on what was skipped or mended so far, with line numbers. False if nothing was. */
bool log_remarks(const struct log_reader *reader, char *out, size_t size);
