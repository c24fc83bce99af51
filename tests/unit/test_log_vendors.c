/* Vector's ASC and BLF, and PEAK's TRC. */
#include <zlib.h>

#include "base/memory.h"
#include "log_text.h"

/* 17 May 2025, 14:15:09.250 UTC. */
#define START INT64_C(1747491309250000)

TEST(asc_dates_are_english_or_german)
{
    static const char *const dates[] = {"Sat May 17 02:15:09.250 pm 2025",
                                        "Sam Mai 17 14:15:09.250 2025",
                                        "Sat May 17 14:15:09.250 PM 2025"};
    for (size_t i = 0; i < COUNT_OF(dates); i++) {
        char text[200];
        text_format(text, sizeof text,
                    "date %s\nbase hex  timestamps absolute\n 0.5 1 120 Rx d 0\n", dates[i]);
        assert_int_equal(read_text(text)->frames[0].time, START + SECOND / 2);
    }
    assert_clean(read_text("date Mon M\xE4r 2 12:00:01 am 1970\nbase hex\n 0.5 1 120 Rx d 0\n"),
                 "5184001.500000 can0 120#\n");
}

TEST(asc_lines_of_every_kind)
{
    const struct reading *reading = read_text(
        "base hex  timestamps absolute\nno internal events logged\n// version 9\n"
        " 0.0 Start of measurement\n"
        " 0.1 2  120x Tx   d 2 0A ff  Length = 0 BitCount = 0 ID = 288x\n"
        " 0.2 1  Engine Rx d 1 01  Length = 0 BitCount = 0 ID = 288\n"
        " 0.3 1  2A0 Rx r 4\n"
        " 0.4 1  ErrorFrame\n"
        " 0.5 CANFD 1 Rx 310 Dampers 1 0 9 12 00 01 02 03 04 05 06 07 08 09 0a 0b 0 0 3000 0\n"
        " 0.6 CANFD 1 Rx 310 0 0 0 0 0 0 1000 0\n"
        " 0.7 CANFD 1 Rx 310 0 0 4 0 0 0 10 0\n"
        " 0.8 CANFD 1 Rx 310 0 0 1 1 05 0 0 0 0\n"
        " 0.9 1  Statistic: D 0 R 0\n"
        " 1.0 1  120 Rx d 3 01 02\n"
        " 1.1 1  120 Rx d 1 01 1.2 1  120 Rx d 1 01\n"
        "End TriggerBlock\n");
    assert_remarked(
        reading,
        "0.100000 can1 00000120#0AFF T\n0.200000 can0 120#01\n0.300000 can0 2A0#R4\n"
        "0.400000 can0 20000080#0000000000000000\n0.500000 can0 310##1000102030405060708090A0B\n"
        "0.600000 can0 310##0\n0.700000 can0 310#R4\n0.800000 can0 310#05\n",
        "2 unreadable lines (lines 14, 15); skipped 1 event");
}

TEST(asc_id_zero_extended_is_no_hex_prefix)
{
    assert_clean(read_text("base hex\n 0.5 1 0x Rx d 0\n"), "0.500000 can0 00000000#\n");
}

TEST(asc_in_decimal_with_gaps_that_events_add_to)
{
    assert_remarked(read_text("base dec  timestamps relative\n 0.25 1 288 Rx d 2 2 131\n 0.5 CAN 1 "
                              "Status:chip\n 0.25 1 288 Rx d 0\n"),
                    "0.250000 can0 120#0283\n1.000000 can0 120#\n", "1 event");
}

