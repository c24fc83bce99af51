#include "chart.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { MOST_COLUMNS = 500, MOST_ROWS = 150, LEAST_GUTTER = 4 };

static struct spot {
    unsigned char dots, style;
    char mark;
} canvas[MOST_ROWS][MOST_COLUMNS];

static double share_of(struct range range, double value)
{
    return (value - range.lowest) / (range.highest - range.lowest);
}

static double dot_x(const struct chart *chart, double x)
{
    return share_of(chart->x, x) * (2 * chart->area.width - 1);
}

static double dot_y(const struct chart *chart, double y)
{
    return (1 - share_of(chart->y, y)) * (4 * chart->area.height - 1);
}

int chart_column(const struct chart *chart, double x)
{
    return (int)floor(fmax(fmin(dot_x(chart, x) + 0.5, 1e6), -2) / 2);
}

int chart_row(const struct chart *chart, double y)
{
    return (int)floor(fmax(fmin(dot_y(chart, y) + 0.5, 1e6), -4) / 4);
}

/* 1, 2 or 5 times a power of ten, giving at most this many steps. */
static double round_step(struct range range, double steps)
{
    double rough = (range.highest - range.lowest) / fmax(steps, 1);
    double power = pow(10, floor(log10(rough)));
    return power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
}

static void label(double step, double number, char out[24])
{
    double value = (ceil(number) + 0.0) * step;
    if (fabs(value) >= 1e7 || step < 1e-6)
        text_format(out, 24, "%.3g", value);
    else
        text_format(out, 24, "%.*f", (int)fmax(-floor(log10(step) + 1e-9), 0), value);
}

static struct range widened(struct range range)
{
    if (!(fabs(range.lowest) < 1e30 && fabs(range.highest) < 1e30))
        return (struct range){0, 1};
    double least = fmax(fabs(range.highest) * 1e-6, 1e-9);
    return range.highest - range.lowest > least
               ? range
               : (struct range){range.lowest - 1 - least, range.lowest + 1 + least};
}

static void draw_time_axis(const struct chart *chart, struct area row)
{
    double step = round_step(chart->x, chart->area.width / 9.0);
    int offset = chart->area.x - row.x, free_from = 0;
    for (int i = 0; i < MOST_COLUMNS; i++) {
        double number = ceil(chart->x.lowest / step) + i;
        char text[24];
        label(step, number, text);
        int x = offset + chart_column(chart, number * step) - (int)strlen(text) / 2;
        if (number * step > chart->x.highest || x + (int)strlen(text) > row.width - 2)
            break;
        if (x >= free_from)
            free_from = put(row, x, 0, STYLE_DIM, "%s", text) + 1;
    }
    put_right(row, row.width, 0, STYLE_DIM, "s");
}

struct chart chart_begin(struct area area, struct range x, struct range y)
{
    struct area time_axis = take_bottom(&area, area.height >= 5);
    struct chart chart = {.x = widened(x), .y = widened(y)};
    double step = round_step(chart.y, fmax(area.height / 2.0, 2.5)),
           first = ceil(chart.y.lowest / step);
    char text[24], top[24];
    label(step, first, text);
    label(step, floor(chart.y.highest / step), top);
    int gutter = (int)GREATER(GREATER(strlen(text), strlen(top)), LEAST_GUTTER - 1) + 1;
    chart.area = (struct area){area.x + gutter, area.y, CLAMP(area.width - gutter, 0, MOST_COLUMNS),
                               CLAMP(area.height, 0, MOST_ROWS)};
    for (int row = 0; row < chart.area.height; row++) {
        memset(canvas[row], 0, (size_t)chart.area.width * sizeof **canvas);
        put(area, gutter - 1, row, STYLE_DIM, "│");
    }
    for (int i = 0; i < MOST_ROWS && (first + i) * step <= chart.y.highest; i++) {
        label(step, first + i, text);
        put_right(area, gutter, chart_row(&chart, (first + i) * step), STYLE_DIM, "%*s┤",
                  gutter - 1, text);
    }
    draw_time_axis(&chart, time_axis);
    return chart;
}

static void set_dot(const struct chart *chart, struct pen pen, long x, long y)
{
    static const unsigned char bits[4][2] = {
        {0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    if (x < 0 || y < 0 || x >= 2 * chart->area.width || y >= 4 * chart->area.height ||
        (pen.spacing && x % pen.spacing))
        return;
    struct spot *spot = &canvas[y / 4][x / 2];
    /* A character has one colour, so the series on top takes it over. */
    if (spot->mark != pen.mark)
        *spot = (struct spot){.style = (unsigned char)pen.style, .mark = pen.mark};
    spot->dots |= bits[y % 4][x % 2];
}

void chart_line(const struct chart *chart, struct pen pen, double x0, double y0, double x1,
                double y1)
{
    double left = dot_x(chart, x0), top = dot_y(chart, y0);
    double across = dot_x(chart, x1) - left, down = dot_y(chart, y1) - top;
    if (!(fabs(left) + fabs(top) + fabs(across) + fabs(down) < 1e5))
        return;
    int steps = (int)fmax(fabs(across), fabs(down)) + 1;
    for (int i = 0; i <= steps; i++)
        set_dot(chart, pen, lround(left + across * i / steps), lround(top + down * i / steps));
}

void chart_end(const struct chart *chart)
{
    for (int row = 0; row < chart->area.height; row++) {
        for (int column = 0; column < chart->area.width; column++) {
            const struct spot *spot = &canvas[row][column];
            if (!spot->dots)
                continue;
            /* U+2800 plus the dots. */
            const char braille[] = {'\xE2', (char)(0xA0 | spot->dots >> 6),
                                    (char)(0x80 | (spot->dots & 0x3F)), '\0'};
            const char mark[] = {spot->mark, '\0'};
            put_repeated(chart->area, column, row, 1, spot->style,
                         terminal_has_unicode() ? braille : mark);
        }
    }
}
