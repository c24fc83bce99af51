#include "session/appender.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

/* Seconds of a full bus. Input that outruns the disk for longer has to wait for it. */
enum { MOST_BYTES_AHEAD = 1024 * 1024 };

bool appender_create(struct appender *appender, const char *path, const char *header, size_t size)
{
    appender->descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (appender->descriptor < 0)
        return false;
    appender->buffer = allocate(size, 1);
    appender->size = size;
    pthread_mutex_init(&appender->adding, NULL);
    pthread_mutex_init(&appender->writing, NULL);
    return appender_add(appender, header, strlen(header)) && appender_flush(appender);
}

void appender_close(struct appender *appender)
{
    if (appender->buffer)
        close(appender->descriptor);
    free(appender->buffer);
    appender->buffer = NULL;
}

bool appender_add(struct appender *appender, const char *bytes, size_t length)
{
    pthread_mutex_lock(&appender->adding);
    bool fits = appender->size - appender->end >= length;
    if (fits) {
        memcpy(appender->buffer + appender->end, bytes, length);
        appender->end += length;
    }
    bool is_far_ahead = appender->end >= MOST_BYTES_AHEAD;
    pthread_mutex_unlock(&appender->adding);
    if (is_far_ahead && !appender->failure)
        appender_flush(appender);
    return fits;
}

static size_t end_of(struct appender *appender)
{
    pthread_mutex_lock(&appender->adding);
    size_t end = appender->end;
    pthread_mutex_unlock(&appender->adding);
    return end;
}

bool appender_holds_data(struct appender *appender)
{
    return end_of(appender) > 0;
}

/* A write that stops inside a line goes on from that very byte, so lines stay whole. */
static int write_up_to(struct appender *appender, size_t end)
{
    while (appender->start < end) {
        ssize_t written =
            write(appender->descriptor, appender->buffer + appender->start, end - appender->start);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return written < 0 ? errno : ENOSPC;
        appender->start += (size_t)written;
        appender->unsynced = true;
    }
    return 0;
}

bool appender_flush(struct appender *appender)
{
    pthread_mutex_lock(&appender->writing);
    int failure = write_up_to(appender, end_of(appender));
    if (!failure) {
        pthread_mutex_lock(&appender->adding);
        appender->end -= appender->start;
        memmove(appender->buffer, appender->buffer + appender->start, appender->end);
        appender->start = 0;
        pthread_mutex_unlock(&appender->adding);
    }
    appender->failure = failure;
    pthread_mutex_unlock(&appender->writing);
    return !failure;
}

void appender_sync(struct appender *appender)
{
    struct stat file;
    appender->is_deleted = fstat(appender->descriptor, &file) == 0 && file.st_nlink == 0;
    if (atomic_exchange(&appender->unsynced, false))
        appender->sync_failure = fsync(appender->descriptor) == 0 || errno == EINVAL ? 0 : errno;
}
