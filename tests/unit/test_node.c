#include "base/memory.h"
#include "node/pitwall_node.h"
#include "unit.h"

static const struct pitwall_conditions parked = {
    .standstill = true, .bus_under_60v = true, .relays_open = true, .cause_gone = true};

struct bench {
    struct pitwall_node node;
    struct pitwall_conditions car;
    struct pitwall_status status; /* the latest */
    uint32_t now;
    unsigned status_count;
};

struct bytes {
    uint8_t data[PITWALL_FRAME_LENGTH];
};

static void pass(struct bench *bench, uint32_t milliseconds)
{
    for (uint32_t i = 0; i < milliseconds; i++) {
        struct bytes frame;
        if (!pitwall_node_poll(&bench->node, &bench->car, ++bench->now, frame.data))
            continue;
        assert_true(pitwall_unpack_status(frame.data, sizeof frame.data, &bench->status));
        bench->status_count++;
    }
}

/* The clock wraps soon after the start, so every test crosses that too. */
static struct bench boot(uint32_t seed)
{
    struct bench bench = {.car = parked, .now = UINT32_MAX - 500};
    pitwall_node_init(&bench.node, PITWALL_ACCEPTS_ALL, seed, bench.now);
    pass(&bench, 1);
    return bench;
}

static struct bytes compose(const struct bench *bench, unsigned command, unsigned argument)
{
    struct bytes frame;
    pitwall_pack_request(&(struct pitwall_request){.command = command,
                                                   .argument = argument,
                                                   .counter = bench->status.counter + 1,
                                                   .token = bench->status.token},
                         frame.data);
    return frame;
}

static enum pitwall_command deliver(struct bench *bench, struct bytes frame)
{
    return pitwall_node_receive(&bench->node, frame.data, sizeof frame.data, &bench->car,
                                bench->now);
}

static enum pitwall_result send_command(struct bench *bench, unsigned command, unsigned argument)
{
    enum pitwall_command acted = deliver(bench, compose(bench, command, argument));
    pass(bench, 1);
    assert_int_equal(acted, bench->status.result == PITWALL_DONE ? command : PITWALL_NO_COMMAND);
    return bench->status.result;
}

TEST(the_crc_is_sae_j1850)
{
    assert_int_equal(pitwall_crc8((const uint8_t *)"123456789", 9), 0x4B);
    assert_int_equal(pitwall_crc8((const uint8_t[]){0, 0, 0, 0}, 4), 0x59);
    assert_int_equal(pitwall_crc8((const uint8_t[]){0xF2, 0x01, 0x83}, 3), 0x37);
}

TEST(frames_have_the_documented_layout)
{
    const uint8_t expected[] = {2, 50, 9, 0x78, 0x56, 0x34, 0x12};
    uint8_t request[PITWALL_FRAME_LENGTH], status[PITWALL_FRAME_LENGTH];
    pitwall_pack_request(
        &(struct pitwall_request){.command = 2, .argument = 50, .counter = 9, .token = 0x12345678},
        request);
    pitwall_pack_status(
        &(struct pitwall_status){.counter = 2, .result = 50, .request_crc = 9, .token = 0x12345678},
        status);
    assert_memory_equal(request, expected, sizeof expected);
    assert_int_equal(request[7], pitwall_crc8(expected, sizeof expected));
    assert_memory_equal(status, request, sizeof request);
}

TEST(the_status_comes_every_100_ms_and_right_after_a_command)
{
    struct bench bench = boot(1);
    assert_int_equal(bench.status.result, PITWALL_NO_RESULT);
    pass(&bench, 1010);
    assert_int_equal(bench.status_count, 11);
    struct bytes ping = compose(&bench, PITWALL_PING, 0);
    deliver(&bench, ping);
    pass(&bench, 1);
    assert_int_equal(bench.status.result, PITWALL_DONE);
    assert_int_equal(bench.status.counter, ping.data[2]);
    assert_int_equal(bench.status.request_crc, ping.data[7]);
}

TEST(corrupt_frames_change_nothing)
{
    struct bench bench = boot(1);
    struct bytes good = compose(&bench, PITWALL_DERATE, 50);
    for (unsigned first = 0; first < 64; first++) {
        for (unsigned second = first; second < 64; second++) {
            struct bytes bad = good;
            bad.data[first / 8] ^= 1U << first % 8;
            bad.data[second / 8] ^= (second != first) << second % 8;
            assert_int_equal(deliver(&bench, bad), PITWALL_NO_COMMAND);
        }
    }
    for (size_t length = 0; length < sizeof good.data; length++)
        assert_int_equal(pitwall_node_receive(&bench.node, good.data, length, &parked, bench.now),
                         PITWALL_NO_COMMAND);
    pass(&bench, 50);
    assert_int_equal(bench.status_count, 1);
    assert_int_equal(pitwall_node_derate(&bench.node), 100);
    assert_int_equal(deliver(&bench, good), PITWALL_DERATE);
}

