/* Background threads. */
#pragma once

#include <pthread.h>
#include <signal.h>

#include "base/error.h"

/* Signals from outside stay with the caller's thread, whose waits they must interrupt. */
static inline bool thread_start(pthread_t *thread, void *(*run)(void *), void *context,
                                struct error *error)
{
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    sigaddset(&blocked, SIGHUP);
    sigaddset(&blocked, SIGWINCH);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = pthread_create(thread, NULL, run, context) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started || FAIL(error, "cannot start a thread; close other programs");
}
