/* Commands reach the simulated cars as frames, and are judged from frames. */
#include "base/memory.h"
#include "node/pitwall_node.h"
#include "sim_trace.h"
#include "unit.h"

#define PARKED "{\"steps\": []}"

static struct pitwall_status latest_status(const struct trace *trace)
{
    const struct frame *frame = trace_latest(trace, "PitwallStatus");
    struct pitwall_status status;
    assert_true(pitwall_unpack_status(frame->data, frame->length, &status));
    return status;
}

static struct frame compose(const struct trace *trace, enum pitwall_command command,
                            uint8_t argument)
{
    struct pitwall_status status = latest_status(trace);
    struct frame frame = {.id = 0x6F0, .length = PITWALL_FRAME_LENGTH};
    pitwall_pack_request(&(struct pitwall_request){.command = command,
                                                   .argument = argument,
                                                   .counter = status.counter + 1,
                                                   .token = status.token},
                         frame.data);
    return frame;
}

static enum pitwall_result deliver(struct trace *trace, const struct frame *frame)
{
    assert_true(sim_listens_to(trace->sim, frame));
    sim_receive(trace->sim, frame);
    trace_run(trace, 0.004);
    struct pitwall_status status = latest_status(trace);
    assert_true(status.counter == frame->data[2] && status.request_crc == frame->data[7]);
    trace_run(trace, 0.2);
    return status.result;
}

static enum pitwall_result command(struct trace *trace, enum pitwall_command command,
                                   uint8_t argument)
{
    struct frame frame = compose(trace, command, argument);
    return deliver(trace, &frame);
}

static void operate(struct trace *trace, const char *control, double seconds)
{
    assert_true(sim_operate(trace->sim, control));
    trace_run(trace, seconds);
}

TEST(a_reset_waits_for_the_cause_and_the_bus_and_then_for_start)
{
    struct trace *trace = trace_open("fs400",
                                     "{\"steps\": [{\"at\": 1, \"press\": \"start\"}, {\"at\": 3, "
                                     "\"on\": \"imd\", \"for\": 1}]}",
                                     1);
    trace_run(trace, 3.5);
    assert_int_equal(command(trace, PITWALL_ESO_RESET, 0), PITWALL_CAUSE_PRESENT);
    trace_run(trace, 0.5);
    assert_int_equal(command(trace, PITWALL_ESO_RESET, 0), PITWALL_BUS_LIVE);
    trace_run(trace, 2);
    assert_true(trace_over(trace, "Sdc_TSMS", 3.1, trace->now).highest == 0);
    assert_int_equal(command(trace, PITWALL_ESO_RESET, 0), PITWALL_DONE);
    trace_run(trace, 3);
    assert_true(trace_now(trace, "Sdc_TSMS") == 1);
    assert_true(trace_over(trace, "Air1Command", 3.5, trace->now).highest == 0);
    operate(trace, "start", 2);
    assert_true(trace_now(trace, "Air2Aux") == 1);
    trace_free(trace);
}

TEST(derate_50_halves_the_limit_on_every_car)
{
    static const struct {
        const char *name;
        double amps;
    } cars[] = {
        {"fs400", 160}, {"fsae180", 220}, {"fsae88", 200}, {"orion102", 250}, {"solar137", 130}};
    for (size_t i = 0; i < COUNT_OF(cars); i++) {
        struct trace *trace = trace_open(cars[i].name, "normal", 1);
        trace_run(trace, 1);
        assert_near(trace_now(trace, "DischargeLimit"), cars[i].amps, 0);
        assert_int_equal(command(trace, PITWALL_DERATE, 50), PITWALL_DONE);
        assert_near(trace_now(trace, "DischargeLimit"), cars[i].amps / 2, 0);
        trace_run(trace, 7);
        assert_int_equal(command(trace, PITWALL_DERATE, 100), PITWALL_MOVING);
        trace_run(trace, 20);
        assert_true(trace_over(trace, "PackCurrent", 0, 28).highest < cars[i].amps / 2);
        assert_int_equal(command(trace, PITWALL_DERATE, 100), PITWALL_DONE);
        assert_near(trace_now(trace, "DischargeLimit"), cars[i].amps, 0);
        trace_free(trace);
    }
}

