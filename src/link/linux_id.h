/* Linux's 32-bit can_id, whose top bits are flags. cannelloni carries it too. */
#pragma once

#include "can/frame.h"

#define LINUX_ID_EXTENDED 0x80000000U
#define LINUX_ID_REMOTE 0x40000000U
#define LINUX_ID_ERROR 0x20000000U

/* The flags byte of an FD frame. */
enum { LINUX_FD_BRS = 1, LINUX_FD_ESI = 2 };

/* Sets the frame's id and flags. */
static inline void frame_from_linux(struct frame *frame, uint32_t id, bool fd, uint8_t fd_flags)
{
    frame->id =
        id & (id & (LINUX_ID_EXTENDED | LINUX_ID_ERROR) ? FRAME_MAX_ID : FRAME_MAX_STANDARD_ID);
    frame->flags = id & LINUX_ID_ERROR ? FRAME_ERROR : id & LINUX_ID_EXTENDED ? FRAME_EXTENDED : 0;
    if (fd)
        frame->flags |= FRAME_FD | (fd_flags & LINUX_FD_BRS ? FRAME_BRS : 0) |
                        (fd_flags & LINUX_FD_ESI ? FRAME_ESI : 0);
    else if (id & LINUX_ID_REMOTE && !(id & LINUX_ID_ERROR))
        frame->flags |= FRAME_REMOTE;
}

static inline uint32_t frame_linux_id(const struct frame *frame)
{
    return frame->id | (frame->flags & FRAME_EXTENDED ? LINUX_ID_EXTENDED : 0) |
           (frame->flags & FRAME_REMOTE ? LINUX_ID_REMOTE : 0);
}
