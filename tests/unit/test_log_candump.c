#include <inttypes.h>
#include <stdio.h>

#include "base/memory.h"
#include "can/scan.h"
#include "log_text.h"

static bool parses(const char *line)
{
    struct frame frame;
    return candump_parse(line, strlen(line), &frame);
}

TEST(digits_agree_with_the_c_library_whatever_follows_them)
{
    uint64_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        char text[40];
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        uint64_t expected = seed >> (1 + round % 63);
        char after = (char)(round % 256);
        if (after && strchr("0123456789abcdefABCDEF", after))
            continue;
        int digits = snprintf(text, sizeof text, "%" PRIu64 "%c12345678", expected, after) - 9;
        uint64_t decimal;
        assert_int_equal(scan_decimal(&(struct scan){text, text + digits + round % 9}, &decimal),
                         digits);
        assert_int_equal(decimal, expected);
        digits = snprintf(text, sizeof text, round % 3 ? "%X%c12345678" : "%x%c12345678",
                          (uint32_t)expected, after) -
                 9;
        uint32_t hex;
        assert_int_equal(scan_hex(&(struct scan){text, text + digits + round % 9}, &hex), digits);
        assert_int_equal(hex, (uint32_t)expected);
    }
}

TEST(the_log_form_keeps_every_flag)
{
    assert_clean(read_text("(1700000000.000001) can0 123#1122 R\n"
                           "(1700000000.000002) vcan1 00000123#\n"
                           "(1700000000.000003) can0 7FF#R4 T\n"
                           "(1700000000.000004) can0 123##7000102030405060708090A0B\n"
                           "(1700000000.000005) can0 20000008#0000040000000000\n"
                           "(1700000000.000005600) can0 123#aabbccddeeff0011_C\n"),
                 "1700000000.000001 can0 123#1122\n"
                 "1700000000.000002 vcan1 00000123#\n"
                 "1700000000.000003 can0 7FF#R4 T\n"
                 "1700000000.000004 can0 123##3000102030405060708090A0B\n"
                 "1700000000.000005 can0 20000008#0000040000000000\n"
                 "1700000000.000006 can0 123#AABBCCDDEEFF0011\n");
}

TEST(the_screen_forms_give_the_same_frames)
{
    assert_clean(read_text(" (2023-11-14 22:13:20.000001)  can0  123   [2]  41 42      'AB'\n"
                           " (1700000000.000002)  can0  TX B -  1FFFFFFF  [03]  01 02 03\n"
                           " (1700000000.000003)  can0  RX - -       123   [4]  remote request\n"
                           " (1700000000.000004)  can0  20000004   [1]  04   ERRORFRAME\n"
                           "\tcontroller-problem{rx-error-warning}\n"
                           " (1700000000.000005)  can0  123   [1]  10000011\n"),
                 "1700000000.000001 can0 123#4142\n"
                 "1700000000.000002 can0 1FFFFFFF##1010203 T\n"
                 "1700000000.000003 can0 123#R4\n"
                 "1700000000.000004 can0 20000004#04\n"
                 "1700000000.000005 can0 123#83\n");
}

TEST(gaps_are_summed_and_times_from_zero_are_not)
{
    assert_remarked(read_text(" (000.000000) can0 001 [0]\n (000.010000) can0 002 [0]\n"
                              " (000.000200) can0 003 [0]\n (000.009800) can0 004 [0]\n"
                              " (000.000200) can0 005 [0]\n"),
                    "0.000000 can0 001#\n0.010000 can0 002#\n0.010200 can0 003#\n"
                    "0.020000 can0 004#\n0.020200 can0 005#\n",
                    "candump -t d");
    assert_clean(
        read_text(
            " (000.000000) can0 001 [0]\n (000.010000) can0 002 [0]\n (000.010200) can0 003 [0]\n"),
        "0.000000 can0 001#\n0.010000 can0 002#\n0.010200 can0 003#\n");
}

TEST(frames_without_times_are_said_to_have_made_up_ones)
{
    assert_remarked(read_text("  can0  123   [1]  01\n  can0  124   [1]  02\n"),
                    "0.000000 can0 123#01\n0.001000 can0 124#02\n", "no timestamps");
}

TEST(garbled_lines_are_no_frames)
{
    static const char *const lines[] = {
        "",
        "(",
        "(1.0)",
        "(1.0) can0",
        "(1.0) can0 123",
        "(1.0) can0 12#00",
        "(1.0) can0 0123#00",
        "(1.0) can0 800#00",
        "(1.0) can0 123#0",
        "(1.0) can0 123#000102030405060708",
        "(1.0) can0 123##",
        "(1.0) can0 123#R9",
        "(1.0) can0 123#00(1.1) can0 123#00",
        "(1.0) can0 123#00 (1.1) can0 123#00",
        "(1.0) 123#00",
        "12345 123#00",
        "00.5) 123#00",
        "(1.0.0) can0 123#00",
        "(1.0) can0 123 [2] 01",
        "(1.0) can0 123 [1] 01 02",
        "(1.0) can0 123 [1] 1",
        "(1.0) can0 123 [9] 01 02 03 04 05 06 07 08 09",
        "(99999999999999999999.0) can0 123#00",
        "(1.0) can0 123#00(1.1)",
        "(1.0) can0 F0000000#00",
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        if (parses(lines[i]))
            fail_msg("took \"%s\"", lines[i]);
    }
}

TEST(drop_notices_are_summed)
{
    assert_remarked(read_text("DROPCOUNT: dropped 3 CAN frames on 'can0' socket (total drops 3)\n"
                              "(1.0) can0 123#\n"
                              "DROPCOUNT: dropped 1 CAN frame on 'can0' socket (total drops 4)\n"),
                    "1.000000 can0 123#\n", "4 dropped frames");
}

int main(void)
{
    setenv("TZ", "UTC", 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(digits_agree_with_the_c_library_whatever_follows_them),
        cmocka_unit_test(the_log_form_keeps_every_flag),
        cmocka_unit_test(the_screen_forms_give_the_same_frames),
        cmocka_unit_test(gaps_are_summed_and_times_from_zero_are_not),
        cmocka_unit_test(frames_without_times_are_said_to_have_made_up_ones),
        cmocka_unit_test(garbled_lines_are_no_frames),
        cmocka_unit_test(drop_notices_are_summed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
