/* What the files of a live run share. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "session/live.h"
#include "session/live_clock.h"

struct live_source {
    struct link *link;
    bool is_aligned;
    int64_t shift; /* onto the laptop's clock, when sources have to share one */
};

struct live {
    pthread_mutex_t lock;
    struct live_options options;
    struct live_source sources[MAX_SOURCES];
    size_t source_count;
    struct instant now; /* of the call that holds the lock */
    int64_t started;
    struct live_clock clock;
    struct scene scene; /* moved on by frames alone, exactly as a replay will be */
    uint64_t version;   /* of the scene */
    struct tape *tape;

    struct recorder *recorder;
    char recording_problem[96];
    uint64_t reported_lost;
    int64_t flushed;
    size_t last_batch; /* frames in the last pump */
    bool is_behind;    /* and it left some waiting */

    struct command_book *book;
    struct gate gate;
    struct car *present; /* the car as of now, for the gate */

    pthread_t thread;
    bool has_thread;
    atomic_bool closing;
    int news[2], nudge[2]; /* pipes: from the thread, and to it */
};

/* All of these need the lock. */
void live_enter(struct live *live, struct instant now);
void live_leave(struct live *live);
void live_log(struct live *live, enum event_kind kind, enum severity severity, const char *format,
              ...) PRINTF_LIKE(4);
void live_take_frames(struct live *live, struct live_source *source, struct frame *frames,
                      size_t count);

bool live_open_gate(struct live *live, const struct profile *profile, struct error *error);
void live_tend_gate(struct live *live);
