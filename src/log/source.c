#include "log/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/bounds.h"
#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/stop.h"

enum { GZIP_FIRST_BYTE = 0x1F, GZIP_SECOND_BYTE = 0x8B, GZIP_WINDOW_BITS = 16 + MAX_WBITS };

void source_fail(struct source *source, const char *format, ...)
{
    char text[sizeof source->error.text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!source->failed)
        error_set(&source->error, "%s%s", source->name, text);
    source->failed = source->ended = true;
}

static bool fail_from_errno(struct source *source)
{
    file_explain_failure(source->name, &source->error);
    source->failed = source->ended = true;
    return false;
}

static void check_size(struct source *source, int64_t size, int64_t limit, const char *verb)
{
    if (size > limit)
        source_fail(source, " %s over the limit of %d GiB; split it into runs", verb,
                    (int)(limit / MEBIBYTE / 1024));
}

static bool has_input(const struct source *source, int64_t patience)
{
    struct pollfd wanted = {.fd = source->descriptor, .events = POLLIN};
    return poll(&wanted, 1, (int)(patience / MILLISECOND)) > 0;
}

/* 0 at the end and on failure. */
static size_t read_descriptor(struct source *source, void *out, size_t capacity)
{
    while (!stop_requested()) {
        /* In steps, so that a signal just before the wait is not missed. */
        if (source->size < 0 && !has_input(source, 200 * MILLISECOND))
            continue;
        ssize_t got = read(source->descriptor, out, capacity);
        if (got >= 0) {
            source->consumed += got;
            check_size(source, source->consumed, MAX_LOG_BYTES, "is");
            return (size_t)got;
        }
        if (errno != EAGAIN && errno != EINTR)
            return fail_from_errno(source);
    }
    source_fail(source, ": interrupted before its end");
    return 0;
}

static void read_signature(struct source *source)
{
    z_stream *packed = &source->packed;
    packed->next_in = source->input;
    for (size_t got = 1; got && packed->avail_in < 2; packed->avail_in += (uInt)got)
        got = read_descriptor(source, source->input + packed->avail_in, 2 - packed->avail_in);
    source->ended |= packed->avail_in == 0;
    source->gzipped = source->input[0] == GZIP_FIRST_BYTE && source->input[1] == GZIP_SECOND_BYTE;
    if (source->gzipped && inflateInit2(packed, GZIP_WINDOW_BITS) != Z_OK)
        source_fail(source, ": there is not enough memory to unpack it");
}

bool source_open(struct source *source, const char *path)
{
    bool is_standard = strcmp(path, "-") == 0;
    struct stat status;
    source->name = duplicate(is_standard ? "standard input" : path);
    source->descriptor = is_standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (source->descriptor < 0 || fstat(source->descriptor, &status) != 0)
        return fail_from_errno(source);
    source->size = S_ISREG(status.st_mode) ? status.st_size : -1;
    check_size(source, source->size, MAX_LOG_BYTES, "is");
    if (!source->failed)
        read_signature(source);
    return !source->failed;
}

void source_close(struct source *source)
{
    if (source->gzipped)
        inflateEnd(&source->packed);
    if (source->descriptor >= 0)
        close(source->descriptor);
    free(source->name);
}

bool source_ready(const struct source *source, int64_t patience)
{
    if (source->size >= 0 || source->ended || source->packed.avail_in || source->has_more_output)
        return true;
    return has_input(source, patience);
}

static size_t read_packed(struct source *source, char *out, size_t capacity)
{
    z_stream *packed = &source->packed;
    if (!packed->avail_in && !source->has_more_output) {
        packed->next_in = source->input;
        packed->avail_in = (uInt)read_descriptor(source, source->input, sizeof source->input);
    }
    /* Members may follow one another; a tape or a card may pad the last with zeros. */
    bool goes_on = packed->avail_in && (source->inside_member || *packed->next_in);
    if (!goes_on && !source->has_more_output) {
        source->cut = source->inside_member;
        source->ended = true;
        return 0;
    }
    packed->next_out = (Bytef *)out;
    packed->avail_out = (uInt)capacity;
    int result = inflate(packed, Z_NO_FLUSH);
    size_t got = capacity - packed->avail_out;
    source->inside_member = result != Z_STREAM_END;
    source->has_more_output = source->inside_member && packed->avail_out == 0;
    if (result == Z_STREAM_END)
        inflateReset(packed);
    else if (result != Z_OK && result != Z_BUF_ERROR)
        source_fail(source, ": its gzip data is damaged (%s); copy it again",
                    packed->msg ? packed->msg : "no detail");
    source->inflated += (int64_t)got;
    check_size(source, source->inflated, MAX_INFLATED_BYTES, "unpacks to");
    return got;
}

size_t source_read(struct source *source, char *out, size_t capacity)
{
    if (source->ended)
        return 0;
    if (source->gzipped)
        return read_packed(source, out, capacity);
    size_t got = LESSER(source->packed.avail_in, capacity);
    memcpy(out, source->packed.next_in, got);
    source->packed.next_in += got;
    source->packed.avail_in -= (uInt)got;
    if (!got)
        got = read_descriptor(source, out, capacity);
    source->ended |= got == 0;
    return got;
}
