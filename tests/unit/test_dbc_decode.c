#include "base/memory.h"
#include "dbc_fixture.h"

#define REST " (1,0) [0|0] \"\" Dash\n"

/* The format's own definition, a bit at a time. Sets `bytes` to the frame length that it needs. */
static uint64_t read_bit_by_bit(const struct dbc_signal *signal, const uint8_t *data, int *bytes)
{
    uint64_t raw = 0;
    for (int i = 0, position = signal->start; i < signal->bits; i++) {
        uint64_t bit = data[position / 8] >> position % 8 & 1;
        *bytes = position / 8 + 1;
        raw = signal->big_endian ? raw << 1 | bit : raw | bit << i;
        position += !signal->big_endian ? 1 : position % 8 ? -1 : 15;
    }
    bool negative = signal->type == DBC_SIGNED && signal->bits < 64 && raw << 1 >> signal->bits;
    return negative ? raw | UINT64_MAX << signal->bits : raw;
}

static void check_layout(int start, int bits, const char *format, uint64_t *seed)
{
    char text[128];
    text_format(text, sizeof text, "BO_ 1 M: 64 X\n SG_ S : %d|%d@%s" REST, start, bits, format);
    struct dbc *dbc = load_dbc(text);
    struct frame frame;
    for (size_t i = 0; i < sizeof frame.data; i++)
        frame.data[i] = (uint8_t)next_random(seed);
    int bytes = 0;
    uint64_t raw = read_bit_by_bit(dbc->signals, frame.data, &bytes);
    struct dbc_value value;
    frame.length = (uint8_t)(bytes - 1);
    assert_int_equal(dbc_decode(dbc, 0, &frame, &value), 0);
    frame.length++;
    assert_int_equal(dbc_decode(dbc, 0, &frame, &value), 1);
    assert_int_equal(value.raw, raw);
    if (bits <= 53) {
        struct frame rebuilt = frame;
        dbc_encode(dbc, 0, 0, &rebuilt);
        assert_int_equal(read_bit_by_bit(dbc->signals, rebuilt.data, &bytes), 0);
        assert_true(dbc_encode(dbc, 0, dbc_physical(dbc->signals, raw), &rebuilt));
        assert_memory_equal(rebuilt.data, frame.data, sizeof frame.data);
    }
    dbc_free(dbc);
}

TEST(every_width_at_every_offset_decodes_and_encodes)
{
    static const char *const formats[] = {"0+", "0-", "1+", "1-"};
    uint64_t seed = 1;
    for (int bits = 1; bits <= 64; bits++) {
        for (int bit = 0; bit < 8; bit++) {
            for (size_t i = 0; i < COUNT_OF(formats); i++)
                check_layout(bit + 8 * (int)(next_random(&seed) % 56), bits, formats[i], &seed);
        }
    }
}

