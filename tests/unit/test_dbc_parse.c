#include "base/bounds.h"
#include "base/clock.h"
#include "base/memory.h"
#include "dbc_fixture.h"

#define FIRST "BO_ 1 First: 8 AMS\n SG_ A : 0|8@1+ (1,0) [0|0] \"V\" Dash\n"
#define LAST "BO_ 9 Last: 8 AMS\n SG_ Z : 0|8@1+ (1,0) [0|0] \"V\" Dash\n"
#define REST " (1,0) [0|0] \"\" Dash\n"

TEST(a_flaw_costs_one_warning_and_spares_its_neighbours)
{
    static const struct {
        const char *flaw, *warning;
        uint32_t signals;
    } cases[] = {
        {"CM_ SG_ 1 A \"no semicolon\"", "semicolon", 2},
        {"CM_ SG_ 1 A \"no closing quote;", "quote", 2},
        {"CM_ SG_ 1 A \"a 13\" wheel\";", "quote", 2},
        {"CM_ SG_ 1 Gone \"dangling\";", "no signal Gone", 2},
        {"VAL_ 77 A 0 \"Off\";", "no message has the ID 77", 2},
        {"VAL_ 1 A Missing;", "no value table", 2},
        {"VAL_ 1 A 0 \"Off\" one \"On\";", "cannot read 'one", 2},
        {"<<<<<<< HEAD", "cannot read '<<<<<<< HEAD'", 2},
        {"SG B : 8|8@1+ (1,0) [0|0] \"\" Dash", "cannot read 'SG B", 2},
        {"BO_ x Bad: 8 AMS\n SG_ B : 8|8@1+" REST, "write it as BO_", 2},
        {" SG_ B : 8|0@1+" REST, "1 to 64 bits", 2},
        {" SG_ B : 8|65@1+" REST, "1 to 64 bits", 2},
        {" SG_ B : 510|8@1+" REST, "outside any frame", 2},
        {" SG_ B : -1|8@1+" REST, "outside any frame", 2},
        {" SG_ B : 8|8@2+" REST, "start|bits@1+", 2},
        {" SG_ B : 8|8@1+ (one,0) [0|0] \"\" Dash", "scale", 2},
        {" SG_ B : 8|8@1+ (1,5,5) [0|0] \"\" Dash", "decimal points", 2},
        {" SG_ B : 8|8@1+ (1,5,\"\") [0|0] \"\" Dash", "scale", 2},
        {" SG_ A : 0|8@1+" REST, "this copy is skipped", 2},
        {" SG_ A : 8|8@1+" REST, "both are kept", 3},
        {" SG_ B : 4|8@1+" REST, "B shares bits with A", 3},
        {" SG_ B : 64|8@1+" REST, "past the 8 bytes", 3},
        {" SG_ B 8|8@1+" REST, "colon", 3},
        {" SG_ Pack volts : 8|8@1+" REST, "Pack_volts", 3},
        {" SG_ B : 8|8@1+ (1,0) \"V\" Dash", "range", 3},
        {" SG_ B : 8|8@1+ (1,0) [5|1] \"V\" Dash", "minimum", 3},
        {" SG_ B : 8|8@1+ (1,0) [0|0] Dash", "no unit", 3},
        {" SG_ B : 8|8@1+ (1,0) [0|0] \"V Dash", "quote", 3},
        {" SG_ B m1 : 8|8@1+" REST, "no multiplexer", 3},
        {" SG_ B m : 8|8@1+" REST, "a multiplexer is marked M", 3},
        {"SG_MUL_VAL_ 1 B A 1-1;\n SG_ B m1 : 8|8@1+" REST, "mark A with M", 2},
        {"SIG_VALTYPE_ 1 A : 1;", "integer", 2},
        {"BO_ 4096 Wide: 8 AMS", "extended flag", 2},
        {"BO_ 2 Long: 99 AMS", "64 is assumed", 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = text_printf(FIRST "%s\n" LAST, cases[i].flaw);
        struct dbc *dbc = load_dbc(text);
        if (dbc->warning_count != 1 || dbc->signal_count != cases[i].signals)
            fail_msg("%s: %u warnings, %u signals", text, dbc->warning_count, dbc->signal_count);
        assert_contains(dbc->warnings[0], "car.dbc:3: ");
        assert_contains(dbc->warnings[0], cases[i].warning);
        assert_string_equal(signal_named(dbc, "Last.Z")->unit, "V");
        dbc_free(dbc);
        free(text);
    }
}

TEST(spellings_of_one_signal_read_alike)
{
    static const char *const texts[] = {
        "BO_ 16 Pack: 8 AMS\n SG_ 1V5 : 8|8@1- (0.5,-40) [0|2.5] \"V\" Dash\n",
        "BO_   16 Pack : 8 AMS\r\nSG_ 1V5:8| 8@1-( 5E-001 , -40 )[0|+2.5]\"V\" A, B",
        "BO_ 0x10 Pack: 8 AMS\r SG_ 1V5 : 8|8@1 - (.5,-40.0) [0|2.5] \"V\" Dash\r",
        "BO_ 16 Pack: 8 AMS SG_ 1V5 : 8|8@1- (0,5,-40) [0|2,5] \"V\" Dash",
        "// BO_ 1 Old: 8 AMS\nBO_ 16 Pack: 8 AMS // note\n/* SG_ Old : 0|8@1+ (1,0)\n*/\n"
        "\xC2\xA0SG_ 1V5 : 8|8@1-\n (0.5,-40) [0|2.5] \"V\" Dash,\n Logger;\n",
        "VERSION \"\"\nNS_ :\n\tCM_\n\tBA_\n\tVAL_\nBO_ 16 Pack: 8 AMS\n"
        " SG_ 1V5 : 8|8@1- (0.5,-40) [0|2.5] \"V\" Dash\nEV_ Mode: 0 [0|1] \"\" 0 1 X Y;\n"
        "VAL_ Mode 0 \"Off\";\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct dbc *dbc = load_dbc(texts[i]);
        if (dbc->warning_count)
            fail_msg("%s", dbc->warnings[0]);
        assert_int_equal(dbc->message_count, 1);
        assert_int_equal(dbc->messages[0].id, 16);
        assert_string_equal(dbc->messages[0].sender, "AMS");
        assert_decodes(dbc, "\x00\xFF", "1V5=-40.5");
        assert_near(dbc->signals[0].maximum, 2.5, 0);
        dbc_free(dbc);
    }
}

TEST(signals_under_a_mistyped_heading_join_no_other_message)
{
    struct dbc *dbc = load_dbc(FIRST "BO 2 Typo: 8 AMS\n SG_ B : 8|8@1+" REST);
    assert_int_equal(dbc->signal_count, 1);
    assert_contains(dbc->warnings[1], "car.dbc:4: signals with no BO_");
    dbc_free(dbc);
}

TEST(comments_span_lines_and_hold_quotes)
{
    struct dbc *dbc =
        load_dbc("CM_ BO_ 9 \"C:\\\";\n" FIRST LAST "CM_ BO_ 1 \"one;\r\nBO_ 5 Quoted: 8 X\";\n"
                 "CM_\nSG_ 1 A \"a \\\"b\\\" // c\";\nCM_ SG_ 9 Z \"the \"raw\" one\";");
    assert_int_equal(dbc->warning_count, 0);
    assert_int_equal(dbc->message_count, 2);
    assert_string_equal(dbc->messages[0].comment, "one; BO_ 5 Quoted: 8 X");
    assert_string_equal(dbc->messages[1].comment, "C:\\");
    assert_string_equal(dbc->signals[0].comment, "a \"b\" // c");
    assert_string_equal(dbc->signals[1].comment, "the \"raw\" one");
    dbc_free(dbc);
}

TEST(a_period_comes_from_attribute_then_comment_then_default)
{
    struct dbc *dbc = load_dbc("BO_ 1 A: 8 X\nBO_ 2 B: 8 X\nBO_ 3 C: 8 X\nBO_ 4 D: 8 X\n"
                               "CM_ BO_ 1 \"This ID Transmits at 8 ms.\";\n"
                               "CM_ BO_ 2 \"This ID Transmits at 104\xC2\xA0ms.\";\n"
                               "BA_DEF_DEF_ \"GenMsgCycleTime\" 100;\n"
                               "BA_ \"GenMsgCycleTime\" BO_ 1 2.5;\n"
                               "BA_ \"GenMsgCycleTime\" BO_ 4 0;\n");
    assert_int_equal(dbc->messages[0].period, 2500);
    assert_int_equal(dbc->messages[1].period, 104 * MILLISECOND);
    assert_int_equal(dbc->messages[2].period, 100 * MILLISECOND);
    assert_int_equal(dbc->messages[3].period, 0);
    dbc_free(dbc);
}

TEST(attributes_give_long_names_senders_and_frame_formats)
{
    struct dbc *dbc = load_dbc(FIRST "BO_ 2 B: 64 Vector__XXX\nBO_ 3 C: 8 Vector__XXX\n"
                                     "BO_TX_BU_ 2 : VCU,AMS;\n"
                                     "BA_DEF_ BO_ \"VFrameFormat\" ENUM \"CAN\",\"CAN_FD\";\n"
                                     "BA_ \"VFrameFormat\" BO_ 1 1;\n"
                                     "BA_ \"SystemNodeLongSymbol\" BU_ AMS \"Accumulator\";\n"
                                     "BA_ \"SystemMessageLongSymbol\" BO_ 1 \"Pack\";\n"
                                     "BA_ \"SystemSignalLongSymbol\" SG_ 1 A \"Volts\";\n"
                                     "VAL_ 1 A 255 \"Open\";\n");
    assert_string_equal(dbc_label(signal_named(dbc, "Pack.Volts"), 255), "Open");
    assert_string_equal(dbc->messages[0].sender, "Accumulator");
    assert_string_equal(dbc->messages[1].sender, "VCU");
    assert_string_equal(dbc->messages[2].sender, "");
    assert_true(dbc->messages[0].fd && dbc->messages[1].fd && !dbc->messages[2].fd);
    dbc_free(dbc);
}

TEST(labels_of_signed_signals_may_be_written_unsigned)
{
    struct dbc *dbc =
        load_dbc(FIRST " SG_ Flag : 8|1@1-" REST " SG_ Code : 16|8@1-" REST
                       "VAL_TABLE_ Relay 1 \"Closed\" 0 \"Open\";\n"
                       "VAL_ 1 Flag Relay;\n"
                       "VAL_ 1 Code -1 \"Own\" 255 \"Other\" 128 \"Low\" 256 \"No\";\n");
    assert_string_equal(dbc_label(signal_named(dbc, "Flag"), (uint64_t)-1), "Closed");
    assert_string_equal(dbc_label(signal_named(dbc, "Flag"), 0), "Open");
    assert_string_equal(dbc_label(signal_named(dbc, "Code"), (uint64_t)-1), "Own");
    assert_string_equal(dbc_label(signal_named(dbc, "Code"), (uint64_t)-128), "Low");
    assert_null(dbc_label(signal_named(dbc, "Code"), 0));
    dbc_free(dbc);
}

TEST(what_is_said_of_a_name_holds_on_every_page)
{
    struct dbc *dbc = load_dbc("BO_ 1 M: 5 X\n SG_ Page M : 0|8@1+" REST
                               " SG_ Volts m0 : 8|32@1-" REST " SG_ Volts m1 : 8|32@1-" REST
                               "SIG_VALTYPE_ 1 Volts : 1;\nVAL_ 1 Volts 0 \"Open\";\n");
    assert_decodes(dbc, "\x01\x00\x00\x60\x40", "Page=1 Volts=3.5");
    assert_string_equal(dbc_label(signal_named(dbc, "Volts#2"), 0), "Open");
    dbc_free(dbc);
}

TEST(one_id_keeps_a_files_last_message_and_the_first_files)
{
    struct dbc *dbc = load_dbc(FIRST "BO_ 1 Second: 8 AMS\n SG_ B : 0|8@1+" REST);
    struct error error;
    assert_true(dbc_add_text(dbc, "BO_ 1 Third: 8 AMS\n" LAST, "more.dbc", BUS_ANY, &error));
    assert_int_equal(dbc->message_count, 2);
    assert_decodes(dbc, "\x07", "B=7");
    assert_contains(dbc->warnings[0], "car.dbc:3: Second replaces First of line 1");
    assert_contains(dbc->warnings[1], "more.dbc:1: Third is skipped; Second of car.dbc:3");
    dbc_free(dbc);
}

TEST(control_characters_are_replaced)
{
    struct dbc *dbc =
        load_dbc("BO_ 1 M\x1B: 8 N\x07\n SG_ S\xC2\x9B : 0|8@1+ (1,0) [0|0] \"\x1B\" X\n"
                 "VAL_ 1 S\xC2\x9B 0 \"a\x1B]0;\tb\";\n\x1B[2J");
    assert_string_equal(dbc->messages[0].name, "M?");
    assert_string_equal(dbc->messages[0].sender, "N?");
    assert_string_equal(signal_named(dbc, "S?")->unit, "?");
    assert_string_equal(dbc_label(dbc->signals, 0), "a?]0; b");
    assert_contains(dbc->warnings[0], "'?[2J'");
    dbc_free(dbc);
}

TEST(a_refused_file_changes_nothing)
{
    enum { LINE_SIZE = 64 };
    struct dbc *dbc = load_dbc(LAST);
    struct error error;
    char *text = allocate(MAX_MESSAGE_SIGNALS + 2, LINE_SIZE);
    char *end = stpcpy(text, FIRST);
    for (int i = 0; i < MAX_MESSAGE_SIGNALS; i++, end += strlen(end))
        text_format(end, LINE_SIZE, " SG_ S%d : 0|8@1+" REST, i);
    assert_false(dbc_add_text(dbc, text, "big.dbc", BUS_ANY, &error));
    assert_contains(error.text, "big.dbc:8194: over the limit of 8192 signals in one message");
    assert_false(dbc_add_text(dbc, "time,id\n", "log.csv", BUS_ANY, &error));
    assert_contains(error.text, "log.csv has no message");
    assert_int_equal(dbc->message_count + dbc->file_count + dbc->warning_count, 2);
    free(text);
    dbc_free(dbc);
}

TEST(each_signal_has_a_reference_that_names_it_alone)
{
    static const char *const references[] = {"Only",         "Left.Speed",  "0x2.Speed",
                                             "0x3.Speed",    "Pad.Blank#1", "Pad.Blank#2",
                                             "can1.First.A", "can2.First.A"};
    struct dbc *dbc = load_dbc(
        "BO_ 11 Left: 8 X\n SG_ Only : 0|8@1+" REST " SG_ Speed : 8|8@1+" REST
        "BO_ 2 Wheel: 8 X\n SG_ Speed : 0|8@1+" REST "BO_ 3 Wheel: 8 X\n SG_ Speed : 0|8@1+" REST
        "BO_ 4 Pad: 8 X\n SG_ Blank : 0|8@1+" REST " SG_ Blank : 8|8@1+" REST);
    struct error error;
    assert_true(dbc_add_text(dbc, FIRST, "a.dbc", bus_number("can1", 4), &error));
    assert_true(dbc_add_text(dbc, FIRST, "a.dbc", bus_number("can2", 4), &error));
    for (uint32_t i = 0; i < COUNT_OF(references); i++) {
        char reference[DBC_REFERENCE_SIZE];
        dbc_signal_reference(dbc, i, reference);
        assert_string_equal(reference, references[i]);
        assert_int_equal(signal_index(dbc, reference), i);
        assert_true(dbc_signal_matches(dbc, i, reference));
    }
    assert_int_equal(signal_index(dbc, "0x00b.Speed"), 1);
    assert_true(dbc_signal_matches(dbc, 2, "W*.Sp*") && !dbc_signal_matches(dbc, 1, "W*.Sp*"));
    assert_int_equal(dbc_find_signal(dbc, "Speed", &error), DBC_NONE);
    assert_contains(error.text, "Left.Speed, 0x2.Speed, 0x3.Speed");
    assert_int_equal(dbc_find_signal(dbc, "Left.Sped", &error), DBC_NONE);
    assert_contains(error.text, "did you mean Left.Speed?");
    assert_int_equal(dbc_find_message(dbc, "Wheel", &error), DBC_NONE);
    assert_contains(error.text, "0x2, 0x3");
    assert_int_equal(dbc_find_message(dbc, "0x3", &error), 2);
    dbc_free(dbc);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flaw_costs_one_warning_and_spares_its_neighbours),
        cmocka_unit_test(spellings_of_one_signal_read_alike),
        cmocka_unit_test(signals_under_a_mistyped_heading_join_no_other_message),
        cmocka_unit_test(comments_span_lines_and_hold_quotes),
        cmocka_unit_test(a_period_comes_from_attribute_then_comment_then_default),
        cmocka_unit_test(attributes_give_long_names_senders_and_frame_formats),
        cmocka_unit_test(labels_of_signed_signals_may_be_written_unsigned),
        cmocka_unit_test(what_is_said_of_a_name_holds_on_every_page),
        cmocka_unit_test(one_id_keeps_a_files_last_message_and_the_first_files),
        cmocka_unit_test(control_characters_are_replaced),
        cmocka_unit_test(a_refused_file_changes_nothing),
        cmocka_unit_test(each_signal_has_a_reference_that_names_it_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
