#include "dbc/decode.h"
#include "guess_fixture.h"

/* Of the cell at this place, from 0, as "0x200.Name". */
static const char *source_of(enum cell_quantity quantity, uint32_t place)
{
    static char text[300];
    const struct cell_layout *cells = &car.profile->cells;
    *text = '\0';
    for (size_t i = 0; i < cells->source_count; i++) {
        const struct dbc_signal *signal = &car.profile->dbc->signals[cells->sources[i].signal];
        if (cells->sources[i].quantity == quantity && cells->sources[i].place == place)
            text_format(text, sizeof text, "0x%X.%s",
                        car.profile->dbc->messages[signal->message].id, signal->name);
    }
    return text;
}

static void assert_cells(uint32_t count, uint32_t first_segment)
{
    assert_int_equal(car.profile->cells.counts[CELL_VOLTS], count);
    if (first_segment)
        assert_int_equal(car.profile->cells.segments[0], first_segment);
}

/* In `signal`, @ is the segment, $ the cell in it and & the cell in the pack. */
static void add_pack(const char *message, const char *signal, int segments, int cells)
{
    for (int segment = 1; segment <= segments; segment++) {
        char line[4096];
        text_format(line, sizeof line, message, segment);
        for (int cell = 1; cell <= cells; cell++) {
            text_append(line, sizeof line, " ");
            for (const char *c = signal; *c; c++)
                if (*c == '@' || *c == '$' || *c == '&')
                    text_append(line, sizeof line, "%d",
                                *c == '@'   ? segment
                                : *c == '$' ? cell
                                            : (segment - 1) * cells + cell);
                else
                    text_append(line, sizeof line, "%c", *c);
        }
        add_message("%s", line);
    }
}

TEST(finds_named_cells_however_they_are_spelled)
{
    static const struct {
        const char *message, *signal, *thirteenth;
        uint32_t segment;
    } styles[] = {
        {"Stack%dVolts Ams", "Stack@_Cell$_U:16*0.001/V", "0x201.Stack2_Cell1_U", 12},
        {"Data%d Node", "vcell&:16/mV", "0x201.vcell13", 0},
        {"AMS_%d Ams", "CELL_&:16*0.0001", "0x201.CELL_13", 0},
        {"Slave%d Ams", "C$S@:16*0.001/V", "0x201.C1S2", 12},
        {"Slave%d Ams", "S@V$:8*0.02/V", "0x201.S2V1", 12},
        {"Akku%d Master", "Zellspannung_&:16/mV", "0x201.Zellspannung_13", 0},
        {"Volts%d Bms", "cell$_module@_mv:16", "0x201.cell1_module2_mv", 12},
        {"Segment%dVoltages Bms", "voltage$:16*0.001/V", "0x201.voltage1", 12},
        {"Volts Monitor%d", "cellV$:16*0.001/V", "0x201.cellV1", 12},
        {"CMU%d_Cells X", "Cell_Voltage_$:16s/mV", "0x201.Cell_Voltage_1", 12},
        {"Batt%d X", "BATT_CV&:16/mV", "0x201.BATT_CV13", 0},
        {"Frame%d X", "CellGroup&Voltage:16/mV", "0x201.CellGroup13Voltage", 0},
    };
    for (size_t i = 0; i < COUNT_OF(styles); i++) {
        add_pack(styles[i].message, styles[i].signal, 4, 12);
        guess_car();
        assert_string_equal(source_of(CELL_VOLTS, 12), styles[i].thirteenth);
        assert_cells(48, styles[i].segment);
        forget_car(NULL);
    }
}

TEST(passes_over_look_alikes)
{
    add_pack("Estimates%d Bms", "AdjustedCell&Voltage:16/mV", 2, 12);
    add_pack("Resting%d Bms", "Cell&OpenVoltage:16/mV", 2, 12);
    add_pack("Cells%d Bms", "Cell&Voltage:16/mV", 2, 12);
    add_pack("LvCells%d Bms", "Cell&_V:16/mV", 3, 12);
    add_pack("Means%d Bms", "Seg&AvgVoltage:16/mV", 3, 12);
    add_pack("Tyres%d Corner", "TyreTemp&:16*0.1/degC", 3, 12);
    add_pack("Chips%d Bms", "DieTemp&:16*0.1/degC", 3, 12);
    guess_car();
    assert_cells(24, 0);
    assert_string_equal(source_of(CELL_VOLTS, 23), "0x205.Cell24Voltage");
    assert_null(guessed_json("cells.temperatures"));
}

TEST(finds_no_cells_where_there_are_none)
{
    add_pack("Analog%d Logger", "Voltage&:16*0.001/V", 2, 8);
    add_pack("Totals%d Bms", "Segment&Voltage:16*0.01/V", 1, 8);
    add_pack("Corners%d Logger", "LoadCell&:16*0.001/V", 2, 8);
    add_message("Totals Bms ModuleId:8 ModuleVoltage:16*0.01/V");
    add_message("Fuses Box Channel:8 Voltage:16*0.001/V");
    add_message("Summary Bms LowestCellVoltage:16/mV LowestCellId:8 MaxCellTemp:8/degC");
    guess_car();
    assert_null(guessed_json("cells.voltages"));
    assert_string_equal(guessed("cells.lowest"), "LowestCellVoltage / 1000");
    assert_string_equal(guessed("cells.hottest"), "MaxCellTemp");
}

