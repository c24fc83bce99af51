/* Waits for the disk in a thread of its own, so that a slow disk never holds up the reading. */
#pragma once

#include <pthread.h>

#include "base/error.h"
#include "session/appender.h"

/* Set the first two, and zero the rest. */
struct syncer {
    const char *folder;
    struct appender *files[2];
    atomic_bool folder_changed; /* raise it after writing any other file there */
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t stopping;
    bool is_stopping;
};

bool syncer_start(struct syncer *syncer, struct error *error);
/* Returns once all that was written is on the disk. */
void syncer_stop(struct syncer *syncer);
