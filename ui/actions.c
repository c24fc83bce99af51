/* What each key does. */
#include <string.h>

#include "base/text.h"
#include "console.h"

#define SHORTEST_HISTORY SECOND
#define LONGEST_HISTORY (240 * SECOND)

typedef void handler(struct console *console, const struct key *key);

static void quit(struct console *console, const struct key *key)
{
    (void)key;
    console->quitting = true;
}

static void open_dialog(struct console *console, const struct key *key)
{
    static const struct dialog_kind *const kinds[ACTIONS] = {
        [ACTION_HELP] = &dialog_help,         [ACTION_MARK] = &dialog_mark,
        [ACTION_GO_TO] = &dialog_go_to,       [ACTION_FILTER] = &dialog_filter,
        [ACTION_COMMANDS] = &dialog_commands, [ACTION_CONTROLS] = &dialog_controls};
    if (key->action == ACTION_FILTER && !panels[console->page]->filters)
        console->page = PAGE_SIGNALS;
    console->dialog =
        (struct dialog){.kind = kinds[key->action], .car_time = console->car->state->now};
}

static void turn_page(struct console *console, const struct key *key)
{
    console->page = (console->page + (key->action == ACTION_NEXT_PAGE ? 1 : PAGES - 1)) % PAGES;
}

static void move(struct console *console, const struct key *key)
{
    struct page_state *page = &console->pages[console->page];
    int step = key->action == ACTION_UP || key->action == ACTION_DOWN ? 1 : page->page_step;
    page->selected += key->action == ACTION_UP || key->action == ACTION_PAGE_UP ? -step : step;
    page->selected = GREATER(page->selected, 0);
}

static void act_on_page(struct console *console, const struct key *key)
{
    struct page_state *page = &console->pages[console->page];
    if (key->action == ACTION_VIEW)
        page->other_view = !page->other_view;
    else if (key->action == ACTION_BACK)
        *page->filter = '\0';
    else if (panels[console->page]->choose)
        panels[console->page]->choose(console);
}

static void zoom(struct console *console, const struct key *key)
{
    int64_t span =
        key->action == ACTION_ZOOM_IN ? console->history_span / 2 : console->history_span * 2;
    if (span >= SHORTEST_HISTORY && span <= LONGEST_HISTORY)
        console->history_span = span;
    console_notice(console, SEVERITY_NOTE, "Histories show %g s",
                   to_seconds(console->history_span));
}

static void pause_or_resume(struct console *console, const struct key *key)
{
    (void)key;
    struct player *player = console->request.player;
    if (player && player_is_at_end(player)) {
        console_notice(console, SEVERITY_NOTE,
                       "This is the end of the log; Home goes to its start");
    } else if (player) {
        player->paused = !player->paused;
    } else {
        console->is_frozen = !console->is_frozen;
        live_look(console->request.live, console->now, &console->frozen);
    }
}

static void export(struct console *console, const struct key *key)
{
    marks_start_export(console, key->action == ACTION_EXPORT_WIDE);
}

static void toggle_bell(struct console *console, const struct key *key)
{
    (void)key;
    console->is_silenced = !console->is_silenced;
    console_notice(console, SEVERITY_NOTE, "The bell is %s", console->is_silenced ? "off" : "on");
}

static void acknowledge(struct console *console, const struct key *key)
{
    (void)key;
    const struct car *car = console->present;
    char text[EVENT_TEXT_SIZE] = "";
    for (size_t i = 0; i < car->profile->fault_count; i++) {
        const struct fault_state *fault = &car->state->faults[i];
        if (!car->profile->faults[i].latched && fault->latched && fault->known && !fault->present)
            text_append(text, sizeof text, "%s%s", *text ? ", " : "Cleared on the console only: ",
                        car->profile->faults[i].name);
    }
    if (*text)
        live_note(console->request.live, console->now, EVENT_RESET, SEVERITY_NOTE, text);
    console_notice(console, SEVERITY_NOTE, "%s",
                   *text ? text : "The console holds no fault whose cause is gone");
}

static void restart_bus(struct console *console, const struct key *key)
{
    (void)key;
    struct error error;
    bool restarted = live_restart_links(console->request.live, console->now, &error);
    console_notice(console, restarted ? SEVERITY_GOOD : SEVERITY_WARNING, "%s",
                   restarted ? "Restarted" : error.text);
}

static void seek(struct console *console, const struct key *key)
{
    struct player *player = console->request.player;
    if (key->action == ACTION_STEP_FRAME) {
        player_step_frame(player);
        return;
    }
    player->paused |= fabs(key->seconds) < 1;
    player_seek(player, player->position + from_seconds(key->seconds));
}

