/* The published figures of the five designs, measured from decoded frames alone. */
#include "sim_trace.h"
#include "unit.h"

enum { SEEDS = 3 };

/* Within 2 %, or one period of the message that carries it. */
#define assert_figure(value, expected, period)                                                     \
    assert_near(value, expected, fmax(0.02 * (expected), period))

/* From the precharge relay's closing until the bus has this share of the pack's voltage. */
static double seconds_to(const struct trace *trace, const char *relay, const char *bus,
                         double share)
{
    double start = trace_rise(trace, relay, 1, 0);
    double pack = trace_over(trace, "PackVoltage", 0, start).mean;
    return trace_rise(trace, bus, share * pack, start) - start;
}

TEST(fsae180_precharges_to_90_percent_in_1_19_s)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_open("fsae180", "normal", seed);
        trace_run(trace, 4);
        assert_figure(seconds_to(trace, "PrechargeRelayAux", "DcBusVoltage", 0.9), 1.19, 0.01);
        trace_free(trace);
    }
}

TEST(fsae180_discharges_from_220_v_to_12_v_in_5_12_s)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_whole("fsae180", "bench-discharge", seed);
        double start = trace_fall(trace, "AirPositiveAux", 0, 5);
        assert_figure(trace_at(trace, "DcBusVoltage", start - 0.05), 220, 0);
        assert_figure(trace_fall(trace, "DcBusVoltage", 60, start) - start, 2.29, 0.01);
        assert_figure(trace_fall(trace, "DcBusVoltage", 12, start) - start, 5.12, 0.01);
        trace_free(trace);
    }
}

TEST(fsae180_imd_tests_itself_every_five_minutes_without_opening_the_loop)
{
    struct trace *trace = trace_whole("fsae180", "{\"duration\": 303, \"steps\": []}", 1);
    assert_figure(trace_rise(trace, "ImdSelfTest", 1, 2), 300, 0);
    assert_true(trace_over(trace, "Sdc_TSMS", 2, 303).lowest == 1);
    trace_free(trace);
}

TEST(fsae88_precharges_to_96_percent_in_3_s)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_open("fsae88", "normal", seed);
        trace_run(trace, 6);
        assert_figure(seconds_to(trace, "PrechargeRelayAux", "LinkVoltage", 0.96), 3, 0.02);
        trace_free(trace);
    }
}

TEST(fsae88_bspd_opens_both_relays_within_1_s_and_holds_for_10_s)
{
    struct trace *trace = trace_whole("fsae88", "bspd-trip", 1);
    double both = trace_rise(trace, "BspdBraking", 1, 8);
    double trip = trace_fall(trace, "Sdc_BSPD", 0, both);
    assert_true(trace_at(trace, "Throttle", both) > 25);
    assert_true(trace_fall(trace, "AirNegativeAux", 0, both) < both + 1);
    assert_true(trace_fall(trace, "AirPositiveAux", 0, both) < both + 1);
    assert_figure(trace_rise(trace, "Sdc_TSMS", 1, trip) - trip, 10, 0.01);
    assert_true(trace_over(trace, "AirNegativeAux", both + 1, trace->now).highest == 0);
    trace_free(trace);
}

TEST(fsae88_bspd_holds_on_while_its_cause_stands)
{
    struct trace *trace =
        trace_whole("fsae88", "{\"duration\": 15, \"steps\": [{\"at\": 1, \"on\": \"bspd\"}]}", 1);
    assert_true(trace_over(trace, "Sdc_BSPD", 2, 15).highest == 0);
    trace_free(trace);
}

TEST(orion102_draws_1_02_a_and_reaches_90_percent_in_0_23_s)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_open("orion102", "normal", seed);
        trace_run(trace, 3);
        double start = trace_rise(trace, "K1Aux", 1, 0);
        double pack = trace_over(trace, "PackVoltage", 0, start).mean;
        /* The first frame comes up to a period late. The current falls as the bus rises. */
        double inrush = trace_at(trace, "PrechargeCurrent", start) * pack /
                        (pack - trace_at(trace, "BusVoltage", start));
        assert_figure(inrush, 1.02, 0);
        assert_figure(seconds_to(trace, "K1Aux", "BusVoltage", 0.9), 0.23, 0.011);
        double closed = trace_rise(trace, "K2Aux", 1, 0);
        assert_near(trace_fall(trace, "K1Aux", 0, start) - closed, 0.06, 0.05);
        trace_free(trace);
    }
}

