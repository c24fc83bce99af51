#include "export/pipeline.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/memory.h"

enum { BATCH_FRAMES = 1024 };

/* A clock that reads earlier than the year 2000 counts from power-up, not from 1970. */
#define EARLIEST_DATE (946684800 * SECOND)

struct pipeline {
    struct job *job;
    batch_handler *handle;
    void *context;
    atomic_size_t threads_started;
    atomic_bool failed;

    pthread_mutex_t reading;
    uint64_t batches_read;
    bool ended, undated;

    pthread_mutex_t turning;
    pthread_cond_t turn_passed;
    uint64_t turn;
};

/* Finds the origin, and the end of what the range needs. */
static void follow_time(struct pipeline *pipeline, const struct frame *frames, size_t count)
{
    struct job *job = pipeline->job;
    for (size_t i = 0; i < count && job->origin == NEVER; i++) {
        if (frame_has_data(&frames[i]))
            job->origin = frames[i].time;
    }
    while (count > 0 && !frame_has_data(&frames[count - 1]))
        count--;
    if (count == 0)
        return;
    pipeline->undated = job->options->absolute_time && job->origin < EARLIEST_DATE;
    pipeline->ended = pipeline->undated || frames[count - 1].time - job->origin - SECOND > job->to;
}

static bool read_batch(struct pipeline *pipeline, struct frame *frames, struct batch *batch)
{
    const struct export_source *source = pipeline->job->source;
    pthread_mutex_lock(&pipeline->reading);
    batch->count = 0;
    if (!pipeline->ended && !pipeline->failed) {
        batch->count = source->read(source->context, frames, BATCH_FRAMES);
        batch->number = pipeline->batches_read++;
        pipeline->ended = batch->count == 0;
        follow_time(pipeline, frames, batch->count);
    }
    bool usable = batch->count > 0 && !pipeline->undated;
    pthread_mutex_unlock(&pipeline->reading);
    return usable;
}

bool pipeline_take_turn(struct batch *batch)
{
    struct pipeline *pipeline = batch->pipeline;
    if (!batch->has_turn) {
        pthread_mutex_lock(&pipeline->turning);
        while (pipeline->turn != batch->number)
            pthread_cond_wait(&pipeline->turn_passed, &pipeline->turning);
        pthread_mutex_unlock(&pipeline->turning);
        batch->has_turn = true;
    }
    return !pipeline->failed;
}

static void pass_turn(struct batch *batch)
{
    struct pipeline *pipeline = batch->pipeline;
    pipeline_take_turn(batch);
    pthread_mutex_lock(&pipeline->turning);
    pipeline->turn++;
    pthread_mutex_unlock(&pipeline->turning);
    pthread_cond_broadcast(&pipeline->turn_passed);
    batch->has_turn = false;
}

static void *work(void *context)
{
    struct pipeline *pipeline = context;
    struct frame *frames = allocate(BATCH_FRAMES, sizeof *frames);
    struct batch batch = {
        .pipeline = pipeline, .frames = frames, .thread = pipeline->threads_started++};
    while (read_batch(pipeline, frames, &batch)) {
        if (!pipeline->handle(pipeline->context, &batch))
            pipeline->failed = true;
        pass_turn(&batch);
    }
    free(frames);
    return NULL;
}

static size_t usable_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

bool pipeline_run(struct job *job, size_t most_threads, batch_handler *handle, void *context)
{
    struct pipeline pipeline = {
        .job = job,
        .handle = handle,
        .context = context,
        .reading = PTHREAD_MUTEX_INITIALIZER,
        .turning = PTHREAD_MUTEX_INITIALIZER,
        .turn_passed = PTHREAD_COND_INITIALIZER,
    };
    pthread_t others[PIPELINE_MOST_THREADS];
    size_t processors = usable_processors();
    size_t started = 0;
    /* A thread that will not start only costs speed. */
    while (started + 1 < LESSER(processors, most_threads) &&
           pthread_create(&others[started], NULL, work, &pipeline) == 0)
        started++;
    work(&pipeline);
    while (started > 0)
        pthread_join(others[--started], NULL);
    if (pipeline.undated)
        return FAIL(job->error, "this log does not say on which date it was made; leave out "
                                "--absolute-time");
    const struct export_source *source = job->source;
    return !pipeline.failed && (!source->finished || source->finished(source->context, job->error));
}
