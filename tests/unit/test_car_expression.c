/* Expressions: C's arithmetic, three-valued logic, labels, and errors that point at the cure. */
#include "car_rig.h"

static double evaluate(const struct car *car, const char *text)
{
    struct expression_scope scope = profile_scope(car->profile);
    struct expression expression;
    struct error error;
    if (!expression_compile(&expression, text, &scope, &error))
        fail_msg("%s: %s", text, error.text);
    double value = expression_evaluate(&expression, &car->store, car->state->now, NULL);
    expression_free(&expression);
    return value;
}

static void assert_refused(const char *expression, const char *reason)
{
    struct error error;
    char *keys = text_printf("\"loop\": [{\"name\": \"A\", \"closed\": \"%s\"}]", expression);
    assert_null(bind_keys(keys, &error));
    assert_contains(error.text, "car.json: loop[0].closed: ");
    assert_contains(error.text, reason);
    free(keys);
}

#define assert_as_in_c(expression) assert_near(evaluate(car, #expression), expression, 1e-12)

TEST(precedence_is_that_of_c)
{
    struct car *car = open_car("");
    assert_as_in_c(2 + 3 * 4 - 10 / 4.0);
    assert_as_in_c(100 - 10 - 1);
    assert_as_in_c(-(2 + 3) * -4 % 7);
    assert_as_in_c(1.5e3 + .25 + 0x1F);
    assert_near(evaluate(car, "64 >> 1 + 2"), 8, 0);
    assert_near(evaluate(car, "6 & 3 | 8"), 10, 0);
    assert_near(evaluate(car, "6 & 2 == 2"), 0, 0);
    assert_near(evaluate(car, "1 || 0 && 0"), 1, 0);
    assert_near(evaluate(car, "!0 + 1 <= 2 != 0"), 1, 0);
    assert_near(evaluate(car, "max(abs(-3), min(9, 7, 8), 2)"), 7, 0);
    close_car(car);
}

TEST(unknown_spreads_unless_the_other_side_decides)
{
    static const char *const unknown[] = {
        "Imd",      "!Imd",        "Imd * 0",    "Imd && 1",
        "0 || Imd", "min(Imd, 1)", "Imd == Imd", "State != 'Idle'",
        "1 / 0",    "1 % 0",       "1e308 * 10"};
    struct car *car = open_car("");
    for (size_t i = 0; i < COUNT_OF(unknown); i++)
        if (!isnan(evaluate(car, unknown[i])))
            fail_msg("%s is known", unknown[i]);
    assert_near(evaluate(car, "Imd && 0"), 0, 0);
    assert_near(evaluate(car, "0 && Imd"), 0, 0);
    assert_near(evaluate(car, "Imd || 5"), 1, 0);
    assert_near(evaluate(car, "1 || Imd"), 1, 0);
    close_car(car);
}

TEST(a_stale_operand_is_unknown)
{
    struct car *car = open_car("");
    send_signal(car, 0, "Imd", 1);
    assert_near(evaluate(car, "Imd"), 1, 0);
    car_advance(car, 2 * SECOND);
    assert_true(isnan(evaluate(car, "Imd")));
    close_car(car);
}

TEST(names_labels_and_derived_channels)
{
    struct car *car =
        open_car("\"derived\": [{\"name\": \"Twice\", \"value\": \"2 * Bus.Celsius\"}]");
    send_signal(car, 0, "State", 2);
    send_signal(car, 0, "Bus.Celsius", 40);
    send_signal(car, 0, "Pack.Celsius", 25);
    assert_near(evaluate(car, "0x100.Celsius - Pack.Celsius + Twice"), 95, 0);
    assert_near(evaluate(car, "State == 'Precharge' && 'Idle' != State && State == 2"), 1, 0);
    send_signal(car, 0, "State", 99);
    assert_near(evaluate(car, "State == \"Precharge\""), 0, 0);
    close_car(car);
}

TEST(a_64_bit_word_keeps_its_low_bits)
{
    struct car *car = open_car("");
    car_feed(car, &(struct frame){.id = 264, .length = 8, .data = {5, [7] = 0x80}});
    assert_near(evaluate(car, "ErrorBits & 7"), 5, 0);
    assert_near(evaluate(car, "ErrorBits >> 2 & 1"), 1, 0);
    assert_near(evaluate(car, "ErrorBits >> 63"), 1, 0);
    close_car(car);
}

TEST(errors_name_the_key_and_the_cure)
{
    assert_refused("BusVoltz > 1", "BusVolts");
    assert_refused("Celsius", "Bus.Celsius");
    assert_refused("Celsius", "Pack.Celsius");
    assert_refused("State == 'Prechrge'", "did you mean 'Precharge'");
    assert_refused("Imd == 'Closed'", "compare it with a number");
    assert_refused("State + 1 == 'Idle'", "plain signal");
    assert_refused("State == 'Idle", "never closed");
    assert_refused("Imd = 1", "write ==");
    assert_refused("(Imd", "expected ')'");
    assert_refused("Imd Hvd", "expected an operator");
    assert_refused("sqrt(2)", "abs, min and max");
    assert_refused("min(2)", "second value");
    assert_refused("", "expected a signal or a number");
}

TEST(deep_nesting_is_refused)
{
    static const size_t depths[] = {100, 16000, 200000};
    for (const char *opener = "(!-"; *opener; opener++) {
        for (size_t i = 0; i < COUNT_OF(depths); i++) {
            char *text = allocate(depths[i] + 2, 1);
            memset(text, *opener, depths[i]);
            text[depths[i]] = '1';
            assert_refused(text, "the limit of");
            free(text);
        }
    }
}

TEST(derived_channels_cannot_blow_up)
{
    char keys[4000] = "\"derived\": [{\"name\": \"D0\", \"value\": \"Imd\"}";
    struct error error;
    for (int i = 1; i < 60; i++)
        text_append(keys, sizeof keys, ", {\"name\": \"D%d\", \"value\": \"D%d + D%d\"}", i, i - 1,
                    i - 1);
    text_append(keys, sizeof keys, "]");
    assert_null(bind_keys(keys, &error));
    assert_contains(error.text, "too many terms");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(precedence_is_that_of_c),
        cmocka_unit_test(unknown_spreads_unless_the_other_side_decides),
        cmocka_unit_test(a_stale_operand_is_unknown),
        cmocka_unit_test(names_labels_and_derived_channels),
        cmocka_unit_test(a_64_bit_word_keeps_its_low_bits),
        cmocka_unit_test(errors_name_the_key_and_the_cure),
        cmocka_unit_test(deep_nesting_is_refused),
        cmocka_unit_test(derived_channels_cannot_blow_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
