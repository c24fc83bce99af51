/* Any CSV whose header names its columns, SavvyCAN's and python-can's among them. */
#include <ctype.h>

#include "base/memory.h"
#include "log/csv_row.h"
#include "log/evidence.h"
#include "log/format.h"

enum { TITLE_ROWS = 60, KEPT_CELL_BYTES = 40 };

/* What the rows of the sample show. */
struct survey {
    size_t rows;
    struct scan times[SAMPLE_LINES], ids[SAMPLE_LINES];
    char kept[2 * SAMPLE_LINES][KEPT_CELL_BYTES]; /* their text, since a row's cells do not last */
    struct spelling bytes;
    size_t overflowing; /* rows with cells after the data that the header does not name */
    size_t clocks;
    bool has_channel_zero;
    /* A spreadsheet takes packed data of only digits for a number, and drops its zeros. */
    size_t shortened, zero_led;
    struct error damage;
};

static bool is_header(struct csv_table *table, struct scan line, struct csv_header *header)
{
    return cells_split(&table->cells, line) && csv_header_read(header, &table->cells);
}

/* Returns the index of the line after it; 0 if there is none. */
static size_t find_header(struct csv_table *table, const struct sample *sample)
{
    for (size_t i = 0; i < LESSER(sample->count, TITLE_ROWS); i++) {
        for (const char *separator = cell_separators; *separator; separator++) {
            table->cells.separator = *separator;
            if (is_header(table, sample->lines[i], &table->header))
                return i + 1;
        }
    }
    return 0;
}

static void place_data(struct csv_table *table)
{
    const struct csv_header *header = &table->header;
    bool has_columns = csv_has(header, CSV_FIRST_BYTE);
    table->style = has_columns ? DATA_IN_COLUMNS : DATA_PACKED;
    table->data_start = header->positions[has_columns ? CSV_FIRST_BYTE : CSV_DATA];
    table->data_end = table->data_start + (has_columns ? header->byte_columns : 1);
    /* A CAN FD frame may have more bytes than the header has names. */
    if (has_columns && table->data_end == header->width)
        table->data_end = MAX_ROW_CELLS;
    for (enum csv_role role = 0; role < CSV_DATA; role++) {
        if (csv_has(header, role))
            table->least_cells = GREATER(table->least_cells, header->positions[role] + 1);
    }
}

static struct scan keep(struct scan cell, char out[KEPT_CELL_BYTES])
{
    size_t length = LESSER(scan_left(&cell), KEPT_CELL_BYTES);
    return (struct scan){memcpy(out, cell.at, length), out + length};
}

static void add_spellings(struct spelling *spelling, struct scan cell)
{
    while (!scan_done(&cell)) {
        struct scan number = {cell.at, cell.at};
        while (number.end < cell.end && isalnum((unsigned char)*number.end))
            number.end++;
        spelling_add(spelling, number);
        cell.at = number.end + (number.end < cell.end);
    }
}

static void look_for_damage(struct survey *survey, const struct csv_table *table)
{
    struct scan data = cells_at(&table->cells, table->data_start);
    const struct scan cells[] = {csv_cell(table, CSV_TIME), csv_cell(table, CSV_ID), data};
    static const char *const names[] = {"time", "ID", "data"};
    char quote[QUOTE_SIZE];
    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        if (!*survey->damage.text && cell_is_rounded(cells[i]) &&
            memchr(cells[i].at, 'E', scan_left(&cells[i])))
            error_set(&survey->damage, "a spreadsheet has rounded the %s to numbers such as %s",
                      names[i], quote_of(cells[i], quote));
    }
    uint64_t number;
    size_t digits = scan_decimal(&data, &number);
    if (digits && scan_done(&data)) {
        bool is_zero_led = digits > 1 && *(data.end - digits) == '0';
        survey->zero_led += is_zero_led;
        survey->shortened += !is_zero_led && digits % 2;
    }
}

static void survey_row(struct survey *survey, const struct csv_table *table)
{
    const struct cells *cells = &table->cells;
    struct scan time = csv_cell(table, CSV_TIME);
    struct scan id = csv_cell(table, CSV_ID);
    int64_t ignored;
    look_for_damage(survey, table);
    if (!isxdigit((unsigned char)scan_peek(&id)) || scan_is(id, "dec"))
        return;
    survey->times[survey->rows] = keep(time, survey->kept[2 * survey->rows]);
    survey->ids[survey->rows] = keep(id, survey->kept[2 * survey->rows + 1]);
    survey->rows++;
    survey->clocks += csv_clock_read(time, &ignored);
    survey->has_channel_zero |= scan_is(csv_cell(table, CSV_CHANNEL), "0");
    bool is_last = table->data_start + 1 == table->header.width;
    struct scan next = cells_at(cells, table->data_start + 1);
    survey->overflowing += is_last && !scan_done(&next);
    for (size_t i = table->data_start;
         i < LESSER(is_last ? MAX_ROW_CELLS : table->data_end, cells->count); i++)
        add_spellings(&survey->bytes, cells->cell[i]);
}