TEST(orion102_faults_without_90_percent_in_3_s_and_stays_disabled)
{
    struct trace *trace = trace_open("orion102", "precharge-leak", 1);
    trace_run(trace, 7);
    double start = trace_rise(trace, "K1Aux", 1, 0);
    assert_figure(trace_rise(trace, "PrechargeFault", 1, 0) - start, 3, 0.01);
    assert_true(sim_operate(trace->sim, "precharge-leak") && sim_operate(trace->sim, "start"));
    trace_run(trace, 2);
    assert_true(trace_over(trace, "K1Aux", 6, 9).highest == 0);
    assert_true(trace_over(trace, "K2Aux", 0, 9).highest == 0);
    trace_free(trace);
}

TEST(fs400_closes_its_airs_at_2_41_s_and_3_42_s)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_open("fs400", "normal", seed);
        trace_run(trace, 4);
        assert_figure(trace_rise(trace, "StartButton", 1, 0), 1.96, 0.01);
        assert_figure(trace_rise(trace, "Air1Aux", 1, 0), 2.41, 0.01);
        assert_figure(trace_rise(trace, "PrechargeRelayAux", 1, 0), 2.41, 0.01);
        assert_figure(trace_rise(trace, "Air2Aux", 1, 0), 3.42, 0.01);
        assert_figure(seconds_to(trace, "PrechargeRelayAux", "BusVoltage", 0.95), 1.01, 0.01);
        trace_free(trace);
    }
}

static double air_delay(const char *scenario)
{
    struct trace *trace = trace_whole("fs400", scenario, 1);
    double dropped = trace_fall(trace, "Rfe", 0, 5);
    double delay = trace_fall(trace, "Air2Aux", 0, 5) - dropped;
    assert_true(trace_fall(trace, "Air1Aux", 0, 5) == trace_fall(trace, "Air2Aux", 0, 5));
    trace_free(trace);
    return delay;
}

TEST(fs400_opens_its_airs_200_ms_after_the_field_enable)
{
    assert_figure(air_delay("normal"), 0.2, 0.01);
    assert_figure(air_delay("estop"), 0.2, 0.01);
    assert_figure(air_delay("slow-airs"), 0.28, 0.01);
}

TEST(fs400_loop_stays_open_until_the_reset_at_4_95_s)
{
    struct trace *trace = trace_whole("fs400", "imd-trip", 1);
    assert_figure(trace_fall(trace, "Sdc_TSMS", 0, 1), 2.1, 0.01);
    assert_figure(trace_rise(trace, "Sdc_IMD", 1, 2.2), 4.2, 0.01);
    assert_figure(trace_rise(trace, "Sdc_TSMS", 1, 2.2), 4.95, 0.01);
    assert_true(trace_over(trace, "Air1Aux", 2.4, trace->now).highest == 0);
    trace_free(trace);
}

TEST(fs400_bspd_ignores_a_short_press_and_needs_a_power_cycle)
{
    struct trace *trace = trace_whole("fs400", "bspd-trip", 1);
    assert_figure(trace_rise(trace, "BspdBraking", 1, 0), 2.2, 0.01);
    double held = trace_rise(trace, "BspdBraking", 1, 3);
    assert_figure(held, 5.1, 0.01);
    assert_figure(trace_fall(trace, "Sdc_BSPD", 0, 0) - held, 0.3, 0.011);
    assert_true(trace_over(trace, "ResetButton", 6, trace->now).highest == 1);
    assert_true(trace_now(trace, "Sdc_BSPD") == 0);
    assert_true(sim_operate(trace->sim, "power-cycle"));
    trace_run(trace, 2);
    assert_true(trace_now(trace, "Sdc_TSMS") == 1);
    trace_free(trace);
}

