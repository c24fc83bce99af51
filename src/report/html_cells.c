/* The cells: heat maps of their worst moments, and the weakest of them. */
#include "base/text.h"
#include "report/html.h"

enum { WIDEST_ROW = 20, WEAKEST_LISTED = 5 };

/* One square of a map. The flag is NULL for one that needs no attention. */
struct square {
    double value;
    const char *flag;
};

struct map {
    enum cell_quantity quantity;
    const char *title, *unit;
    int decimals, hue;
    double least_span; /* differences under this must not look alarming */
    bool low_is_bad;
    struct square (*read)(const struct car *car, size_t cell);
};

static struct square read_volts(const struct car *car, size_t cell)
{
    const struct reading *reading = &car->readings[CELL_VOLTS][cell];
    const double *figures = car->profile->figures;
    struct square square = {car->health[cell].lowest > 0 ? car->health[cell].lowest : NAN};
    if (reading->state == READING_BROKEN)
        square.flag = "wire";
    else if (isnan(square.value))
        square.flag = "no data";
    else if (car->health[cell].lowest < (float)figures[FIGURE_CELL_MIN_VOLTS])
        square.flag = "LOW";
    else if (reading->highest > (float)figures[FIGURE_CELL_MAX_VOLTS])
        square.flag = "HIGH";
    else if (car->health[cell].weak)
        square.flag = "weak";
    return square;
}

static struct square read_celsius(const struct car *car, size_t sensor)
{
    const struct reading *reading = &car->readings[CELL_CELSIUS][sensor];
    struct square square = {reading->was_real && isfinite(reading->highest) ? reading->highest
                                                                            : NAN};
    if (reading->state == READING_BROKEN)
        square.flag = "wire";
    else if (isnan(square.value))
        square.flag = "no data";
    else if (reading->highest > (float)car->state->cells.max_celsius)
        square.flag = "HOT";
    return square;
}

static const struct map maps[] = {
    {CELL_VOLTS, "Lowest voltage of each cell", "V", .decimals = 3, .hue = 207, .least_span = 0.15,
     .low_is_bad = true, .read = read_volts},
    {CELL_CELSIUS, "Highest temperature of each sensor", "°C", .decimals = 1, .hue = 22,
     .least_span = 10, .read = read_celsius},
};

/* `depth` runs from 0 for the best to 1 for the worst. */
static void draw_square(const struct map *map, struct square square, size_t cell, double depth,
                        FILE *out)
{
    fprintf(out, "<div%s", square.flag ? " class=flagged" : "");
    if (!isnan(square.value))
        fprintf(out, " style='background:hsl(%d,75%%,%.0f%%)'", map->hue, 96 - 30 * depth);
    fprintf(out, "><small>%zu</small>", cell + 1);
    if (!isnan(square.value))
        fprintf(out, "%.*f", map->decimals, square.value);
    if (square.flag)
        html_say(out, "b", "%s", square.flag);
    fputs("</div>", out);
}

struct shading {
    double best, span;
    size_t columns;
};

static void draw_rows(const struct car *car, const struct map *map, struct shading shading,
                      const char *name, size_t first, size_t count, FILE *out)
{
    for (size_t row = 0; row < count; row += shading.columns) {
        fputs("<div class=row>", out);
        if (name)
            html_say(out, "b", "%s", row ? "" : name);
        for (size_t i = row; i < row + shading.columns; i++) {
            if (i >= count) {
                fputs("<div></div>", out);
                continue;
            }
            struct square square = map->read(car, first + i);
            draw_square(map, square, first + i, fabs(square.value - shading.best) / shading.span,
                        out);
        }
        fputs("</div>\n", out);
    }
}

/* As few rows as fit the page, of even length. */
static size_t columns_for(size_t count)
{
    size_t rows = (count + WIDEST_ROW - 1) / WIDEST_ROW;
    return rows ? (count + rows - 1) / rows : 1;
}

