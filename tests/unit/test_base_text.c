/* Strings, encodings, JSON, arrays and time. The byte sequences are from the Unicode standard. */
#include "unit.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"

#define BYTES(literal) literal, sizeof(literal) - 1

TEST(truncation_keeps_characters_whole)
{
    static const char *const kept[] = {"", "a", "a", "aΩ", "aΩ", "aΩ", "aΩ€"};
    for (size_t size = 1; size <= COUNT_OF(kept); size++) {
        char *out = allocate(size, 1);
        text_copy(out, size, "aΩ€");
        assert_string_equal(out, kept[size - 1]);
        free(out);
    }
    char line[6] = "84 k";
    text_append(line, sizeof line, "%s", "Ω");
    assert_string_equal(line, "84 k");
    text_append(line, sizeof line, "%d", 123);
    assert_string_equal(line, "84 k1");
}

TEST(cleaning_leaves_nothing_that_steers_a_terminal)
{
    char escapes[] = "a\x1B[2J\tb\r\n\x7F\xC2\x9B°C";
    text_clean(escapes);
    assert_string_equal(escapes, "a?[2J b  ??°C");
    char reversed[] = {'a', '\xE2', '\x80', '\xAE', 'b', '\xFF', '\0'};
    text_clean(reversed);
    assert_string_equal(reversed, "a?b?");
}

TEST(an_error_is_one_clean_line_and_may_quote_itself)
{
    struct error error;
    assert_false(FAIL(&error, "bad %s", "\x1B\nname"));
    error_set(&error, "car.json: %s", error.text);
    assert_string_equal(error.text, "car.json: bad ? name");
}

TEST(only_well_formed_utf8_decodes)
{
    uint32_t character;
    assert_int_equal(text_next_character(BYTES("\xF4\x8F\xBF\xBF"), &character), 4);
    assert_int_equal(character, 0x10FFFF);
    static const char *const broken[] = {"\x80",         "\xC0\xAF",         "\xE0\x9F\xBF",
                                         "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82",
                                         "\xC3("};
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        assert_int_equal(text_next_character(broken[i], strlen(broken[i]), &character), 0);
}

static void assert_decodes(const char *bytes, size_t length, const char *expected)
{
    size_t text_length;
    char *text = text_from_bytes(bytes, length, &text_length);
    assert_string_equal(text, expected);
    assert_int_equal(text_length, strlen(expected));
    free(text);
}

TEST(every_encoding_gives_the_same_text)
{
    assert_decodes(BYTES("5°€"), "5°€");
    assert_decodes(BYTES("\xEF\xBB\xBF\x35°€"), "5°€");
    assert_decodes(BYTES("5\xB0\x80"), "5°€");
    assert_decodes(BYTES("\xFF\xFE\x35\0\xB0\0\xAC\x20"), "5°€");
    assert_decodes(BYTES("\xFE\xFF\0\x35\0\xB0\x20\xAC"), "5°€");
    assert_decodes(BYTES("5\0\xB0\0\xAC\x20"), "5°€");
    assert_decodes(BYTES("\0\x35\0\xB0\x20\xAC"), "5°€");
    assert_decodes(BYTES(""), "");
}

TEST(surrogates_pair_up_or_are_replaced)
{
    assert_decodes(BYTES("\xFE\xFF\xD8\x34\xDD\x1E"), "\U0001D11E");
    assert_decodes(BYTES("\xFE\xFF\xD8\x34\0x"), "\uFFFDx");
}

TEST(numbers_in_names_sort_by_value)
{
    static const char *const sorted[] = {
        "Cell",     "Cell1",     "Cell02",  "Cell10",
        "Cell10_9", "Cell10_10", "Cell100", "Cell99999999999999999999999",
        "Temp1"};
    for (size_t a = 0; a < COUNT_OF(sorted); a++) {
        for (size_t b = 0; b < COUNT_OF(sorted); b++) {
            int order = text_natural_compare(sorted[a], sorted[b]);
            assert_int_equal(order < 0, a < b);
            assert_int_equal(order > 0, a > b);
        }
    }
}

