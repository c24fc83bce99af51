/* The bytes of a file or a pipe, unpacked if they are gzipped. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <zlib.h>

#include "base/error.h"

struct source {
    char *name; /* for messages */
    int descriptor;
    int64_t size; /* -1 for a pipe or a device */
    int64_t consumed, inflated;
    bool ended;
    bool cut;    /* it ended inside compressed data */
    bool failed; /* it ended early, for the reason in `error` */
    struct error error;

    bool gzipped, inside_member, has_more_output;
    z_stream packed; /* its input also holds the first bytes of a plain file */
    uint8_t input[1 << 16];
};

/* `source` starts zeroed; "-" is standard input. Close it even after a failure. */
bool source_open(struct source *source, const char *path);
void source_close(struct source *source);

/* Whether source_read() would return at once, now or within `patience`. */
bool source_ready(const struct source *source, int64_t patience);

/* Waits once at most, so it may return 0 before the end. */
size_t source_read(struct source *source, char *out, size_t capacity);

/* Ends the source as failed. The message follows its name. */
void source_fail(struct source *source, const char *format, ...) PRINTF_LIKE(2);