TEST(an_old_reset_does_not_release_a_new_latch)
{
    struct trace *trace = trace_open("fs400", PARKED, 1);
    trace_run(trace, 1);
    struct frame reset = compose(trace, PITWALL_ESO_RESET, 0);
    assert_int_equal(deliver(trace, &reset), PITWALL_DONE);
    operate(trace, "imd", 0.1);
    operate(trace, "imd", 0.1);
    assert_int_equal(deliver(trace, &reset), PITWALL_DONE); /* the old answer, again */
    assert_true(trace_now(trace, "ImdLatched") == 1);

    /* The same moment of the next boot. */
    operate(trace, "power-cycle", 1.8);
    operate(trace, "imd", 0.1);
    operate(trace, "imd", 0.11);
    sim_receive(trace->sim, &reset);
    trace_run(trace, 0.2);
    assert_true(trace_rise(trace, "NodeResult", PITWALL_STALE_TOKEN, 0) < trace->now);
    assert_true(trace_now(trace, "ImdLatched") == 1);
    trace_free(trace);
}

TEST(each_test_drives_its_output_and_ends_by_itself)
{
    static const struct {
        enum pitwall_command command;
        const char *signal;
        double during, seconds;
    } tests[] = {{PITWALL_TEST_LAMP, "LampTest", 1, 3},
                 {PITWALL_TEST_BUZZER, "Buzzer", 1, 1},
                 {PITWALL_TEST_COOLING, "CoolingPump", 1, 10},
                 {PITWALL_OPEN_LOOP, "Sdc_TSMS", 0, 2}};
    for (size_t i = 0; i < COUNT_OF(tests); i++) {
        struct trace *trace = trace_open("fs400", PARKED, 1);
        trace_run(trace, 1);
        assert_int_equal(command(trace, tests[i].command, 0), PITWALL_DONE);
        trace_run(trace, 11);
        assert_true(trace_at(trace, tests[i].signal, 0.9 + tests[i].seconds) == tests[i].during);
        assert_true(trace_at(trace, tests[i].signal, 1.15 + tests[i].seconds) != tests[i].during);
        assert_true(trace_over(trace, "Air1Command", 0, trace->now).highest == 0);
        trace_free(trace);
    }
}

TEST(the_node_refuses_what_the_car_is_not_fit_for)
{
    struct trace *trace = trace_open("solar137", "normal", 1);
    trace_run(trace, 1);
    assert_int_equal(command(trace, PITWALL_TEST_COOLING, 0), PITWALL_UNSUPPORTED);
    trace_run(trace, 1);
    assert_int_equal(command(trace, PITWALL_TEST_LAMP, 0), PITWALL_TS_NOT_OFF);
    trace_run(trace, 6);
    assert_int_equal(command(trace, PITWALL_OPEN_LOOP, 0), PITWALL_MOVING);
    trace_free(trace);
}

TEST(fs400_answers_a_command_in_its_own_protocol)
{
    struct trace *trace = trace_open("fs400", PARKED, 1);
    trace_run(trace, 0.2);
    assert_true(trace_now(trace, "Brightness") == 80);
    struct frame request = {.id = 0x6E0, .length = 1, .data = {35}};
    assert_true(sim_listens_to(trace->sim, &request));
    sim_receive(trace->sim, &request);
    trace_run(trace, 0.2);
    assert_true(trace_now(trace, "Brightness") == 35);
    assert_false(sim_listens_to(trace->sim, trace_latest(trace, "PitwallStatus")));
    assert_false(sim_listens_to(trace->sim, trace_latest(trace, "SafetyLoop")));
    trace_free(trace);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reset_waits_for_the_cause_and_the_bus_and_then_for_start),
        cmocka_unit_test(derate_50_halves_the_limit_on_every_car),
        cmocka_unit_test(an_old_reset_does_not_release_a_new_latch),
        cmocka_unit_test(each_test_drives_its_output_and_ends_by_itself),
        cmocka_unit_test(the_node_refuses_what_the_car_is_not_fit_for),
        cmocka_unit_test(fs400_answers_a_command_in_its_own_protocol),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
