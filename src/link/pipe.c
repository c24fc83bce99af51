/* "-": candump text on standard input. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "link/candump_feed.h"

/* A stream that holds no frames must not keep the caller. */
enum { MOST_PIECES_PER_READ = 16 };

struct pipe_input {
    struct candump_feed feed;
    bool begun, utf16;
};

static bool pipe_open(struct link *link, const char *address, struct instant now,
                      struct error *error)
{
    (void)now;
    if (*address)
        return FAIL(error, "'-%s' is not a live source; standard input is a lone -", address);
    if (isatty(STDIN_FILENO))
        return FAIL(error, "standard input is a terminal; pipe frames in, as in: "
                           "candump -L can0 | pitwall live -");
    /* A copy, so that the console may put the keyboard in its place. */
    link->descriptor = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (link->descriptor < 0)
        return FAIL(error, "standard input is closed; pipe the output of candump -L into it");
    link->state = allocate(1, sizeof(struct pipe_input));
    link->status.own_clock = true;
    return true;
}

static void pipe_close(struct link *link)
{
    close(link->descriptor);
    free(link->state);
}

/* PowerShell saves text as UTF-16. Frames are ASCII, so its zeros and its mark can simply go. */
static size_t narrow(struct pipe_input *input, char *piece, size_t length)
{
    if (!input->begun)
        input->utf16 = (unsigned char)*piece >= 0xFE;
    input->begun = true;
    if (!input->utf16)
        return length;
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        if (piece[i] && (unsigned char)piece[i] < 0xFE)
            piece[kept++] = piece[i];
    }
    return kept;
}

static void end_input(struct link *link, int failure)
{
    struct link_status *status = &link->status;
    status->state = LINK_ENDED;
    text_format(status->problem, sizeof status->problem, "standard input %s%s",
                failure ? "failed: " : "has ended", failure ? strerror(failure) : "");
    if (failure)
        notices_add(&link->notices, NOTICE_LOST, "%s", status->problem);
}

static size_t pipe_read(struct link *link, struct instant now, struct frame *frames,
                        size_t capacity)
{
    struct pipe_input *input = link->state;
    size_t count = feed_take(&input->feed, link, now, frames, capacity);
    for (int pieces = 0; count < capacity && pieces < MOST_PIECES_PER_READ; pieces++) {
        /* O_NONBLOCK would be shared with the shell and outlive us, so ask before reading. */
        if (poll(&(struct pollfd){.fd = link->descriptor, .events = POLLIN}, 1, 0) <= 0)
            break;
        char *piece = feed_room(&input->feed);
        ssize_t length = read(link->descriptor, piece, FEED_PIECE_SIZE);
        if (length < 0 && (errno == EINTR || errno == EAGAIN))
            break;
        if (length <= 0) {
            end_input(link, length < 0 ? errno : 0);
            return count + feed_take_rest(&input->feed, link, now, &frames[count]);
        }
        feed_filled(&input->feed, narrow(input, piece, (size_t)length));
        count += feed_take(&input->feed, link, now, frames + count, capacity - count);
    }
    return count;
}

const struct transport transport_pipe = {
    .prefix = "-",
    .silence = "check that the sender runs candump -L, and that its bus is up",
    .open = pipe_open,
    .close = pipe_close,
    .read = pipe_read,
};
