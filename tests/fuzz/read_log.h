/* What the fuzz targets of the log formats share. */
#pragma once

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "can/candump_line.h"
#include "fuzz.h"
#include "log/frames_csv.h"
#include "log/reader.h"

enum { FUZZ_PATH_SIZE = 32 };

/* A file in memory, of `heading` and then the data. Returns its descriptor. */
static inline int fuzz_file(const char *heading, const uint8_t *data, size_t size,
                            char path[FUZZ_PATH_SIZE])
{
    int descriptor = memfd_create("log", 0);
    bool written = file_write_all(descriptor, heading, strlen(heading)) &&
                   file_write_all(descriptor, data, size);
    assert(written);
    text_format(path, FUZZ_PATH_SIZE, "/proc/self/fd/%d", descriptor);
    return descriptor;
}

static inline void check_frame(const struct frame *frame)
{
    char line[FRAMES_CSV_LINE_SIZE];
    assert(frame->length <= FRAME_MAX_LENGTH && frame->id <= FRAME_MAX_ID);
    assert(candump_format(frame, line) <= CANDUMP_LINE_SIZE);
    assert(frames_csv_format(frame, 0, line) <= FRAMES_CSV_LINE_SIZE);
}

/* Reads it to the end, and holds the reader to its promises. */
static inline int read_log(const char *heading, const uint8_t *data, size_t size,
                           const char *pattern)
{
    char path[FUZZ_PATH_SIZE];
    struct error error;
    struct frame frame;
    int descriptor = fuzz_file(heading, data, size, path);
    struct log_reader *reader = log_open(path, &(struct log_options){.pattern = pattern}, &error);
    for (int64_t latest = NEVER; reader && log_read(reader, &frame, 1);) {
        check_frame(&frame);
        assert(frame.time >= latest - SECOND);
        latest = frame.time > latest ? frame.time : latest;
    }
    if (reader)
        log_remarks(reader, error.text, sizeof error.text);
    assert(!strpbrk(error.text, "\x1B\n\r"));
    log_close(reader);
    close(descriptor);
    return 0;
}
