#include "session/syncer.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "session/thread.h"

enum { PERIOD_NANOSECONDS = 400000000, NANOSECONDS = 1000000000 };

static void sync_entry(DIR *folder, const char *name)
{
    int descriptor = openat(dirfd(folder), name, O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

static void sync_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    struct stat file;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (fstatat(dirfd(folder), entry->d_name, &file, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISREG(file.st_mode))
            sync_entry(folder, entry->d_name);
    sync_entry(folder, ".");
    sync_entry(folder, "..");
    closedir(folder);
}

/* False once it is told to stop. */
static bool rest(struct syncer *syncer)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + PERIOD_NANOSECONDS) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + PERIOD_NANOSECONDS) % NANOSECONDS;
    pthread_mutex_lock(&syncer->lock);
    while (!syncer->is_stopping &&
           pthread_cond_timedwait(&syncer->stopping, &syncer->lock, &until) == 0)
        continue;
    bool goes_on = !syncer->is_stopping;
    pthread_mutex_unlock(&syncer->lock);
    return goes_on;
}

static void *keep_syncing(void *context)
{
    struct syncer *syncer = context;
    for (bool goes_on = true; goes_on;) {
        goes_on = rest(syncer);
        for (size_t i = 0; i < COUNT_OF(syncer->files); i++)
            appender_sync(syncer->files[i]);
        if (atomic_exchange(&syncer->folder_changed, false))
            sync_folder(syncer->folder);
    }
    return NULL;
}

static void *keep_writing(void *context)
{
    struct syncer *syncer = context;
    while (!syncer->is_stopping) {
        sem_wait(&syncer->write_requests);
        for (size_t i = 0; i < COUNT_OF(syncer->files); i++)
            appender_flush(syncer->files[i]);
    }
    return NULL;
}

static void stop_syncing(struct syncer *syncer)
{
    pthread_mutex_lock(&syncer->lock);
    syncer->is_stopping = true;
    pthread_cond_signal(&syncer->stopping);
    pthread_mutex_unlock(&syncer->lock);
    pthread_join(syncer->syncing_thread, NULL);
}

bool syncer_start(struct syncer *syncer, struct error *error)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&syncer->stopping, &attributes);
    pthread_mutex_init(&syncer->lock, NULL);
    sem_init(&syncer->write_requests, 0, 0);
    syncer->folder_changed = true;
    if (!thread_start(&syncer->syncing_thread, keep_syncing, syncer, error))
        return false;
    if (thread_start(&syncer->writing_thread, keep_writing, syncer, error))
        return true;
    stop_syncing(syncer);
    return false;
}

void syncer_request_write(struct syncer *syncer)
{
    sem_post(&syncer->write_requests);
}

void syncer_stop(struct syncer *syncer)
{
    stop_syncing(syncer);
    syncer_request_write(syncer);
    pthread_join(syncer->writing_thread, NULL);
    /* The disk may have found room since the last sync. */
    for (size_t i = 0; i < COUNT_OF(syncer->files); i++)
        appender_sync(syncer->files[i]);
}