TEST(fs400_tsal_flashes_at_4_hz_and_half_duty)
{
    struct trace *trace = trace_open("fs400", "normal", 1);
    trace_run(trace, 13);
    double first = trace_rise(trace, "TsalRed", 1, 0), last = first;
    for (int flash = 0; flash < 40; flash++)
        last = trace_rise(trace, "TsalRed", 1, trace_fall(trace, "TsalRed", 0, last));
    assert_figure(40 / (last - first), 4, 0);
    assert_near(trace_over(trace, "TsalRed", first, last).mean, 0.5, 0.04);
    assert_true(trace_over(trace, "TsalGreen", 0, 2.4).lowest == 1);
    assert_true(trace_over(trace, "TsalGreen", 2.43, 13).highest == 0);
    trace_free(trace);
}

TEST(fs400_cools_from_45_c_and_stops_the_inverter_at_60_c)
{
    struct trace *trace = trace_whole("fs400", "motor-overheat", 1);
    assert_figure(trace_at(trace, "MotorTemperature", trace_rise(trace, "CoolingPump", 1, 0)), 45,
                  0);
    assert_figure(trace_at(trace, "MotorTemperature", trace_fall(trace, "Run", 0, 5)), 60, 0);
    trace_free(trace);
}

TEST(fs400_lv_battery_follows_its_curve)
{
    struct trace *trace = trace_open("fs400", "normal", 1);
    trace_run(trace, 6);
    assert_figure(trace_at(trace, "LvVoltage", 2), 12.8, 0);
    assert_figure(trace_at(trace, "LvCurrent", 2), 1.13, 0);
    assert_figure(trace_at(trace, "LvCurrent", 6), 3.275, 0);
    trace_free(trace);
    trace = trace_whole("fs400", "{\"set\": {\"lv\": {\"soc\": 20}}, \"steps\": []}", 1);
    assert_figure(trace_now(trace, "LvVoltage"), 11.4, 0);
    trace_free(trace);
}

TEST(solar137_precharges_to_95_percent_in_3_s_and_in_order)
{
    struct trace *trace = trace_open("solar137", "normal", 1);
    trace_run(trace, 6);
    /* The controller rounds to 0.5 V, which is 70 ms at this point of the curve. */
    double start = trace_rise(trace, "PrechargeRelayAux", 1, 0);
    double pack = trace_over(trace, "PackVoltage", 0, start).mean;
    double one_tau = trace_rise(trace, "ControllerVoltage", 0.6 * pack, 0);
    double tau = (one_tau - start) / -log(1 - trace_at(trace, "ControllerVoltage", one_tau) / pack);
    assert_figure(tau * -log(0.05), 3, 0.1);
    assert_figure(seconds_to(trace, "PrechargeRelayAux", "ControllerVoltage", 0.95), 3, 0.1);
    assert_true(trace_rise(trace, "NegativeAux", 1, 0) < start);
    assert_true(trace_rise(trace, "PositiveAux", 1, 0) > start + 3);
    assert_true(trace_fall(trace, "PrechargeRelayAux", 0, start) >
                trace_rise(trace, "PositiveAux", 1, 0));
    trace_free(trace);
}

static void assert_precharge_fault(const char *scenario, const char *label, double seconds)
{
    struct trace *trace = trace_whole("solar137", scenario, 1);
    struct error error;
    const struct dbc_signal *signal =
        &trace->dbc->signals[dbc_find_signal(trace->dbc, "PrechargeFault", &error)];
    assert_string_equal(signal->labels[(size_t)trace_now(trace, "PrechargeFault")].text, label);
    assert_figure(trace_rise(trace, "PrechargeFault", 1, 0) -
                      trace_rise(trace, "PrechargeRelayAux", 1, 0),
                  seconds, 0.021);
    assert_true(trace_over(trace, "PositiveAux", 0, trace->now).highest == 0);
    trace_free(trace);
}

TEST(solar137_tells_precharge_faults_apart_by_the_curve)
{
    assert_precharge_fault("precharge-open", "No rise", 2);
    assert_precharge_fault("precharge-fast", "Too fast", 0.4 * 2.996);
    assert_precharge_fault("precharge-leak", "Timeout", 10);
    assert_precharge_fault(
        "{\"set\": {\"link.farads\": 0.02}, \"steps\": [{\"at\": 1, \"press\": \"start\"}]}",
        "No rise", 2);
}

