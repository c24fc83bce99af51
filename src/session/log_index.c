#include "session/log_index.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "session/thread.h"

/* A seek redoes at most the work between two checkpoints. A frame counts 1. */
enum { CHECKPOINT_WORK = 30000, TICK_WORK = 12, BATCH = 512, MOST_EVENTS = 100000 };

struct log_index {
    struct log_reader *reader;
    const struct event_list *session_events;
    size_t next_event;
    struct scene scene;
    struct tape *tape;
    int checkpoint_file;
    int64_t file_size;
    pthread_t thread;
    bool has_thread;

    pthread_mutex_t lock; /* of the rest */
    struct index_status status;
    struct checkpoint *checkpoints;
    size_t checkpoint_count;
    struct event *events;
};

static void keep_event(void *context, const struct event *event)
{
    struct log_index *index = context;
    pthread_mutex_lock(&index->lock);
    /* Chatter must not crowd out what an operator jumps to. */
    bool is_sought = event->kind == EVENT_TRIP || event->kind == EVENT_MARK;
    if (index->status.event_count < (is_sought ? 2U : 1U) * (size_t)MOST_EVENTS)
        *APPEND(index->events, index->status.event_count) = *event;
    pthread_mutex_unlock(&index->lock);
}

static bool take_checkpoint(struct log_index *index)
{
    const struct car *car = index->scene.car;
    struct checkpoint checkpoint = {.time = car->state->started ? car->state->now : NEVER,
                                    .place = tape_end(index->tape),
                                    .next_event = index->next_event,
                                    .offset = index->file_size,
                                    .traffic_size = traffic_size(index->scene.traffic)};
    if (!file_write_all(index->checkpoint_file, car->memory, car->size) ||
        !file_write_all(index->checkpoint_file, index->scene.traffic, checkpoint.traffic_size))
        return false;
    index->file_size += (int64_t)(car->size + checkpoint.traffic_size);
    pthread_mutex_lock(&index->lock);
    *APPEND(index->checkpoints, index->checkpoint_count) = checkpoint;
    pthread_mutex_unlock(&index->lock);
    return true;
}

static void publish(struct log_index *index, bool done, int failure)
{
    const struct car_state *state = index->scene.car->state;
    pthread_mutex_lock(&index->lock);
    index->status.done = done;
    index->status.progress = log_progress(index->reader);
    index->status.origin = state->started ? state->origin : NEVER;
    index->status.end = state->now;
    index->status.is_untimed = state->untimed;
    if (failure)
        error_set(&index->status.failure,
                  "the rest of the log does not fit in the temporary folder: %s; set TMPDIR",
                  strerror(failure));
    pthread_mutex_unlock(&index->lock);
}

/* Reading, which may wait on a pipe for ever, is the one place where the thread can be stopped. */
static size_t read_batch(struct log_index *index, struct frame *frames)
{
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    size_t count = log_read(index->reader, frames, BATCH);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    return count;
}

static void *run(void *context)
{
    struct log_index *index = context;
    struct car *car = index->scene.car;
    struct frame frames[BATCH];
    int64_t work = 0, due = GREATER(CHECKPOINT_WORK, (int64_t)car->size / 16);
    bool fits = true;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (size_t count; fits && (count = read_batch(index, frames));) {
        int64_t before = car->state->now;
        if (!log_has_times(index->reader))
            car_distrust_times(car);
        fits = tape_append(index->tape, frames, count);
        for (size_t i = 0; fits && i < count; i++) {
            event_list_deliver(index->session_events, &index->next_event, car, frames[i].time);
            scene_feed(&index->scene, &frames[i]);
        }
        work += (int64_t)count + (car->state->now - before) / CAR_TICK * TICK_WORK;
        if (fits && work >= due) {
            fits = take_checkpoint(index);
            work = 0;
        }
        publish(index, false, fits ? 0 : errno);
    }
    event_list_deliver(index->session_events, &index->next_event, car, INT64_MAX);
    car_finish(car);
    publish(index, true, 0);
    return NULL;
}

struct log_index *log_index_start(struct log_reader *reader, const struct profile *profile,
                                  const struct event_list *events, struct error *error)
{
    struct log_index *index = allocate(1, sizeof *index);
    pthread_mutex_init(&index->lock, NULL);
    index->reader = reader;
    index->session_events = events;
    index->scene = scene_create(profile);
    index->scene.car->listener = keep_event;
    index->scene.car->listener_context = index;
    index->status.origin = NEVER;
    index->checkpoint_file = scratch_file_open(error);
    index->tape = tape_on_disk(error);
    index->has_thread =
        index->checkpoint_file >= 0 && index->tape &&
        (take_checkpoint(index) ||
         FAIL(error, "the temporary folder is full; set TMPDIR to one with room")) &&
        thread_start(&index->thread, run, index, error);
    if (index->has_thread)
        return index;
    log_index_free(index);
    return NULL;
}

void log_index_free(struct log_index *index)
{
    if (index->has_thread) {
        pthread_cancel(index->thread);
        pthread_join(index->thread, NULL);
    }
    if (index->checkpoint_file >= 0)
        close(index->checkpoint_file);
    tape_free(index->tape);
    scene_free(&index->scene);
    free(index->checkpoints);
    free(index->events);
    free(index);
}

struct index_status log_index_status(struct log_index *index)
{
    pthread_mutex_lock(&index->lock);
    struct index_status status = index->status;
    pthread_mutex_unlock(&index->lock);
    return status;
}

struct tape *log_index_tape(struct log_index *index)
{
    return index->tape;
}

struct checkpoint log_index_checkpoint(struct log_index *index, int64_t time)
{
    pthread_mutex_lock(&index->lock);
    size_t i = index->checkpoint_count - 1;
    while (i && index->checkpoints[i].time > time)
        i--;
    struct checkpoint checkpoint = index->checkpoints[i];
    pthread_mutex_unlock(&index->lock);
    return checkpoint;
}

bool log_index_restore(struct log_index *index, const struct checkpoint *checkpoint,
                       struct scene *scene)
{
    size_t size = scene->car->size;
    return pread(index->checkpoint_file, scene->car->memory, size, checkpoint->offset) ==
               (ssize_t)size &&
           pread(index->checkpoint_file, scene->traffic, checkpoint->traffic_size,
                 checkpoint->offset + (off_t)size) == (ssize_t)checkpoint->traffic_size;
}

void log_index_visit(struct log_index *index,
                     void (*visit)(void *context, const struct event *event), void *context)
{
    pthread_mutex_lock(&index->lock);
    for (size_t i = 0; i < index->status.event_count; i++)
        visit(context, &index->events[i]);
    pthread_mutex_unlock(&index->lock);
}