TEST(a_lost_acknowledgement_does_not_apply_a_command_twice)
{
    struct bench bench = boot(1);
    struct bytes buzz = compose(&bench, PITWALL_TEST_BUZZER, 0);
    assert_int_equal(deliver(&bench, buzz), PITWALL_TEST_BUZZER);
    for (int retry = 0; retry < 3; retry++) {
        pass(&bench, 330);
        bench.status = (struct pitwall_status){0};
        assert_int_equal(deliver(&bench, buzz), PITWALL_NO_COMMAND);
        pass(&bench, 1);
        assert_true(bench.status.result == PITWALL_DONE && bench.status.counter == buzz.data[2]);
    }
    pass(&bench, 10);
    assert_false(pitwall_node_testing(&bench.node, PITWALL_TEST_BUZZER));
}

TEST(a_refused_frame_cannot_act_later)
{
    struct bench bench = boot(1);
    struct bytes reset = compose(&bench, PITWALL_ESO_RESET, 0);
    bench.car.cause_gone = false;
    assert_int_equal(deliver(&bench, reset), PITWALL_NO_COMMAND);
    bench.car.cause_gone = true;
    assert_int_equal(deliver(&bench, reset), PITWALL_NO_COMMAND);
    pass(&bench, 1);
    assert_int_equal(bench.status.result, PITWALL_CAUSE_PRESENT);
    assert_int_equal(send_command(&bench, PITWALL_PING, 0), PITWALL_DONE);
    assert_int_equal(deliver(&bench, reset), PITWALL_NO_COMMAND);
}

TEST(a_replayed_log_does_nothing_in_this_boot_or_another)
{
    struct bytes log[300];
    struct bench first = boot(1);
    for (size_t i = 0; i < COUNT_OF(log); i++) {
        log[i] = compose(&first, PITWALL_ESO_RESET, 0);
        assert_int_equal(deliver(&first, log[i]), PITWALL_ESO_RESET);
        pass(&first, 20);
    }
    for (uint32_t seed = 1; seed <= 20; seed++) {
        struct bench bench = seed == 1 ? first : boot(seed);
        for (size_t i = 0; i < COUNT_OF(log); i++) {
            assert_int_equal(deliver(&bench, log[i]), PITWALL_NO_COMMAND);
            pass(&bench, 20);
        }
    }
}

TEST(a_stale_frame_displaces_neither_an_answer_nor_the_token)
{
    struct bench other = boot(2), bench = boot(1);
    assert_int_equal(send_command(&bench, PITWALL_DERATE, 70), PITWALL_DONE);
    struct pitwall_status before = bench.status;
    deliver(&bench, compose(&other, PITWALL_DERATE, 10));
    pass(&bench, 1);
    assert_int_equal(bench.status.result, PITWALL_STALE_TOKEN);
    pass(&bench, 100);
    assert_true(bench.status.result == PITWALL_DONE && bench.status.token == before.token);
    assert_int_equal(bench.status.request_crc, before.request_crc);
    assert_int_equal(pitwall_node_derate(&bench.node), 70);
}

TEST(a_frame_lives_across_one_rotation_and_at_most_2_s)
{
    for (uint32_t wait = 0; wait <= 2500; wait += 50) {
        for (int polled = 0; polled < 2; polled++) {
            struct bench bench = boot(1);
            struct bytes ping = compose(&bench, PITWALL_PING, 0);
            if (polled)
                pass(&bench, wait);
            else
                bench.now += wait;
            assert_int_equal(deliver(&bench, ping),
                             wait < 2000 ? PITWALL_PING : PITWALL_NO_COMMAND);
        }
    }
}

TEST(a_command_revokes_the_previous_token_too)
{
    struct bench bench = boot(1);
    bench.status.counter = 7;
    struct bytes early = compose(&bench, PITWALL_DERATE, 10);
    pass(&bench, 1100);
    assert_int_equal(send_command(&bench, PITWALL_PING, 0), PITWALL_DONE);
    assert_int_equal(deliver(&bench, early), PITWALL_NO_COMMAND);
}