static enum entry parse(struct parser *parser, struct scan line, struct frame *frame)
{
    struct csv_table *table = parser->state;
    struct csv_header header;
    if (!cells_split(&table->cells, line))
        return ENTRY_BAD;
    if (csv_row_read(table, frame))
        return ENTRY_FRAME;
    /* A logger that restarts writes its header again. */
    bool is_same_header =
        csv_header_read(&header, &table->cells) &&
        memcmp(header.positions, table->header.positions, sizeof header.positions) == 0;
    return is_same_header ? ENTRY_HEADER : ENTRY_BAD;
}

static void set_style(struct csv_table *table, enum csv_data_style style)
{
    table->style = style;
    table->data_end = style == DATA_IN_COLUMNS ? MAX_ROW_CELLS : table->data_start + 1;
}

/* Of the ways to write one column of data, takes the one that reads most rows. Returns how many. */
static size_t choose_style(struct parser *parser, const struct sample *sample,
                           const struct survey *survey)
{
    struct csv_table *table = parser->state;
    enum csv_data_style best = table->style;
    size_t most = parser_count_frames(parser, &format_csv, sample);
    if (best == DATA_IN_COLUMNS)
        return most;
    for (enum csv_data_style style = DATA_LISTED; style <= DATA_IN_COLUMNS; style++) {
        if ((style == DATA_BASE64 && !csv_has_length(&table->header)) ||
            (style == DATA_IN_COLUMNS && !survey->overflowing))
            continue;
        set_style(table, style);
        size_t frames = parser_count_frames(parser, &format_csv, sample);
        best = frames > most ? style : best;
        most = GREATER(frames, most);
    }
    set_style(table, best);
    return most;
}

static void choose_id_base(struct parser *parser, const struct survey *survey,
                           bool bytes_are_decimal)
{
    struct csv_table *table = parser->state;
    struct base_guess guess =
        guess_id_base(survey->ids, survey->rows, bytes_are_decimal, parser->options);
    table->header.id_base = guess.base;
    if (!guess.is_sure && survey->rows)
        parser_assume(parser, "read the IDs as %s (if not, head their column \"id %s\")",
                      guess.base == 16 ? "hex" : "decimal", guess.base == 16 ? "dec" : "hex");
}

static void choose_unit(struct parser *parser, const struct survey *survey)
{
    struct csv_table *table = parser->state;
    struct unit_guess guess = guess_time_unit(survey->times, survey->ids, survey->rows, 10);
    table->header.unit = guess.unit;
    if (!guess.is_sure)
        parser_assume(parser,
                      "read the times as %s (if not, head their column \"time %s\" or the like)",
                      time_unit_symbol(guess.unit), guess.unit == UNIT_SECONDS ? "ms" : "s");
}

static enum recognition settle(struct parser *parser, const struct sample *sample,
                               struct survey *survey)
{
    struct csv_table *table = parser->state;
    struct csv_header *header = &table->header;
    bool has_id_base = header->id_base;
    header->id_base = has_id_base ? header->id_base : 16;
    header->byte_base = header->byte_base ? header->byte_base : guess_byte_base(&survey->bytes);
    table->first_channel = !csv_has(header, CSV_BUS) && !survey->has_channel_zero;
    if (csv_has(header, CSV_TIME) && !header->has_unit && survey->clocks * 2 < survey->rows)
        choose_unit(parser, survey);
    if (!has_id_base) {
        bool is_spread = table->style == DATA_IN_COLUMNS || survey->bytes.count > 2 * survey->rows;
        choose_id_base(parser, survey, is_spread && header->byte_base == 10);
    }
    size_t frames = choose_style(parser, sample, survey);
    if (table->style == DATA_PACKED && survey->shortened >= 2 && !survey->zero_led &&
        !*survey->damage.text)
        error_set(&survey->damage, "a spreadsheet has dropped the leading zeros of the data");
    if (*survey->damage.text) {
        error_set(&parser->problem, "%s; use the logger's own file, or import the columns as text",
                  survey->damage.text);
        return UNUSABLE;
    }
    bool is_empty = survey->rows == 0 && sample->is_whole_file;
    return is_empty || (frames && frames * 4 >= survey->rows) ? RECOGNISED : NOT_THIS_FORMAT;
}

static enum recognition open_csv(struct parser *parser, const struct sample *sample)
{
    struct csv_table *table = parser->state;
    cells_start(&table->cells);
    size_t first_row = find_header(table, sample);
    if (!first_row)
        return NOT_THIS_FORMAT;
    place_data(table);
    struct survey *survey = allocate(1, sizeof *survey);
    for (size_t i = first_row; i < sample->count; i++) {
        if (cells_split(&table->cells, sample->lines[i]))
            survey_row(survey, table);
    }
    enum recognition recognition = settle(parser, sample, survey);
    free(survey);
    return recognition;
}

static void close_csv(struct parser *parser)
{
    struct csv_table *table = parser->state;
    cells_end(&table->cells);
}

static bool is_open_ended(const struct parser *parser, struct scan line)
{
    const struct csv_table *table = parser->state;
    bool is_closed =
        table->style != DATA_IN_COLUMNS && (line.end[-1] == '"' || line.end[-1] == ']');
    return !csv_has_length(&table->header) && !is_closed && table->cells.count <= table->data_end;
}

const struct log_format format_csv = {
    .name = "CSV",
    .state_size = sizeof(struct csv_table),
    .open = open_csv,
    .close = close_csv,
    .parse = parse,
    .is_open_ended = is_open_ended,
};
