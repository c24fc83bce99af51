#include "console.h"

#include <poll.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "base/stop.h"
#include "base/text.h"
#include "script.h"

enum { LEAST_WIDTH = 60, LEAST_HEIGHT = 16 };

#define BUSY_REDRAW (125 * MILLISECOND)
#define IDLE_REDRAW SECOND
/* News is drawn at once, but a storm of it no faster than this. */
#define QUICKEST_REDRAW (15 * MILLISECOND)
#define BELL_PERIOD (3 * SECOND)

void console_notice(struct console *console, enum severity severity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(console->notice, sizeof console->notice, format, arguments);
    va_end(arguments);
    console->notice_severity = severity;
    console->notice_until = console->now.steady + (severity >= SEVERITY_WARNING ? 8 : 2) * SECOND +
                            (int64_t)strlen(console->notice) * 40 * MILLISECOND;
}

static bool has_standing_alarm(const struct console *console)
{
    const struct car *car = console->present;
    for (size_t i = 0; i < car->profile->alarm_count; i++)
        if (car->state->alarms[i].on && car->state->alarms[i].judged)
            return true;
    return *console->view.status.recorder.problem;
}

static void tend_bell(struct console *console)
{
    uint32_t raised = console->present->state->alarms_raised;
    int64_t silence = console->now.steady - console->last_ring;
    bool is_due = (raised > console->alarms_heard && silence > SECOND) ||
                  (has_standing_alarm(console) && silence > BELL_PERIOD);
    console->alarms_heard = raised;
    if (is_due && !console->is_silenced &&
        !(console->request.player && console->request.player->paused)) {
        console->last_ring = console->now.steady;
        screen_ring();
    }
}

static void announce_outcome(struct console *console)
{
    const struct outcome *outcome = &console->view.status.command;
    if (outcome->number == console->command_shown || outcome->state == COMMAND_WAITING)
        return;
    console->command_shown = outcome->number;
    console_notice(console,
                   outcome->state == COMMAND_ACKNOWLEDGED ? SEVERITY_GOOD : SEVERITY_WARNING, "%s",
                   outcome->text);
}

void console_update(struct console *console, struct instant now)
{
    struct player *player = console->request.player;
    console->now = now;
    if (player)
        player_update(player, now.steady);
    else
        live_look(console->request.live, now, &console->view);
    const struct scene *present = player ? &player->scene : &console->view.scene;
    const struct scene *shown = console->is_frozen ? &console->frozen.scene : present;
    console->present = present->car;
    console->car = shown->car;
    console->traffic = shown->traffic;
    announce_outcome(console);
    marks_tend_export(console, script_is_running());
    tend_bell(console);
}

void console_draw(struct console *console)
{
    struct area area = screen_area();
    screen_begin();
    if (area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT) {
        put_wrapped(area, 0, 0, STYLE_PLAIN,
                    "The terminal is too small: %d by %d, and pitwall needs %d by %d. %sq quits.",
                    area.width, area.height, LEAST_WIDTH, LEAST_HEIGHT,
                    console->view.status.recording ? "Recording goes on. " : "");
        console->dialog.kind = NULL;
    } else {
        draw_header(console, &area);
        draw_footer(console, &area);
        console->time_at_cursor = NEVER;
        panels[console->page]->draw(console, area);
        if (console->dialog.kind && console->dialog.kind->draw)
            console->dialog.kind->draw(console, area);
    }
    screen_show();
}

static int64_t redraw_period(const struct console *console)
{
    const struct player *player = console->request.player;
    const struct car_state *state = console->present->state;
    int64_t until_change;
    tsal_is_lit(console, &until_change);
    bool is_busy = player ? !player->paused || !player->status.done
                          : state->started && (state->now - state->last_frame < 5 * SECOND ||
                                               state->tractive.state != TS_UNKNOWN);
    bool is_waiting =
        console->marks.export || console->view.status.command.state == COMMAND_WAITING;
    int64_t period = is_busy || is_waiting ? BUSY_REDRAW : IDLE_REDRAW - console->now.wall % SECOND;
    return LESSER(period, until_change);
}

static void run_on_terminal(struct console *console, int news)
{
    struct pollfd inputs[] = {{.fd = terminal_descriptor(), .events = POLLIN},
                              {.fd = news, .events = POLLIN}};
    while (!console->quitting && !stop_requested() &&
           !(inputs[0].revents & (POLLHUP | POLLERR | POLLNVAL))) {
        console_update(console, clock_now());
        /* Each key acts on what the one before it left on the screen. */
        for (int press; !console->quitting && (press = terminal_read_key()) != PRESS_NONE;) {
            console_press(console, press);
            console_update(console, clock_now());
            console_draw(console);
        }
        console_draw(console);
        int64_t drawn = clock_now().steady;
        poll(inputs, COUNT_OF(inputs), (int)(redraw_period(console) / MILLISECOND) + 1);
        if (inputs[1].revents && clock_now().steady - drawn < QUICKEST_REDRAW)
            clock_sleep(QUICKEST_REDRAW);
        for (char drained[256]; inputs[1].revents && read(news, drained, sizeof drained) > 0;)
            continue;
    }
}

static void greet(struct console *console)
{
    const struct console_request *request = &console->request;
    if (request->profile->warning_count)
        console_notice(console, SEVERITY_WARNING, "%s", request->profile->warnings[0]);
    else if (console->view.status.recording)
        console_notice(console, SEVERITY_NOTE, "Recording to %s", request->folder);
    if (request->player && request->player->events.count)
        marks_load(&console->marks, &request->player->events);
    /* With nothing bound, the overview would only list what is missing. */
    if (!request->profile->dbc->message_count)
        console->page = PAGE_BUS;
}

static void release(struct console *console)
{
    marks_free(&console->marks);
    for (size_t i = 0; i < PLOTTED_SIGNALS; i++)
        trace_free(&console->traces[i]);
    scene_free(&console->view.scene);
    scene_free(&console->frozen.scene);
    free(console);
}

bool console_run(const struct console_request *request, struct error *error)
{
    int news = -1;
    stop_catch_signals();
    if ((request->live && !script_is_running() &&
         !live_start_thread(request->live, &news, error)) ||
        !terminal_open(error))
        return false;
    struct console *console = allocate(1, sizeof *console);
    console->request = *request;
    console->history_span = 30 * SECOND;
    console->last_ring = NEVER;
    console->tape =
        request->live ? live_tape(request->live) : log_index_tape(request->player->index);
    if (request->live) {
        console->view.scene = scene_create(request->profile);
        console->frozen.scene = scene_create(request->profile);
    }
    console_update(console, script_now());
    greet(console);
    bool ran = true;
    if (script_is_running())
        ran = script_run(console, error);
    else
        run_on_terminal(console, news);
    terminal_close();
    release(console);
    return ran;
}
