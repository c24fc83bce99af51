#include "keys.h"

#include "panel.h"

const char *const key_group_names[KEY_GROUPS] = {[KEYS_EVERYWHERE] = "Everywhere",
                                                 [KEYS_LIVE] = "Live",
                                                 [KEYS_REPLAY] = "Replay",
                                                 [KEYS_SIMULATOR] = "Simulated car"};

/* The keys of the pages are in their panels' tables. */
const struct key keys[] = {
    {PRESS_NONE, ACTION_PAGE, KEYS_EVERYWHERE, "1-9 0 g", "Pick a page; g is Charging"},
    {PRESS_TAB, ACTION_NEXT_PAGE, KEYS_EVERYWHERE, "Tab", "Next page; with Shift, back"},
    {PRESS_BACK_TAB, ACTION_PREVIOUS_PAGE, KEYS_EVERYWHERE},
    {PRESS_UP, ACTION_UP, KEYS_EVERYWHERE, "Up Down", "Select; k and j do too"},
    {PRESS_DOWN, ACTION_DOWN, KEYS_EVERYWHERE},
    {'k', ACTION_UP, KEYS_EVERYWHERE},
    {'j', ACTION_DOWN, KEYS_EVERYWHERE},
    {PRESS_PAGE_UP, ACTION_PAGE_UP, KEYS_EVERYWHERE, "PgUp PgDn", "Select in larger steps"},
    {PRESS_PAGE_DOWN, ACTION_PAGE_DOWN, KEYS_EVERYWHERE},
    {PRESS_ENTER, ACTION_CHOOSE, KEYS_EVERYWHERE, "Enter", "Plot it, or jump to it"},
    {'/', ACTION_FILTER, KEYS_EVERYWHERE, "/", "Filter; Esc clears"},
    {PRESS_ESCAPE, ACTION_BACK, KEYS_EVERYWHERE},
    {'v', ACTION_VIEW, KEYS_EVERYWHERE, "v", "The page's other view"},
    {'z', ACTION_ZOOM_IN, KEYS_EVERYWHERE, "z Z", "Shorter, longer history"},
    {'Z', ACTION_ZOOM_OUT, KEYS_EVERYWHERE},
    {' ', ACTION_PAUSE, KEYS_EVERYWHERE, "Space", "Pause; recording goes on"},
    {'m', ACTION_MARK, KEYS_EVERYWHERE, "m", "Set a named mark"},
    {'e', ACTION_EXPORT_LONG, KEYS_EVERYWHERE, "e E", "CSV between marks; E wide"},
    {'E', ACTION_EXPORT_WIDE, KEYS_EVERYWHERE},
    {'b', ACTION_BELL, KEYS_EVERYWHERE, "b", "Bell off or on"},
    {'?', ACTION_HELP, KEYS_EVERYWHERE, "?", "This list"},
    {'q', ACTION_QUIT, KEYS_EVERYWHERE, "q", "Quit"},

    {'c', ACTION_COMMANDS, KEYS_LIVE, "c", "Reset, derate and tests"},
    {'a', ACTION_ACKNOWLEDGE, KEYS_LIVE, "a", "Clear the console's latches"},
    {'R', ACTION_RESTART_BUS, KEYS_LIVE, "R", "Restart after bus-off"},

    {PRESS_LEFT, ACTION_SEEK, KEYS_REPLAY, "Left Right", "Seek by 1 s", .seconds = -1},
    {PRESS_RIGHT, ACTION_SEEK, KEYS_REPLAY, .seconds = 1},
    {'<', ACTION_SEEK, KEYS_REPLAY, "< >", "Seek by 10 s", .seconds = -10},
    {'>', ACTION_SEEK, KEYS_REPLAY, .seconds = 10},
    {',', ACTION_SEEK, KEYS_REPLAY, ", .", "Pause, and step by 50 ms", .seconds = -0.05},
    {'.', ACTION_SEEK, KEYS_REPLAY, .seconds = 0.05},
    {';', ACTION_STEP_FRAME, KEYS_REPLAY, ";", "Step by one frame"},
    {PRESS_HOME, ACTION_SEEK, KEYS_REPLAY, "Home End", "The start, the end", .seconds = -1e10},
    {PRESS_END, ACTION_SEEK, KEYS_REPLAY, .seconds = 1e10},
    {'G', ACTION_GO_TO, KEYS_REPLAY, "G", "Go to a time"},
    {'n', ACTION_NEXT_EVENT, KEYS_REPLAY, "n p", "Next, previous event"},
    {'p', ACTION_PREVIOUS_EVENT, KEYS_REPLAY},
    {'t', ACTION_NEXT_TRIP, KEYS_REPLAY, "t", "Next trip"},
    {'+', ACTION_FASTER, KEYS_REPLAY, "+ -", "Faster, slower"},
    {'=', ACTION_FASTER, KEYS_REPLAY},
    {'-', ACTION_SLOWER, KEYS_REPLAY},

    {'s', ACTION_CONTROL, KEYS_SIMULATOR, "s x", "Press START, STOP", .control = "start"},
    {'x', ACTION_CONTROL, KEYS_SIMULATOR, .control = "stop"},
    {'d', ACTION_CONTROL, KEYS_SIMULATOR, "d", "Drive, or pull up", .control = "drive"},
    {'i', ACTION_CONTROL, KEYS_SIMULATOR, "i", "IMD fault on or off", .control = "imd"},
    {'r', ACTION_CONTROL, KEYS_SIMULATOR, "r", "Press the reset on the car", .control = "reset"},
    {'f', ACTION_CONTROLS, KEYS_SIMULATOR, "f", "Every fault and button"},
};

const size_t key_count = COUNT_OF(keys);

const struct key *key_find(int press)
{
    if (panel_for_key(press) < PAGES)
        return keys;
    for (size_t i = 0; i < key_count; i++)
        if (keys[i].press == press)
            return &keys[i];
    return NULL;
}

bool key_describe(size_t index, struct key_help *help)
{
    for (const struct key *key = keys; key < keys + key_count; key++) {
        if (key->shown && index-- == 0) {
            *help = (struct key_help){key_group_names[key->group], key->shown, key->help};
            return true;
        }
    }
    return false;
}
