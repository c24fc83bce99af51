#include "base/memory.h"
#include "base/path.h"
#include "can/bus_name.h"
#include "log/frames_csv.h"
#include "log_text.h"

#define HEADER "time,bus,id,length,data,flags,direction\n"
#define ROWS "0.250000 can0 120#0010\n1.000250 can1 000001E5#07 T\n"

static char *version_1(size_t *length)
{
    struct error error;
    const char *source = getenv("PITWALL_SOURCE");
    char *path = path_join(source ? source : ".", "tests/log/frames-v1.csv");
    char *text = file_read(path, 4096, length, &error);
    assert_non_null(text);
    free(path);
    return text;
}

TEST(version_1_still_reads_and_is_what_is_written)
{
    const int64_t origin = 1700000000 * SECOND;
    size_t length;
    char *text = version_1(&length);
    const struct reading *reading =
        read_named("frames.csv", text, length, &(struct log_options){.time_origin = origin});
    assert_clean(reading, "1700000000.000000 can0 120#022183000000FC35\n"
                          "1700000000.000250 can0 18FF5021#6D0680\n"
                          "1700000000.001000 can1 00000120#0010 T\n"
                          "1700000000.010000 can0 2A0#R4\n"
                          "1700000000.020000 can0 2A0#\n"
                          "1700000000.500000 can0 20000008#0000040000000000\n"
                          "1700000001.000250 can1 310##31EFB00000000000000001B08\n"
                          "1700000002.000000 can0 1E5#07\n");
    char written[4096];
    text_copy(written, sizeof written, frames_csv_header);
    for (size_t i = 0; i < reading->count; i++) {
        char *end = written + strlen(written);
        end[frames_csv_format(&reading->frames[i], origin, end)] = '\0';
    }
    assert_string_equal(written, text);
    free(text);
}

TEST(every_set_of_flags_comes_back)
{
    static char text[257 * FRAMES_CSV_LINE_SIZE] = HEADER;
    size_t length = strlen(HEADER);
    uint8_t bus = bus_number("a-bus-name-of-the-greatest-length", 33);
    for (int flags = 0; flags < 256; flags++) {
        struct frame frame = {
            .time = flags - 100, .id = 0x7FF, .flags = (uint8_t)flags, .bus = bus, .length = 64};
        length += frames_csv_format(&frame, 0, text + length);
    }
    const struct reading *reading = read_bytes(text, length);
    assert_int_equal(reading->count, 256);
    for (int flags = 0; flags < 256; flags++) {
        assert_int_equal(reading->frames[flags].flags, flags);
        assert_int_equal(reading->frames[flags].time, flags - 100);
        assert_int_equal(reading->frames[flags].bus, bus);
    }
}

TEST(cut_at_any_byte_it_gives_an_exact_prefix)
{
    size_t length;
    char *text = version_1(&length);
    char *whole = duplicate(read_bytes(text, length)->lines);
    size_t line_ends = 0;
    for (size_t cut = 0; cut < length; cut++) {
        line_ends += text[cut] == '\n';
        const struct reading *reading = read_named("frames.csv", text, cut, NULL);
        assert_true(reading->finished);
        assert_int_equal(reading->count, line_ends ? line_ends - 1 : 0);
        assert_true(text_starts_with(whole, reading->lines));
    }
    free(whole);
    free(text);
}

TEST(zeros_after_a_power_loss_end_it)
{
    char bytes[4096] = HEADER "0.25,can0,0x120,2,0x0010,,rx\n0.26,can0,0x1";
    assert_remarked(read_named("frames.csv", bytes, sizeof bytes, NULL), "0.250000 can0 120#0010\n",
                    "looks cut");
    memset(bytes, 0, sizeof bytes);
    assert_remarked(read_named("frames.csv", bytes, sizeof bytes, NULL), "", "padding");
}

TEST(saved_again_by_a_spreadsheet_it_opens)
{
    assert_clean(read_text("\xEF\xBB\xBFtime;bus;id;length;data;flags;direction\r\n"
                           "0,25;can0;0x120;2;0x0010;;rx\r\n1,00025;can1;0x000001E5;1;0x07;ext;tx"),
                 ROWS);
    assert_clean(read_text("\"time\",\"bus\",\"id\",\"length\",\"data\",\"flags\",\"direction\"\n"
                           "\"2,5E-01\",\"can0\",\"0x120\",2,\"0x0010\",,\"rx\"\n"
                           "1.00025,\"can1\",\"0x000001E5\",1,\"0x07\",\"ext\",\"tx\"\n"),
                 ROWS);
    assert_clean(
        read_text("\"time,bus,id,length,data,flags,direction\"\n\"0.25,can0,0x120,2,0x0010,,rx\"\n"
                  "\"1.00025,can1,0x000001E5,1,0x07,ext,tx\"\n"),
        ROWS);
    assert_remarked(read_text("Endurance\nID\tTime\tBus\tLength\tData\tNote\tFlags\tDirection\n"
                              "0x120\t0.25\tcan0\t2\t0x0010\todd\t\trx\n0x000001E5\t1."
                              "00025\tcan1\t1\t0x07\t\text\ttx\n"),
                    ROWS, "1 line before the first frame");
}

TEST(what_a_spreadsheet_destroyed_is_named)
{
    assert_refused(read_text(HEADER "0.9,can0,0x120,0,,,rx\n1.000.250,can0,0x120,0,,,rx\n"),
                   "line 3: the time '1.000.250'");
    assert_refused(read_text(HEADER "0.9,can0,0x120,0,,,rx\n1000250,can0,0x120,0,,,rx\n"),
                   "line 3: the time '1000250'");
    assert_refused(read_text(HEADER "00:01.2,can0,0x120,0,,,rx\n"), "the time '00:01.2'");
    assert_refused(
        read_text(HEADER "1,can0,0x120,1,,,rx\n2,can0,0x120,1,,,rx\n3,can0,0x120,1,,,rx\n"),
        "line 2: no line");
    assert_refused(read_text(HEADER "0.9,can0,288,0,,,rx\n"), "the id '288'");
    assert_refused(read_text(HEADER "0.9,can0,0x120,8,1.53E+17,,rx\n"), "the data '1.53E+17'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_still_reads_and_is_what_is_written),
        cmocka_unit_test(every_set_of_flags_comes_back),
        cmocka_unit_test(cut_at_any_byte_it_gives_an_exact_prefix),
        cmocka_unit_test(zeros_after_a_power_loss_end_it),
        cmocka_unit_test(saved_again_by_a_spreadsheet_it_opens),
        cmocka_unit_test(what_a_spreadsheet_destroyed_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
