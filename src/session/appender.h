/* A file that only grows, and that outlasts a full disk: what cannot be written yet is held. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

struct appender {
    int descriptor;
    char *buffer;
    size_t start, end, size; /* the bytes from `start` to `end` are still to be written */
    int failure;             /* errno of the last write, or 0 */
    atomic_bool unsynced, is_deleted;
    atomic_int sync_failure;
};

/* Never opens an existing file. On failure errno says why. */
bool appender_create(struct appender *appender, const char *path, const char *header, size_t size);
void appender_close(struct appender *appender);

/* Where the next `length` bytes go, after which the caller raises `end`. NULL if it is full. */
char *appender_room(struct appender *appender, size_t length);

/* Hands what is held to the operating system. */
bool appender_flush(struct appender *appender);
/* Waits for the disk, and sees if the file is still there. It alone may be called from another
 * thread. */
void appender_sync(struct appender *appender);