TEST(a_number_is_the_whole_text_and_finite)
{
    double number;
    assert_true(text_to_number("-2.5e3", &number));
    assert_near(number, -2500, 0);
    static const char *const refused[] = {"", "2,5", "3s", "nan", "inf", "1e999"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(text_to_number(refused[i], &number));
}

static const char *suggest(const char *typed)
{
    static const char *const names[] = {"relay", "replay", "record", "PackVoltage"};
    struct suggestion suggestion = {.typed = typed};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        suggestion_offer(&suggestion, names[i]);
    return suggestion.best ? suggestion.best : "nothing";
}

TEST(a_suggestion_is_the_nearest_name_if_any_is_near)
{
    assert_string_equal(suggest("repplay"), "replay");
    assert_string_equal(suggest("pack_voltage"), "PackVoltage");
    assert_string_equal(suggest("banana"), "nothing");
}

TEST(json_may_have_comments_and_trailing_commas)
{
    struct error error;
    cJSON *root =
        json_parse("{ // one\n\"url\": \"a//b,]\\\"\", /* two */ \"list\": [1, 2, /**/],\n"
                   "\"none\": null,}",
                   "car.json", &error);
    assert_string_equal(cJSON_GetStringValue(json_member(root, "url")), "a//b,]\"");
    assert_int_equal(cJSON_GetArraySize(json_member(root, "list")), 2);
    assert_null(json_member(root, "none"));
    assert_null(json_member(root, "URL"));
    assert_null(json_member(NULL, "url"));
    cJSON_Delete(root);
}

TEST(broken_json_names_the_line_and_the_cure)
{
    static const struct {
        const char *text, *place, *cure;
    } cases[] = {
        {"{/* a\nb */\n\"a\": 1\n\"b\": 2}", "car.json:4:", "missing comma"},
        {"{\n“name”: 1}", "car.json:2:", "curly quotes"},
        {"{\"dbc\": \"C:\\cars\"}", "car.json:1:", "in a path"},
        {"[1]", "car.json:1:", "object"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        assert_null(json_parse(cases[i].text, "car.json", &error));
        assert_contains(error.text, cases[i].place);
        assert_contains(error.text, cases[i].cure);
    }
}

TEST(an_array_grows_zeroed_and_keeps_its_elements)
{
    size_t *squares = NULL, count = 0;
    for (size_t i = 0; i < 1000; i++) {
        size_t *added = APPEND(squares, count);
        assert_int_equal(*added, 0);
        *added = i * i;
    }
    assert_int_equal(count, 1000);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(squares[i], i * i);
    free(squares);
}

TEST(seconds_round_and_saturate)
{
    assert_int_equal(from_seconds(1.0000006), 1000001);
    assert_int_equal(from_seconds(-0.29), -290000);
    assert_true(from_seconds(1e300) > from_seconds(1e10) && from_seconds(1e300) < -NEVER);
    assert_true(from_seconds(-INFINITY) > NEVER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(truncation_keeps_characters_whole),
        cmocka_unit_test(cleaning_leaves_nothing_that_steers_a_terminal),
        cmocka_unit_test(an_error_is_one_clean_line_and_may_quote_itself),
        cmocka_unit_test(only_well_formed_utf8_decodes),
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(surrogates_pair_up_or_are_replaced),
        cmocka_unit_test(numbers_in_names_sort_by_value),
        cmocka_unit_test(a_number_is_the_whole_text_and_finite),
        cmocka_unit_test(a_suggestion_is_the_nearest_name_if_any_is_near),
        cmocka_unit_test(json_may_have_comments_and_trailing_commas),
        cmocka_unit_test(broken_json_names_the_line_and_the_cure),
        cmocka_unit_test(an_array_grows_zeroed_and_keeps_its_elements),
        cmocka_unit_test(seconds_round_and_saturate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