TEST(orders_repeated_names_by_board_first)
{
    for (int page = 0; page < 2; page++)
        for (int board = 0; board < 3; board++)
            add_message("volts%d Bms%d v%d:16/mV v%d:16/mV v%d:16/mV v%d:16/mV", page, board,
                        4 * page, 4 * page + 1, 4 * page + 2, 4 * page + 3);
    guess_car();
    assert_cells(24, 8);
    assert_string_equal(source_of(CELL_VOLTS, 4), "0x203.v4");
    assert_string_equal(source_of(CELL_VOLTS, 8), "0x201.v0");
}

TEST(keeps_uneven_segments_and_lettered_ones)
{
    for (int segment = 'A'; segment <= 'C'; segment++)
        for (int cell = 1; cell <= (segment == 'C' ? 5 : 6); cell++)
            add_message("Volts%c%d Bms Seg%c_Cell%d:16/mV", segment, cell, segment, cell);
    guess_car();
    assert_cells(17, 6);
    assert_int_equal(car.profile->cells.segments[2], 5);
}

TEST(finds_temperatures_by_other_names)
{
    static const char *const styles[] = {"Ntc&:8/C", "T_Cell_&:16s*0.1", "Seg@_Therm$:8",
                                         "TEMP&:8/°C"};
    for (size_t i = 0; i < COUNT_OF(styles); i++) {
        add_pack("Heat%d Bms", styles[i], 3, 8);
        guess_car();
        assert_int_equal(car.profile->cells.counts[CELL_CELSIUS], 24);
        forget_car(NULL);
    }
}

TEST(takes_an_indexed_count_from_declared_ranges)
{
    add_message("CellData Bms Stack:4^4 Cell:8^11 Voltage:16/mV Temperature:16s*0.1/degC");
    guess_car();
    assert_string_equal(guessed("cells.voltages.index"), "Stack * 12 + Cell");
    assert_cells(60, 12);
    assert_int_equal(car.profile->cells.counts[CELL_CELSIUS], 60);
    assert_false(profile_is_guessed(car.profile, "cells.voltages"));
}

TEST(owns_up_to_an_unknown_count)
{
    add_message("Cells Bms Board:4 Group:4 V0:16/mV V1:16/mV V2:16/mV");
    guess_car();
    assert_contains(guessed("cells.voltages.index"), "Group * 3");
    assert_true(profile_is_guessed(car.profile, "cells.voltages"));
}

/* Ten sweeps over boards of these sizes, with 3.7 V in tenths of a mV, and one garbled frame. */
static void guess_from_sweeps(const int *sizes, int boards, int base, int step)
{
    add_message("Cells Bms Board:8 Index:8 V0:16 V1:16 V2:16");
    struct dbc *dbc = parse_car();
    struct guesser *guesser = guesser_create(dbc);
    struct frame frame;
    for (int turn = 0; turn < 10 * boards; turn++) {
        for (int cell = 0; cell < sizes[turn % boards]; cell += 3) {
            dbc_start_frame(dbc, 0, &frame);
            dbc_encode(dbc, 0, base + turn % boards, &frame);
            dbc_encode(dbc, 1, base + (double)cell * step / 3, &frame);
            for (int i = 0; i < 3 && cell + i < sizes[turn % boards]; i++)
                dbc_encode(dbc, 2 + i, 37000, &frame);
            guesser_observe(guesser, &frame);
        }
    }
    dbc_encode(dbc, 0, 40, &frame);
    guesser_observe(guesser, &frame);
    cJSON *json = cJSON_Duplicate(guesser_finish(guesser), true);
    guesser_free(guesser);
    load_guess(dbc, json);
}

TEST(a_log_settles_stride_base_count_and_scale)
{
    guess_from_sweeps((int[]){12, 12, 12}, 3, 0, 1);
    assert_string_equal(guessed("cells.voltages.index"), "Board * 12 + Index * 3");
    assert_near(car.profile->cells.sources[0].scale, 1e-4, 1e-12);
    assert_cells(36, 12);
    forget_car(NULL);
    guess_from_sweeps((int[]){12, 12, 12}, 3, 1, 3);
    assert_string_equal(guessed("cells.voltages.index"), "(Board - 1) * 12 + Index - 1");
    forget_car(NULL);
    guess_from_sweeps((int[]){12, 9, 10}, 3, 0, 1);
    assert_cells(31, 12);
    assert_int_equal(car.profile->cells.segments[2], 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CAR_TEST(finds_named_cells_however_they_are_spelled),
        CAR_TEST(passes_over_look_alikes),
        CAR_TEST(finds_no_cells_where_there_are_none),
        CAR_TEST(orders_repeated_names_by_board_first),
        CAR_TEST(keeps_uneven_segments_and_lettered_ones),
        CAR_TEST(finds_temperatures_by_other_names),
        CAR_TEST(takes_an_indexed_count_from_declared_ranges),
        CAR_TEST(owns_up_to_an_unknown_count),
        CAR_TEST(a_log_settles_stride_base_count_and_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