TEST(each_refusal_has_its_reason)
{
    static const struct {
        unsigned command, argument;
        struct pitwall_conditions car;
        enum pitwall_result result;
    } cases[] = {
        {.command = 0, .result = PITWALL_UNSUPPORTED},
        {.command = 200, .result = PITWALL_UNSUPPORTED},
        {.command = PITWALL_DERATE, .argument = 101, .result = PITWALL_BAD_ARGUMENT},
        {.command = PITWALL_PING, .argument = 1, .result = PITWALL_BAD_ARGUMENT},
        {.command = PITWALL_PING, .result = PITWALL_MOVING},
        {.command = PITWALL_OPEN_LOOP, .result = PITWALL_MOVING},
        {.command = PITWALL_TEST_COOLING, .result = PITWALL_MOVING},
        {.command = PITWALL_TEST_LAMP,
         .car = {.standstill = true, .relays_open = true},
         .result = PITWALL_TS_NOT_OFF},
        {.command = PITWALL_TEST_BUZZER,
         .car = {.standstill = true, .bus_under_60v = true},
         .result = PITWALL_TS_NOT_OFF},
        {.command = PITWALL_ESO_RESET, .car.bus_under_60v = true, .result = PITWALL_CAUSE_PRESENT},
        {.command = PITWALL_ESO_RESET, .car.cause_gone = true, .result = PITWALL_BUS_LIVE},
    };
    struct bench bench = boot(1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bench.car = cases[i].car;
        assert_int_equal(send_command(&bench, cases[i].command, cases[i].argument),
                         cases[i].result);
    }
    bench.car = parked;
    bench.status.counter--;
    assert_int_equal(send_command(&bench, PITWALL_PING, 0), PITWALL_SAME_COUNTER);
    pitwall_node_init(&bench.node, PITWALL_ACCEPTS(PITWALL_PING), 2, bench.now);
    pass(&bench, 1);
    assert_int_equal(send_command(&bench, PITWALL_ESO_RESET, 0), PITWALL_UNSUPPORTED);
}

TEST(a_derate_deepens_on_the_move_but_lifts_only_at_a_standstill)
{
    struct bench bench = boot(1);
    bench.car.standstill = false;
    assert_int_equal(send_command(&bench, PITWALL_DERATE, 60), PITWALL_DONE);
    assert_int_equal(send_command(&bench, PITWALL_DERATE, 40), PITWALL_DONE);
    assert_int_equal(send_command(&bench, PITWALL_DERATE, 41), PITWALL_MOVING);
    assert_int_equal(pitwall_node_derate(&bench.node), 40);
    bench.car.standstill = true;
    assert_int_equal(send_command(&bench, PITWALL_DERATE, 100), PITWALL_DONE);
    assert_int_equal(pitwall_node_derate(&bench.node), 100);
}

TEST(a_test_ends_when_its_precondition_does)
{
    struct bench bench = boot(1);
    assert_int_equal(send_command(&bench, PITWALL_TEST_LAMP, 0), PITWALL_DONE);
    assert_int_equal(send_command(&bench, PITWALL_TEST_COOLING, 0), PITWALL_DONE);
    bench.car.relays_open = false;
    pass(&bench, 1);
    assert_false(pitwall_node_testing(&bench.node, PITWALL_TEST_LAMP));
    assert_true(pitwall_node_testing(&bench.node, PITWALL_TEST_COOLING));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_crc_is_sae_j1850),
        cmocka_unit_test(frames_have_the_documented_layout),
        cmocka_unit_test(the_status_comes_every_100_ms_and_right_after_a_command),
        cmocka_unit_test(corrupt_frames_change_nothing),
        cmocka_unit_test(a_lost_acknowledgement_does_not_apply_a_command_twice),
        cmocka_unit_test(a_refused_frame_cannot_act_later),
        cmocka_unit_test(a_replayed_log_does_nothing_in_this_boot_or_another),
        cmocka_unit_test(a_stale_frame_displaces_neither_an_answer_nor_the_token),
        cmocka_unit_test(a_frame_lives_across_one_rotation_and_at_most_2_s),
        cmocka_unit_test(a_command_revokes_the_previous_token_too),
        cmocka_unit_test(each_refusal_has_its_reason),
        cmocka_unit_test(a_derate_deepens_on_the_move_but_lifts_only_at_a_standstill),
        cmocka_unit_test(a_test_ends_when_its_precondition_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