TEST(every_trc_version_gives_the_same_frames)
{
    static const char *const files[] = {
        ";    Start time: 17.05.2025 14:15:09.250\n 1) 10 0120 2 02 21\n 2) 20 00000120 4 RTR\n",
        ";$FILEVERSION=1.1\n;$STARTTIME=45794.5938570602\n 1) 10.0 Rx 0120 2 02 21 \n 2) 20.0 Rx "
        "00000120 4 RTR\n",
        ";$FILEVERSION=1.2\n;$STARTTIME=45794.5938570602\n 1) 10.0 1 Rx 0120 2 02 21\n 2) 20.0 1 "
        "Rx 00000120 4 RTR\n",
        ";$FILEVERSION=1.3\n;$STARTTIME=45794,5938570602\n 1) 10,0 1 Rx 0120 - 2 02 21\n 2) 20,0 1 "
        "Rx 00000120 - 4 RTR\n",
        ";$FILEVERSION=2.0\n;$STARTTIME=45794.5938570602\n;$COLUMNS=O,T,I,d,l,D\n 10.0 DT 0120 Rx "
        "2 02 21\n 20.0 RR 00000120 Rx 4\n",
        ";$FILEVERSION=2.1\n;$STARTTIME=45794.5938570602\n 1 10.0 DT 1 0120 Rx - 2 02 21\n 2 20.0 "
        "RR 1 00000120 Rx - 4\n",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_clean(read_text(files[i]),
                     "1747491309.260000 can0 120#0221\n1747491309.270000 can0 00000120#R4\n");
    assert_refused(read_text(";$FILEVERSION=9.0\n"), "unknown version");
}

TEST(trc_length_codes_errors_and_events)
{
    assert_remarked(
        read_text(";$FILEVERSION=2.1\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n"
                  " 1 1.0 BI 2 0310 Tx - 9 00 01 02 03 04 05 06 07 08 09 0A 0B\n"
                  " 2 2.0 ER 2 - Rx - 5 02 01 0A 08 00\n 3 3.0 EV - Green flag\n"
                  " 4 4.0 DT 1 0120 Rx - 2 01\n"),
        "0.001000 can1 310##3000102030405060708090A0B T\n0.002000 can1 20000080#0000000000000000\n",
        "1 unreadable line (line 6); skipped 1 event");
}

struct bytes {
    size_t length;
    uint8_t at[4096];
};

static void put(struct bytes *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        bytes->at[bytes->length++] = (uint8_t)value;
}

static void put_object_start(struct bytes *bytes, size_t header_size, size_t size, uint32_t type)
{
    put(bytes, 'L' | 'O' << 8 | 'B' << 16 | 'J' << 24, 4);
    put(bytes, header_size | 1 << 16, 4);
    put(bytes, size, 4);
    put(bytes, type, 4);
}

static void put_message(struct bytes *bytes, uint64_t nanoseconds, uint32_t id)
{
    put_object_start(bytes, 32, 48, 1);
    put(bytes, 2, 8);
    put(bytes, nanoseconds, 8);
    put(bytes, 2 | 2 << 24, 4); /* channel 2, two bytes */
    put(bytes, id, 4);
    put(bytes, 0xBBAA, 8);
}

/* Six messages in packed containers of 100 bytes each, so that most are split. */
static struct bytes make_blf(void)
{
    struct bytes objects = {0};
    struct bytes file = {.at = "LOGG\x90", .length = 40};
    for (uint32_t i = 0; i < 6; i++)
        put_message(&objects, 400 + i * 1000400, 0x100 + i);
    static const uint16_t date[] = {2025, 5, 6, 17, 14, 15, 9, 250};
    for (size_t i = 0; i < COUNT_OF(date); i++)
        put(&file, date[i], 2);
    file.length = 0x90;
    for (size_t done = 0; done < objects.length; done += 100) {
        uLongf size = 200;
        size_t part = LESSER(100, objects.length - done);
        assert_int_equal(compress(file.at + file.length + 32, &size, objects.at + done, part),
                         Z_OK);
        put_object_start(&file, 16, 32 + size, 10);
        put(&file, 2, 8);
        put(&file, part, 8);
        file.length += size + size % 4;
    }
    return file;
}

TEST(blf_times_are_rounded_from_the_first_frame)
{
    struct bytes file = make_blf();
    assert_clean(read_bytes(file.at, file.length),
                 "1747491309.250000 can1 100#AABB\n1747491309.251000 can1 101#AABB\n"
                 "1747491309.252001 can1 102#AABB\n1747491309.253001 can1 103#AABB\n"
                 "1747491309.254002 can1 104#AABB\n1747491309.255002 can1 105#AABB\n");
}

TEST(a_cut_blf_gives_a_prefix_and_says_so)
{
    struct bytes file = make_blf();
    char *whole = duplicate(read_bytes(file.at, file.length)->lines);
    for (size_t cut = 0x94; cut + 4 < file.length; cut++) {
        const struct reading *reading = read_bytes(file.at, cut);
        assert_true(reading->finished && text_starts_with(whole, reading->lines));
        assert_contains(reading->remarks, "cut short");
    }
    assert_refused(read_bytes(file.at, 20), "cut short inside its header");
    free(whole);
}

TEST(a_damaged_blf_container_loses_only_its_own_frames)
{
    struct bytes file = make_blf();
    file.at[0x90 + 32 + 20] ^= 0x10;
    assert_remarked(read_bytes(file.at, file.length),
                    "1747491309.253001 can1 103#AABB\n1747491309.254001 can1 "
                    "104#AABB\n1747491309.255002 can1 105#AABB\n",
                    "1 damaged part");
}

int main(void)
{
    setenv("TZ", "UTC", 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(asc_dates_are_english_or_german),
        cmocka_unit_test(asc_lines_of_every_kind),
        cmocka_unit_test(asc_id_zero_extended_is_no_hex_prefix),
        cmocka_unit_test(asc_in_decimal_with_gaps_that_events_add_to),
        cmocka_unit_test(every_trc_version_gives_the_same_frames),
        cmocka_unit_test(trc_length_codes_errors_and_events),
        cmocka_unit_test(blf_times_are_rounded_from_the_first_frame),
        cmocka_unit_test(a_cut_blf_gives_a_prefix_and_says_so),
        cmocka_unit_test(a_damaged_blf_container_loses_only_its_own_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
