#include "session/tape.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"

/* 16 MiB: 700,000 classic frames. */
enum { MEMORY_BLOCKS = 512, HEADER = offsetof(struct frame, data) };

struct block {
    int64_t latest_before; /* the latest time in any earlier block */
    uint32_t used;
};

struct tape {
    pthread_mutex_t lock;
    int descriptor;       /* -1 in memory */
    unsigned char *bytes; /* on disk, only the block that is being filled */
    struct block *blocks;
    size_t count; /* ever begun */
    int64_t latest;
};

int scratch_file_open(struct error *error)
{
    const char *const folders[] = {getenv("TMPDIR"), "/var/tmp", "/tmp"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        char *path = folders[i] ? path_join(folders[i], "pitwall-XXXXXX") : NULL;
        int descriptor = path ? mkstemp(path) : -1;
        if (descriptor >= 0)
            unlink(path);
        free(path);
        if (descriptor >= 0)
            return descriptor;
    }
    error_set(error, "cannot make a temporary file: %s; set TMPDIR to a folder with room",
              strerror(errno));
    return -1;
}

static struct block *block_at(const struct tape *tape, uint64_t block)
{
    return &tape->blocks[tape->descriptor < 0 ? block % MEMORY_BLOCKS : block];
}

static unsigned char *bytes_at(const struct tape *tape, uint64_t block)
{
    return tape->bytes + (tape->descriptor < 0 ? block % MEMORY_BLOCKS * TAPE_BLOCK : 0);
}

static uint64_t oldest_block(const struct tape *tape)
{
    return tape->descriptor < 0 && tape->count > MEMORY_BLOCKS ? tape->count - MEMORY_BLOCKS : 0;
}

static void begin_block(struct tape *tape)
{
    if (tape->descriptor >= 0)
        tape->blocks = grow_array(tape->blocks, tape->count, sizeof *tape->blocks);
    *block_at(tape, tape->count++) = (struct block){.latest_before = tape->latest};
}

static struct tape *create(int descriptor)
{
    struct tape *tape = allocate(1, sizeof *tape);
    pthread_mutex_init(&tape->lock, NULL);
    tape->descriptor = descriptor;
    tape->bytes = allocate(descriptor < 0 ? MEMORY_BLOCKS : 1, TAPE_BLOCK);
    tape->blocks = descriptor < 0 ? allocate(MEMORY_BLOCKS, sizeof *tape->blocks) : NULL;
    tape->latest = NEVER;
    begin_block(tape);
    return tape;
}

struct tape *tape_in_memory(void)
{
    return create(-1);
}

struct tape *tape_on_disk(struct error *error)
{
    int descriptor = scratch_file_open(error);
    return descriptor < 0 ? NULL : create(descriptor);
}

void tape_free(struct tape *tape)
{
    if (!tape)
        return;
    if (tape->descriptor >= 0)
        close(tape->descriptor);
    free(tape->bytes);
    free(tape->blocks);
    free(tape);
}

bool tape_append(struct tape *tape, const struct frame *frames, size_t count)
{
    bool written = true;
    pthread_mutex_lock(&tape->lock);
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        size_t size = HEADER + frame->length;
        if (block_at(tape, tape->count - 1)->used + size > TAPE_BLOCK) {
            written =
                tape->descriptor < 0 || file_write_all(tape->descriptor, tape->bytes, TAPE_BLOCK);
            if (!written)
                break;
            begin_block(tape);
        }
        struct block *block = block_at(tape, tape->count - 1);
        memcpy(bytes_at(tape, tape->count - 1) + block->used, frame, size);
        block->used += (uint32_t)size;
        tape->latest = GREATER(tape->latest, frame->time);
    }
    pthread_mutex_unlock(&tape->lock);
    return written;
}

struct tape_place tape_end(struct tape *tape)
{
    pthread_mutex_lock(&tape->lock);
    struct tape_place end = {tape->count - 1, block_at(tape, tape->count - 1)->used};
    pthread_mutex_unlock(&tape->lock);
    return end;
}

struct tape_place tape_find(struct tape *tape, int64_t time)
{
    pthread_mutex_lock(&tape->lock);
    uint64_t low = oldest_block(tape), high = tape->count;
    while (high - low > 1) {
        uint64_t middle = low + (high - low) / 2;
        *(block_at(tape, middle)->latest_before < time ? &low : &high) = middle;
    }
    pthread_mutex_unlock(&tape->lock);
    return (struct tape_place){.block = low};
}

bool tape_reaches_back_to(struct tape *tape, int64_t time)
{
    pthread_mutex_lock(&tape->lock);
    bool reaches = block_at(tape, oldest_block(tape))->latest_before < time;
    pthread_mutex_unlock(&tape->lock);
    return reaches;
}

static bool refill(struct tape *tape, struct tape_cursor *cursor)
{
    struct tape_place *place = &cursor->place;
    pthread_mutex_lock(&tape->lock);
    if (place->block < oldest_block(tape))
        *place = (struct tape_place){.block = oldest_block(tape)};
    if (place->offset >= block_at(tape, place->block)->used && place->block + 1 < tape->count)
        *place = (struct tape_place){.block = place->block + 1};
    cursor->held = block_at(tape, place->block)->used;
    bool in_memory = tape->descriptor < 0 || place->block + 1 == tape->count;
    if (in_memory && place->offset < cursor->held)
        memcpy(cursor->bytes, bytes_at(tape, place->block), cursor->held);
    pthread_mutex_unlock(&tape->lock);
    if (!in_memory && pread(tape->descriptor, cursor->bytes, TAPE_BLOCK,
                            (off_t)place->block * TAPE_BLOCK) != TAPE_BLOCK)
        cursor->held = 0;
    return place->offset < cursor->held;
}

bool tape_next(struct tape *tape, struct tape_cursor *cursor, struct frame *frame)
{
    if (cursor->place.offset >= cursor->held && !refill(tape, cursor))
        return false;
    const unsigned char *bytes = cursor->bytes + cursor->place.offset;
    size_t size = HEADER + bytes[offsetof(struct frame, length)];
    memcpy(frame, bytes, size);
    cursor->place.offset += (uint32_t)size;
    return true;
}
