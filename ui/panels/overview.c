/* Every panel at a glance. Larger terminals get the car's figures and the event log as well. */
#include "../console.h"

enum { WIDE = 150, TALL = 26, TSAL_WIDTH = 24, CAR_WIDTH = 32 };

static void draw(struct console *console, struct area area)
{
    const struct profile *profile = console->car->profile;
    bool is_wide = area.width >= WIDE, is_tall = area.height >= TALL;
    panel_loop.draw_summary(console,
                            take_top(&area, 1 + loop_chain_height(console->car, area.width - 2)));
    struct area log = take_bottom(&area, is_tall ? area.height * 3 / 10 : 0);
    struct area lamps =
        take_bottom(&area, is_tall ? CLAMP((int)profile->fault_count + 2, 5, area.height / 3)
                                   : CLAMP(area.height - 8, 3, 5));
    int widest_segment = 0;
    for (size_t i = 0; i < profile->cells.segment_count; i++)
        widest_segment = GREATER(widest_segment, (int)profile->cells.segments[i]);
    panel_cells.draw_summary(
        console, take_left(&area, is_wide ? area.width * 9 / 20
                                          : GREATER(area.width / 2, LESSER(widest_segment + 24,
                                                                           area.width * 11 / 20))));
    panel_precharge.draw_summary(console, area);
    panel_tsal.draw_summary(console, take_left(&lamps, TSAL_WIDTH + (is_tall ? 8 : 0)));
    if (is_wide)
        panel_faults.draw_summary(console, take_left(&lamps, lamps.width * 3 / 5));
    (is_wide ? panel_checks : panel_faults).draw_summary(console, lamps);
    if (!is_tall)
        return;
    panel_car.draw_summary(console, take_left(&log, CAR_WIDTH));
    if (is_wide)
        draw_latest_events(console, section(take_left(&log, log.width * 3 / 5), "Events"));
    if (is_wide)
        panel_bus.draw_summary(console, log);
    else
        draw_latest_events(console, section(log, "Events"));
}

const struct panel panel_overview = {.name = "Overview", .key = '1', .draw = draw};
