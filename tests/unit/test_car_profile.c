/* Profiles: every key of format 1, and what a wrong one is told. */
#include "car_rig.h"

TEST(format_1_with_every_key_still_loads)
{
    struct error error;
    char *path = fixture_path("every-key.json");
    struct profile *profile = insist(profile_load(path, &error), &error);
    assert_int_equal(profile->warning_count, 0);
    for (enum role role = ROLE_NONE + 1; role < ROLE_COUNT; role++)
        if (!profile_has(profile, role))
            fail_msg("the fixture lacks %s", role_specs[role].key);
    for (enum figure figure = 0; figure < FIGURE_COUNT; figure++)
        if (isnan(profile->figures[figure]) ||
            profile->figures[figure] == figure_specs[figure].fallback)
            fail_msg("the fixture lacks %s", figure_specs[figure].key);
    assert_int_equal(profile->cells.counts[CELL_VOLTS], 4);
    assert_int_equal(profile->cells.counts[CELL_CELSIUS], 5);
    assert_int_equal(profile->cells.segments[0], 3);
    assert_int_equal(profile->faults[1].reset, RESET_POWER_CYCLE);
    assert_string_equal(profile->book.rules[CHECK_TSAL_FLASH].number, "Team 3.1");
    assert_false(profile->book.rules[CHECK_CURRENT].applies);
    assert_near(profile_precharge_target(profile), 0.96, 0);
    assert_near(profile_max_celsius(profile), 55, 0);
    assert_true(profile_is_guessed(profile, "cooling.running"));
    assert_false(profile_is_guessed(profile, "tractive.bus_voltage"));
    profile_free(profile);
    free(path);
}

TEST(codes_come_out_in_words)
{
    struct car *car = open_car("\"codes\": [{\"name\": \"BMS\", \"signal\": \"Code\", \"data\": "
                               "\"CodeData\", \"file\": \"every-key-codes.csv\"},"
                               "{\"name\": \"Drive\", \"signal\": \"ErrorBits\", \"bits\": {\"0\": "
                               "\"Overvoltage\", \"63\": \"Resolver\"}},"
                               "{\"name\": \"Mode\", \"signal\": \"State\"}]");
    for (int repeat = 0; repeat < 2; repeat++) {
        car_feed(car, &(struct frame){.id = 263, .length = 8, .data = {7, 22}});
        car_feed(car, &(struct frame){.id = 264, .length = 8, .data = {1, [7] = 0x80}});
        send_signal(car, 0, "State", 4);
    }
    assert_int_equal(car->state->events.total, 4);
    assert_string_equal(car->events[0].text, "BMS 7: Cell 22 is low");
    assert_string_equal(car->events[1].text, "Drive bit 0: Overvoltage");
    assert_string_equal(car->events[2].text, "Drive bit 63: Resolver");
    assert_string_equal(car->events[3].text, "Mode 4: Stopping");
    close_car(car);
}

TEST(errors_name_the_key_and_the_cure)
{
    static const struct {
        const char *keys, *message;
    } cases[] = {
        {"\"rules\": \"fsae\"", "rules: \"fsae\" is none of \"fsae-2026\""},
        {"\"pack\": 400", "pack: expected an object"},
        {"\"loop\": [{\"name\": \"A\"}]", "loop[0].closed: this key is missing"},
        {"\"cells\": {\"voltages\": \"Cel*x\"}", "cells.voltages: no signal matches"},
        {"\"cells\": {\"voltages\": \"Cell?\", \"segments\": [3, 3]}", "add up to 6"},
        {"\"cells\": {\"min_volts\": 4.2, \"max_volts\": 2.5}", "must be under cells.max_volts"},
        {"\"cells\": {\"min_volts\": \"2,5\"}", "a point as the decimal mark"},
        {"\"tractive\": {\"precharge\": {\"target\": 95}}", "tractive.precharge.target: 95 is out"},
        {"\"on_change\": [\"Code\"]", "Codes"},
        {"\"rule_overrides\": {\"powr\": false}", "did you mean 'power'"},
        {"\"name\": \"A\", \"name\": \"B\"", "given twice"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        assert_null(bind_keys(cases[i].keys, &error));
        assert_contains(error.text, cases[i].message);
    }
}

TEST(a_mistyped_key_gets_a_warning)
{
    struct car *car = open_car("\"tractive\": {\"bus_votlage\": \"BusVolts\"}, \"_note\": 1");
    assert_int_equal(car->profile->warning_count, 1);
    assert_contains(car->profile->warnings[0], "did you mean \"bus_voltage\"");
    close_car(car);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(format_1_with_every_key_still_loads),
        cmocka_unit_test(codes_come_out_in_words),
        cmocka_unit_test(errors_name_the_key_and_the_cure),
        cmocka_unit_test(a_mistyped_key_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