TEST(solar137_acts_on_the_third_missed_heartbeat_of_a_critical_node)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct trace *trace = trace_whole("solar137", "heartbeat-loss", seed);
        const struct series *beats = trace_series(trace, "ThrottleAlive");
        double last = beats->samples[beats->count - 1].time;
        assert_figure(last - beats->samples[beats->count - 2].time, 0.1, 0);
        assert_near((trace_fall(trace, "Sdc_Supervisor", 0, 1) - last) / 0.1, 3.15, 0.15);
        assert_true(trace_fall(trace, "PositiveAux", 0, last) < last + 2);
        trace_free(trace);
    }
}

TEST(solar137_only_alerts_for_the_lighting_node)
{
    struct trace *trace = trace_whole("solar137", "minor-heartbeat-loss", 1);
    assert_near(trace_rise(trace, "HeartbeatAlert", 1, 0), 9.26, 0.07);
    assert_true(trace_over(trace, "PositiveAux", 6, 17).lowest == 1);
    trace_free(trace);
}

TEST(solar137_cross_checks_its_currents)
{
    struct trace *trace = trace_whole("solar137", "current-mismatch", 1);
    assert_near(trace_rise(trace, "CurrentMismatch", 1, 0), 9.8, 0.02);
    assert_true(trace_at(trace, "PositiveAux", 10) == 0);
    trace_free(trace);
}

TEST(solar137_half_throttle_is_65_a_of_130_a_and_40_a_of_80_a)
{
    struct trace *trace = trace_whole("solar137", "derating", 1);
    assert_figure(trace_over(trace, "ThrottleVoltage", 9, 14).mean, 4.7 / 2, 0);
    assert_figure(trace_at(trace, "DischargeLimit", 10), 130, 0);
    assert_figure(trace_over(trace, "PackCurrent", 9.5, 10).mean, 65, 0);
    assert_figure(trace_at(trace, "DischargeLimit", 14), 80, 0);
    assert_figure(trace_over(trace, "PackCurrent", 13, 14).mean, 40, 0);
    assert_figure(trace_over(trace, "ControllerCurrent", 13, 14).mean, 40, 0);
    trace_free(trace);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fsae180_precharges_to_90_percent_in_1_19_s),
        cmocka_unit_test(fsae180_discharges_from_220_v_to_12_v_in_5_12_s),
        cmocka_unit_test(fsae180_imd_tests_itself_every_five_minutes_without_opening_the_loop),
        cmocka_unit_test(fsae88_precharges_to_96_percent_in_3_s),
        cmocka_unit_test(fsae88_bspd_opens_both_relays_within_1_s_and_holds_for_10_s),
        cmocka_unit_test(fsae88_bspd_holds_on_while_its_cause_stands),
        cmocka_unit_test(orion102_draws_1_02_a_and_reaches_90_percent_in_0_23_s),
        cmocka_unit_test(orion102_faults_without_90_percent_in_3_s_and_stays_disabled),
        cmocka_unit_test(fs400_closes_its_airs_at_2_41_s_and_3_42_s),
        cmocka_unit_test(fs400_opens_its_airs_200_ms_after_the_field_enable),
        cmocka_unit_test(fs400_loop_stays_open_until_the_reset_at_4_95_s),
        cmocka_unit_test(fs400_bspd_ignores_a_short_press_and_needs_a_power_cycle),
        cmocka_unit_test(fs400_tsal_flashes_at_4_hz_and_half_duty),
        cmocka_unit_test(fs400_cools_from_45_c_and_stops_the_inverter_at_60_c),
        cmocka_unit_test(fs400_lv_battery_follows_its_curve),
        cmocka_unit_test(solar137_precharges_to_95_percent_in_3_s_and_in_order),
        cmocka_unit_test(solar137_tells_precharge_faults_apart_by_the_curve),
        cmocka_unit_test(solar137_acts_on_the_third_missed_heartbeat_of_a_critical_node),
        cmocka_unit_test(solar137_only_alerts_for_the_lighting_node),
        cmocka_unit_test(solar137_cross_checks_its_currents),
        cmocka_unit_test(solar137_half_throttle_is_65_a_of_130_a_and_40_a_of_80_a),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
