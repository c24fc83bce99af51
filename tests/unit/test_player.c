/* The player, on a simulated session with gaps, error frames, jitter and the operator's events. */
#include <stdio.h>
#include <unistd.h>

#include "session/folder.h"
#include "session/player.h"
#include "session/recorder.h"
#include "shipped_car.h"
#include "sim/sim.h"

#define RUN (19 * SECOND)
#define LONG_GAP (3600 * SECOND)

enum { RUNS = 4, SEEKS = 80 };

static struct profile *profile;
static char *folder;
static uint64_t seed = 7;

struct playing {
    struct log_reader *reader;
    struct player *player;
};

static int64_t random_below(int64_t limit)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)(seed >> 24) % limit;
}

/* Two runs back to back, a gap of 5 s, a third, a gap of an hour, and the last. */
static int64_t start_of(int run)
{
    return run * RUN + (run >= 2) * (5 * SECOND) + (run >= 3) * LONG_GAP;
}

static void record_run(struct recorder *recorder, int run)
{
    struct error error;
    struct sim *sim = sim_open("fs400", run % 2 ? "loose-interlock" : "imd-trip", run, &error);
    for (struct frame frame; sim_run(insist(sim, &error), RUN, &frame, 1);) {
        frame.time += start_of(run);
        if (frame.time > SECOND && random_below(50) == 0)
            frame.time += random_below(4000) - 2000;
        if (frame.time > SECOND && random_below(200) == 0)
            frame.flags = FRAME_ERROR;
        recorder_add_frames(recorder, &frame, 1);
    }
    sim_close(sim);
    for (int64_t time = SECOND; time < RUN + 3 * SECOND; time += 3500 * MILLISECOND)
        recorder_add_event(recorder, &(struct event){.time = start_of(run) + time,
                                                     .kind = run % 2 ? EVENT_MARK : EVENT_RESET,
                                                     .text = "by the operator"});
}

