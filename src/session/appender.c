#include "session/appender.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

enum { WRITE_BYTES = 256 * 1024 };

bool appender_create(struct appender *appender, const char *path, const char *header, size_t size)
{
    appender->descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (appender->descriptor < 0)
        return false;
    appender->buffer = allocate(size, 1);
    appender->size = size;
    appender->end = strlen(header);
    memcpy(appender->buffer, header, appender->end);
    return appender_flush(appender);
}

void appender_close(struct appender *appender)
{
    if (appender->buffer)
        close(appender->descriptor);
    free(appender->buffer);
    appender->buffer = NULL;
}

char *appender_room(struct appender *appender, size_t length)
{
    if (appender->end >= WRITE_BYTES && !appender->failure)
        appender_flush(appender);
    return appender->size - appender->end >= length ? appender->buffer + appender->end : NULL;
}

/* A write that stops inside a line goes on from that very byte, so lines stay whole. */
bool appender_flush(struct appender *appender)
{
    while (appender->start < appender->end) {
        ssize_t written = write(appender->descriptor, appender->buffer + appender->start,
                                appender->end - appender->start);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0) {
            appender->failure = written < 0 ? errno : ENOSPC;
            return false;
        }
        appender->start += (size_t)written;
        appender->unsynced = true;
    }
    appender->start = appender->end = 0;
    appender->failure = 0;
    return true;
}

void appender_sync(struct appender *appender)
{
    struct stat file;
    appender->is_deleted = fstat(appender->descriptor, &file) == 0 && file.st_nlink == 0;
    if (atomic_exchange(&appender->unsynced, false))
        appender->sync_failure = fsync(appender->descriptor) == 0 || errno == EINVAL ? 0 : errno;
}