static void draw_map(const struct car *car, const struct map *map, FILE *out)
{
    const struct cell_layout *layout = &car->profile->cells;
    size_t count = layout->counts[map->quantity], widest = 0;
    double lowest = NAN, highest = NAN;
    for (size_t i = 0; i < count; i++) {
        lowest = fmin(lowest, map->read(car, i).value);
        highest = fmax(highest, map->read(car, i).value);
    }
    if (isnan(lowest))
        return;
    bool by_segment = map->quantity == CELL_VOLTS && layout->has_segments;
    for (size_t i = 0; by_segment && i < layout->segment_count; i++)
        widest = GREATER(widest, layout->segments[i]);
    struct shading shading = {.best = map->low_is_bad ? highest : lowest,
                              .span = fmax(highest - lowest, map->least_span),
                              .columns = columns_for(by_segment ? widest : count)};
    fputs("<figure>", out);
    html_say(out, "h3", "%s, %s", map->title, map->unit);
    if (!by_segment)
        draw_rows(car, map, shading, NULL, 0, count, out);
    for (size_t i = 0, first = 0; by_segment && i < layout->segment_count;
         first += layout->segments[i++]) {
        char name[24];
        text_format(name, sizeof name, "S%zu", i + 1);
        draw_rows(car, map, shading, name, first, layout->segments[i], out);
    }
    html_say(out, "figcaption", "From %.*f to %.*f %s. Darker is %s.", map->decimals, lowest,
             map->decimals, highest, map->unit, map->low_is_bad ? "lower" : "hotter");
    fputs("</figure>\n", out);
}

static void list_extremes(const struct car *car, FILE *out)
{
    struct cell_figure figures[CELL_FIGURES];
    size_t count = report_cell_figures(car, figures);
    html_table(out, "Figure|Where|#Value|#Time");
    for (const struct cell_figure *figure = figures; figure < figures + count; figure++) {
        fputs("\n<tr>", out);
        html_say(out, "td", "%s", figure->title);
        if (figure->extreme->cell)
            html_say(out, "td", "%s %u", figure->noun, figure->extreme->cell);
        else
            html_say(out, "td", "as the BMS sums it up");
        html_number(out, figure->extreme->value, figure->decimals, figure->unit);
        html_time(out, figure->extreme->time);
        fputs("</tr>", out);
    }
    html_table_end(out, 0, 0);
}

static void list_weakest(const struct car *car, FILE *out)
{
    double median = car->state->cells.median_ohms;
    uint32_t order[WEAKEST_LISTED];
    size_t count =
        cells_rank(car->health, car->profile->cells.counts[CELL_VOLTS], order, WEAKEST_LISTED);
    if (!count)
        return;
    fputs("<figure>", out);
    html_say(out, "h3", "Weakest cells");
    html_table(out, "Cell|State|#Resistance|#Of the median|#Deepest sag|#Lowest");
    for (size_t i = 0; i < count; i++) {
        const struct cell_health *health = &car->health[order[i]];
        double ohms = health->ohms > 0 ? health->ohms : NAN;
        fputs("\n<tr>", out);
        html_say(out, "td", "cell %u", order[i] + 1);
        if (isnan(ohms / median))
            html_state(out, SEVERITY_NOTE, "unknown");
        else
            html_state(out, health->weak ? SEVERITY_WARNING : SEVERITY_GOOD,
                       health->weak ? "weak" : "not weak");
        html_number(out, 1000 * ohms, 2, "mΩ");
        html_number(out, 100 * ohms / median, 0, "%");
        html_number(out, health->sag > 0 ? 1000 * health->sag : NAN, 0, "mV");
        html_number(out, health->lowest, 3, "V");
        fputs("</tr>", out);
    }
    html_table_end(out, 0, 0);
    if (isnan(median))
        html_say(out, "figcaption", "The load did not vary enough to show the cells' resistance.");
    fputs("</figure>\n", out);
}

void html_cells(const struct report *report, FILE *out)
{
    const struct car *car = report->car;
    struct cell_figure figures[CELL_FIGURES];
    if (!report_cell_figures(car, figures))
        return;
    html_say(out, "h2", "Cells");
    list_extremes(car, out);
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        draw_map(car, &maps[i], out);
    list_weakest(car, out);
}