static int record_session(void **state)
{
    (void)state;
    struct error error;
    folder = text_printf("%s/pitwall-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    profile =
        open_fs400("{\"codes\": [], \"faults\": [{\"name\": \"IMD\", \"active\": \"ImdFault\"}]}");
    struct recorder *recorder = insist(
        recorder_open(mkdtemp(folder), profile, (const char *[]){"-"}, 1, 0, &error), &error);
    for (int run = 0; run < RUNS; run++)
        record_run(recorder, run);
    return !recorder_close(recorder, &error);
}

static int remove_session(void **state)
{
    (void)state;
    static const char *const names[] = {SESSION_FRAMES, SESSION_EVENTS, SESSION_MANIFEST,
                                        SESSION_PROFILE, "fs400.dbc"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *path = path_join(folder, names[i]);
        unlink(path);
        free(path);
    }
    int failure = rmdir(folder);
    free(folder);
    profile_free(profile);
    return failure;
}

static struct log_reader *open_frames(void)
{
    struct error error;
    char *path = path_join(folder, SESSION_FRAMES);
    struct log_reader *reader = insist(log_open(path, &(struct log_options){0}, &error), &error);
    free(path);
    return reader;
}

static struct playing start_playing(bool waits_for_index)
{
    struct error error;
    struct playing playing = {.reader = open_frames()};
    playing.player = insist(player_open(playing.reader, folder, profile, &error), &error);
    while (waits_for_index && !log_index_status(playing.player->index).done)
        clock_sleep(MILLISECOND);
    player_seek(playing.player, 0);
    return playing;
}

static void stop_playing(struct playing playing)
{
    player_close(playing.player);
    log_close(playing.reader);
}

static void mix(uint64_t *hash, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        *hash = (*hash ^ ((const uint8_t *)bytes)[i]) * 1099511628211U;
}

#define MIX(value) mix(&hash, &(value), sizeof(value))
#define MIX_TEXT(text) mix(&hash, text, strlen(text))

/* Field by field, since padding and the bytes after a text's end hold anything. */
static uint64_t fingerprint(const struct scene *scene)
{
    const struct car *car = scene->car;
    const struct car_state *state = car->state;
    uint64_t hash = 1;
    MIX(state->now), MIX(state->frames), MIX(state->tractive.state), MIX(state->tractive.since);
    MIX(state->loop.status), MIX(state->loop.since), MIX(state->faults[0].latched);
    MIX(state->trips.total), MIX(state->precharges.total), MIX(state->discharges.total);
    MIX(state->power.used_kwh), MIX(state->events.total), MIX_TEXT(state->diagnosis.text);
    mix(&hash, car->store.samples, profile->dbc->signal_count * sizeof *car->store.samples);
    for (size_t i = 0; i < profile->channel_count; i++)
        MIX(car->channels[i].value), MIX(car->channels[i].changed);
    for (size_t i = 0; i < ring_kept(&state->events); i++)
        MIX(car->events[i].time), MIX_TEXT(car->events[i].text);
    mix(&hash, scene->traffic->bins, sizeof scene->traffic->bins);
    MIX(scene->traffic->errors), MIX(scene->traffic->last_error);
    for (size_t i = 0; i < scene->traffic->count; i++) {
        const struct traffic_entry *entry = &scene->traffic->entries[i];
        MIX(entry->pace), MIX(entry->changed), mix(&hash, entry->frame.data, entry->frame.length);
    }
    return hash;
}

/* Straight from the file, with no tape and no checkpoints. The times rise. */
static void play_through(const int64_t *times, uint64_t *fingerprints)
{
    struct log_reader *reader = open_frames();
    struct scene scene = scene_create(profile);
    struct event_list events = {0};
    struct frame frame;
    size_t next_event = 0;
    bool has_frame = log_read(reader, &frame, 1);
    event_list_load(&events, folder);
    for (size_t i = 0; i < SEEKS; i++) {
        for (; has_frame && frame.time <= times[i]; has_frame = log_read(reader, &frame, 1)) {
            event_list_deliver(&events, &next_event, scene.car, frame.time);
            scene_feed(&scene, &frame);
        }
        event_list_deliver(&events, &next_event, scene.car, times[i] + 1);
        car_advance(scene.car, times[i]);
        fingerprints[i] = fingerprint(&scene);
    }
    free(events.events);
    scene_free(&scene);
    log_close(reader);
}

TEST(any_seek_equals_playing_up_to_there)
{
    int64_t times[SEEKS];
    uint64_t expected[SEEKS];
    const int64_t slot = (RUNS * RUN + 8 * SECOND) / SEEKS;
    for (size_t i = 0; i < SEEKS; i++) {
        times[i] = (int64_t)i * slot + random_below(slot);
        times[i] += times[i] > start_of(2) + RUN + 5 * SECOND ? LONG_GAP - 5 * SECOND : 0;
    }
    play_through(times, expected);
    struct playing playing = start_playing(true);
    struct player *player = playing.player;
    assert_true(log_index_checkpoint(player->index, 2 * RUN).time > 0);
    for (size_t turn = 0; turn < 2 * (size_t)SEEKS; turn++) {
        size_t i = (size_t)random_below(SEEKS);
        if (turn % 16 == 0)
            player_seek(player, INT64_MAX);
        player_seek(player, times[i]);
        if (fingerprint(&player->scene) != expected[i])
            fail_msg("after a seek to %.6f s", to_seconds(times[i]));
    }
    stop_playing(playing);
}

TEST(long_gaps_are_skipped_once_values_are_stale)
{
    struct playing playing = start_playing(true);
    struct player *player = playing.player;
    player_seek(player, start_of(2) + RUN - SECOND);
    bool went_stale = false;
    for (int64_t steady = 0; steady <= 6 * SECOND; steady += 100 * MILLISECOND) {
        player_update(player, steady);
        went_stale |= player->position < start_of(3) &&
                      !is_known(&player->scene.car->channels[ROLE_BUS_VOLTAGE]);
    }
    assert_true(went_stale);
    /* One second of frames and three of silence leave two. */
    assert_near(to_seconds(player->position - start_of(3)), 2, 0.25);
    stop_playing(playing);
}

TEST(speed_pause_and_the_end)
{
    struct playing playing = start_playing(true);
    struct player *player = playing.player;
    player->speed = 4;
    player_update(player, 0);
    player_update(player, SECOND);
    player->paused = true;
    player_update(player, 9 * SECOND);
    assert_int_equal(player->position, 4 * SECOND);
    player_step_frame(player);
    assert_in_range(player->position, 4 * SECOND + 1, 4 * SECOND + 10 * MILLISECOND);
    player->paused = false;
    player_seek(player, INT64_MAX);
    assert_true(player_is_at_end(player) && player->paused);
    player_seek(player, -SECOND);
    assert_false(player_is_at_end(player));
    assert_int_equal(player->position, 0);
    stop_playing(playing);
}

TEST(it_jumps_to_trips_both_ways)
{
    struct playing playing = start_playing(true);
    struct event trip;
    /* The scenarios have the IMD fault at 2.1 s, and the interlock first open at 9 s. */
    assert_true(player_seek_event(playing.player, start_of(1) + SECOND, true, true, &trip));
    assert_near(to_seconds(playing.player->position - start_of(1)), 9, 0.05);
    assert_true(player_seek_event(playing.player, start_of(1) - SECOND, false, true, &trip));
    assert_contains(trip.text, "IMD");
    assert_false(player_seek_event(playing.player, trip.time, false, true, &trip));
    stop_playing(playing);
}

TEST(a_seek_past_the_index_waits_for_it)
{
    struct playing playing = start_playing(false);
    playing.player->paused = true;
    player_seek(playing.player, start_of(3));
    while (!playing.player->status.done)
        player_update(playing.player, 0);
    assert_int_equal(playing.player->position, start_of(3));
    stop_playing(playing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_seek_equals_playing_up_to_there),
        cmocka_unit_test(long_gaps_are_skipped_once_values_are_stale),
        cmocka_unit_test(speed_pause_and_the_end),
        cmocka_unit_test(it_jumps_to_trips_both_ways),
        cmocka_unit_test(a_seek_past_the_index_waits_for_it),
    };
    return cmocka_run_group_tests(tests, record_session, remove_session);
}