static void change_speed(struct console *console, const struct key *key)
{
    double *speed = &console->request.player->speed;
    *speed = CLAMP(*speed * (key->action == ACTION_FASTER ? 2 : 0.5), 1.0 / 64, 1024);
}

static void seek_event(struct console *console, const struct key *key)
{
    struct player *player = console->request.player;
    struct event event = {0};
    bool trips = key->action == ACTION_NEXT_TRIP;
    bool found = player_seek_event(player, player->position, key->action != ACTION_PREVIOUS_EVENT,
                                   trips, &event) ||
                 (trips && player_seek_event(player, -1, true, true, &event));
    /* A trip dates from its earliest sign, a moment before the loop is seen open. */
    for (int64_t time = event.time; found && trips && time < event.time + SECOND / 2;
         time += 5 * MILLISECOND) {
        const struct trip *trip = car_last_trip(player->scene.car);
        if (trip && trip->time >= event.time)
            break;
        player_seek(player, time);
    }
    if (found)
        console_notice(console, event.severity, "%.2f s: %s", to_seconds(event.time), event.text);
    else
        console_notice(console, SEVERITY_NOTE, "%s%s",
                       trips ? "No trip in this log" : "No more events that way",
                       player->status.done ? "" : ", so far");
}

static void operate(struct console *console, const struct key *key)
{
    controls_operate(console, key->control);
}

static handler *const handlers[ACTIONS] = {
    [ACTION_QUIT] = quit,
    [ACTION_HELP] = open_dialog,
    [ACTION_NEXT_PAGE] = turn_page,
    [ACTION_PREVIOUS_PAGE] = turn_page,
    [ACTION_UP] = move,
    [ACTION_DOWN] = move,
    [ACTION_PAGE_UP] = move,
    [ACTION_PAGE_DOWN] = move,
    [ACTION_CHOOSE] = act_on_page,
    [ACTION_FILTER] = open_dialog,
    [ACTION_BACK] = act_on_page,
    [ACTION_VIEW] = act_on_page,
    [ACTION_ZOOM_IN] = zoom,
    [ACTION_ZOOM_OUT] = zoom,
    [ACTION_PAUSE] = pause_or_resume,
    [ACTION_MARK] = open_dialog,
    [ACTION_EXPORT_LONG] = export,
    [ACTION_EXPORT_WIDE] = export,
    [ACTION_BELL] = toggle_bell,
    [ACTION_COMMANDS] = open_dialog,
    [ACTION_ACKNOWLEDGE] = acknowledge,
    [ACTION_RESTART_BUS] = restart_bus,
    [ACTION_SEEK] = seek,
    [ACTION_STEP_FRAME] = seek,
    [ACTION_GO_TO] = open_dialog,
    [ACTION_SLOWER] = change_speed,
    [ACTION_FASTER] = change_speed,
    [ACTION_NEXT_EVENT] = seek_event,
    [ACTION_PREVIOUS_EVENT] = seek_event,
    [ACTION_NEXT_TRIP] = seek_event,
    [ACTION_CONTROL] = operate,
    [ACTION_CONTROLS] = open_dialog,
};

bool console_has_keys(const struct console *console, enum key_group group)
{
    if (group == KEYS_SIMULATOR)
        return console->view.status.control_count > 0;
    return group == KEYS_EVERYWHERE || (group == KEYS_REPLAY) == (console->request.player != NULL);
}

void console_jump_to_cursor(struct console *console)
{
    struct player *player = console->request.player;
    if (!player || console->time_at_cursor == NEVER)
        return;
    player->paused = true;
    player_seek(player, console->time_at_cursor);
    console->pages[console->page].selected = 0;
}

void console_press(struct console *console, int press)
{
    static const char *const only_when[KEY_GROUPS] = {
        [KEYS_LIVE] = "A replay never sends anything: that key works on a live car",
        [KEYS_REPLAY] = "That key works in a replay; ? lists the keys",
        [KEYS_SIMULATOR] = "That key works on a simulated car; ? lists the keys"};
    const struct key *key = key_find(press);
    console->quitting = press == PRESS_INTERRUPT;
    if (press == PRESS_OTHER || console->quitting)
        return;
    console->notice_until = NEVER;
    if (console->dialog.kind)
        console->dialog.kind->press(console, press);
    else if (key && !console_has_keys(console, key->group))
        console_notice(console, SEVERITY_NOTE, "%s", only_when[key->group]);
    else if (key && key->action == ACTION_PAGE)
        console->page = panel_for_key(press);
    else if (key)
        handlers[key->action](console, key);
}
