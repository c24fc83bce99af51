/* The sim: source, against the simulator run directly. */
#include "link_rig.h"

#include "sim/sim.h"

static struct rig rig;

TEST(it_follows_the_given_clock_and_ends_with_its_scenario)
{
    struct sim *twin = sim_open("fs400", "imd-trip", 7, &rig.error);
    assert_non_null(twin);
    rig_open(&rig, "sim:fs400/imd-trip", (struct link_options){.seed = 7});
    assert_false(rig.status->physical);
    struct frame expected;
    for (size_t count = 0; rig.status->state != LINK_ENDED;) {
        count = rig_read_after(&rig, count == COUNT_OF(rig.frames) ? 0 : 700 * MILLISECOND);
        for (size_t i = 0; i < count; i++) {
            assert_int_equal(sim_run(twin, sim_duration(twin), &expected, 1), 1);
            assert_int_equal(rig.frames[i].time, RIG_WALL + expected.time);
            assert_true(rig.frames[i].time <= rig.now.wall);
            assert_memory_equal(rig.frames[i].data, expected.data, expected.length);
        }
    }
    assert_int_equal(sim_run(twin, sim_duration(twin), &expected, 1), 0);
    assert_in_range(rig.now.wall - RIG_WALL, sim_duration(twin), sim_duration(twin) + SECOND);
    sim_close(twin);
    link_close(rig.link);
}

TEST(for_an_operator_it_runs_on_and_takes_frames)
{
    rig_open(&rig, "sim:fs400", (struct link_options){.interactive = true, .may_send = true});
    int64_t wait = sim_duration(link_sim(rig.link)) + SECOND;
    for (; rig_read_after(&rig, wait); wait = 0)
        continue;
    assert_int_not_equal(rig_read_after(&rig, 100 * MILLISECOND), 0);
    struct frame frame = {.id = 0x7FF};
    assert_true(link_send(rig.link, rig.now, &frame, &rig.error));
    assert_true(frame.time == rig.now.wall && frame.flags == FRAME_SENT);
    link_close(rig.link);
}

TEST(listening_only_outranks_permission_to_send)
{
    rig_open(&rig, "sim:fs400", (struct link_options){.listen_only = true, .may_send = true});
    assert_false(rig.status->can_send);
    assert_false(link_send(rig.link, rig.now, &(struct frame){0}, &rig.error));
    link_close(rig.link);
}

TEST(a_missing_car_gets_its_cure)
{
    assert_refused("sim:", (struct link_options){0}, "as in sim:fs400");
    assert_refused("sim:fs40", (struct link_options){0}, "fs400");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_follows_the_given_clock_and_ends_with_its_scenario),
        cmocka_unit_test(for_an_operator_it_runs_on_and_takes_frames),
        cmocka_unit_test(listening_only_outranks_permission_to_send),
        cmocka_unit_test(a_missing_car_gets_its_cure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