TEST(frames_match_by_id_width_and_bus)
{
    struct dbc *dbc = load_dbc("BO_ 291 Standard: 8 X\nBO_ 2147483939 Extended: 8 X\n"
                               "BO_ 2147483940 OnlyExtended: 8 X\n");
    struct error error;
    uint8_t rear = bus_number("rear", 4);
    assert_true(dbc_add_text(dbc, "BO_ 291 Rear: 8 X\nBO_ 5 Own: 8 X", "rear.dbc", rear, &error));
    const struct {
        struct frame frame;
        uint32_t message;
    } cases[] = {
        {{.id = 0x123}, 0},
        {{.id = 0x123, .flags = FRAME_EXTENDED}, 1},
        {{.id = 0x123, .flags = FRAME_ANY_WIDTH}, 0},
        {{.id = 0x124}, DBC_NONE},
        {{.id = 0x124, .flags = FRAME_ANY_WIDTH}, 2},
        {{.id = 0x123, .flags = FRAME_REMOTE}, DBC_NONE},
        {{.id = 0x123, .flags = FRAME_ERROR}, DBC_NONE},
        {{.id = 0x123, .bus = rear}, 3},
        {{.id = 0x123, .bus = rear, .flags = FRAME_EXTENDED}, 1},
        {{.id = 5}, DBC_NONE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(dbc_match(dbc, &cases[i].frame), cases[i].message);
    dbc_free(dbc);
}

TEST(an_empty_database_matches_nothing)
{
    struct dbc *dbc = dbc_create();
    assert_int_equal(dbc_match(dbc, &(struct frame){0}), DBC_NONE);
    dbc_free(dbc);
}

TEST(pages_decode_in_the_files_order)
{
    struct dbc *dbc = load_dbc("BO_ 1 M: 3 X\n SG_ Zero m0 : 8|8@1+" REST
                               " SG_ Top m255 : 8|8@1+" REST " SG_ Page M : 0|8@1-" REST
                               " SG_ Seven m7 : 8|8@1+" REST " SG_ Count : 16|8@1+" REST);
    assert_int_equal(dbc->warning_count, 0);
    assert_int_equal(dbc->messages[0].page_count, 3);
    assert_decodes(dbc, "\x00\x05\x06", "Zero=5 Page=0 Count=6");
    assert_decodes(dbc, "\x07\x05\x06", "Page=7 Seven=5 Count=6");
    assert_decodes(dbc, "\xFF\x05\x06", "Top=5 Page=-1 Count=6");
    assert_decodes(dbc, "\x01\x05\x06", "Page=1 Count=6");
    assert_decodes(dbc, "\x07", "Page=7");
    assert_decodes(dbc, "", "");
    dbc_free(dbc);
}

static const char nested[] =
    "BO_ 1 M: 4 X\n SG_ Board M : 0|8@1+" REST " SG_ Group m1M : 8|8@1+" REST
    " SG_ Other m2 : 8|8@1+" REST " SG_ Low m0 : 16|8@1+" REST " SG_ High m0 : 24|8@1+" REST
    "SG_MUL_VAL_ 1 Low Group 9-9, 2 - 5, 3-4;\n"
    "SG_MUL_VAL_ 1 High Group 5-7;\n";

TEST(nested_multiplexers_take_ranges)
{
    struct dbc *dbc = load_dbc(nested);
    assert_int_equal(dbc->warning_count, 0);
    assert_decodes(dbc, "\x01\x00\x0A\x0B", "Board=1 Group=0");
    assert_decodes(dbc, "\x01\x04\x0A\x0B", "Board=1 Group=4 Low=10");
    assert_decodes(dbc, "\x01\x05\x0A\x0B", "Board=1 Group=5 Low=10 High=11");
    assert_decodes(dbc, "\x01\x06\x0A\x0B", "Board=1 Group=6 High=11");
    assert_decodes(dbc, "\x01\x08\x0A\x0B", "Board=1 Group=8");
    assert_decodes(dbc, "\x01\x09\x0A\x0B", "Board=1 Group=9 Low=10");
    assert_decodes(dbc, "\x02\x05\x0A\x0B", "Board=2 Other=5");
    dbc_free(dbc);
}

TEST(multiplexers_in_a_loop_are_skipped)
{
    struct dbc *dbc =
        load_dbc("BO_ 1 M: 3 X\n SG_ A m0M : 0|8@1+" REST " SG_ B m0M : 8|8@1+" REST
                 " SG_ C : 16|8@1+" REST "SG_MUL_VAL_ 1 A B 0-0;\nSG_MUL_VAL_ 1 B A 0-0;\n");
    assert_decodes(dbc, "\x00\x00\x03", "C=3");
    assert_contains(dbc->warnings[0], "loop");
    dbc_free(dbc);
}

TEST(encoding_selects_the_page_and_saturates)
{
    struct dbc *dbc = load_dbc(nested);
    struct frame frame;
    dbc_start_frame(dbc, 0, &frame);
    assert_true(dbc_encode(dbc, signal_index(dbc, "High"), 10.6, &frame));
    assert_false(dbc_encode(dbc, signal_index(dbc, "Low"), 256, &frame));
    assert_int_equal(frame.length, 4);
    assert_memory_equal(frame.data, "\x01\x05\xFF\x0B", 4);
    assert_false(dbc_encode(dbc, signal_index(dbc, "Low"), -1, &frame));
    assert_false(dbc_encode(dbc, signal_index(dbc, "High"), NAN, &frame));
    assert_memory_equal(frame.data, "\x01\x05\x00\x00", 4);
    dbc_free(dbc);
}

static struct dbc_signal scaled(enum dbc_type type, double factor, double offset)
{
    return (struct dbc_signal){
        .type = type, .factor = factor, .offset = offset, .scale = scale_compile(factor, offset)};
}

static const char *number_text(struct dbc_signal signal, uint64_t raw)
{
    static char text[DBC_NUMBER_SIZE];
    *dbc_write_number(&signal, raw, text) = '\0';
    return text;
}

TEST(numbers_are_exact_decimals)
{
    static const struct {
        enum dbc_type type;
        uint64_t raw;
        double factor, offset;
        const char *text;
    } cases[] = {
        {DBC_UNSIGNED, 34913, 0.0001, 0, "3.4913"},
        {DBC_UNSIGNED, 1024, 0.1, -102.45, "-0.05"},
        {DBC_UNSIGNED, 32000, -0.05, 1600, "0"},
        {DBC_UNSIGNED, 1001, 2500, -1e6, "1502500"},
        {DBC_SIGNED, (uint64_t)-1, 1e-7, 0, "-0.0000001"},
        {DBC_SIGNED, 12345, 6.103515625e-05, 0, "0.75347900390625"},
        {DBC_SIGNED, (uint64_t)INT64_MIN, 1, 0, "-9223372036854775808"},
        {DBC_UNSIGNED, UINT64_MAX, 1, 0, "18446744073709551615"},
        {DBC_UNSIGNED, UINT64_MAX, 0.001, -0.615, "18446744073709551"},
        {DBC_UNSIGNED, UINT64_MAX, -100, 0.5, "-1844674407370955161499.5"},
        {DBC_UNSIGNED, 255, 0.392156862745098, 0, "100"},
        {DBC_UNSIGNED, 3, 1e-30, 0, "3e-30"},
        {DBC_UNSIGNED, 3, 1e300, 1e-300, "3e+300"},
        {DBC_FLOAT, 0x3DCCCCCD, 1, 0, "0.1"},
        {DBC_FLOAT, 0x3DCCCCCD, 3, -0.25, "0.05"},
        {DBC_FLOAT, 0x39000000, 1, 0, "0.0001220703125"},
        {DBC_FLOAT, 0x7F7FFFFF, 1, 0, "3.4028235e+38"},
        {DBC_FLOAT, 0x80000000, 1, 0, "0"},
        {DBC_FLOAT, 0x7FC00000, 1, 0, "nan"},
        {DBC_FLOAT, 0xFF800000, 1, 0, "-inf"},
        {DBC_DOUBLE, 0x3FD3333333333334, 1, 0, "0.30000000000000004"},
        {DBC_DOUBLE, 0x4170000014000000, 1, 0, "16777217.25"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(
            number_text(scaled(cases[i].type, cases[i].factor, cases[i].offset), cases[i].raw),
            cases[i].text);
}

TEST(a_physical_value_is_the_double_nearest_to_its_text)
{
    uint64_t seed = 2;
    for (int i = 0; i < 20000; i++) {
        double factor = (double)(next_random(&seed) % 2000) / (double)powers_of_ten[i % 8];
        double offset = (double)(int16_t)next_random(&seed) / 100;
        struct dbc_signal signal = scaled(DBC_SIGNED, factor, offset);
        uint64_t raw = (uint64_t)(int16_t)next_random(&seed);
        assert_near(dbc_physical(&signal, raw), strtod(number_text(signal, raw), NULL), 0);
        assert_near(dbc_physical(&signal, raw), (double)(int64_t)raw * factor + offset, 1e-7);
    }
}

TEST(floats_and_doubles_read_back_as_themselves)
{
    struct dbc_signal narrow = scaled(DBC_FLOAT, 1, 0);
    struct dbc_signal wide = scaled(DBC_DOUBLE, 1, 0);
    uint64_t seed = 3;
    for (int i = 0; i < 20000; i++) {
        uint64_t raw = next_random(&seed);
        if (isfinite(dbc_physical(&wide, raw)))
            assert_near(strtod(number_text(wide, raw), NULL), dbc_physical(&wide, raw), 0);
        raw >>= 32;
        if (isfinite(dbc_physical(&narrow, raw)))
            assert_near(strtof(number_text(narrow, raw), NULL), dbc_physical(&narrow, raw), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_width_at_every_offset_decodes_and_encodes),
        cmocka_unit_test(frames_match_by_id_width_and_bus),
        cmocka_unit_test(an_empty_database_matches_nothing),
        cmocka_unit_test(pages_decode_in_the_files_order),
        cmocka_unit_test(nested_multiplexers_take_ranges),
        cmocka_unit_test(multiplexers_in_a_loop_are_skipped),
        cmocka_unit_test(encoding_selects_the_page_and_saturates),
        cmocka_unit_test(numbers_are_exact_decimals),
        cmocka_unit_test(a_physical_value_is_the_double_nearest_to_its_text),
        cmocka_unit_test(floats_and_doubles_read_back_as_themselves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
