/* The line editor, the three prompts, and the list of keys. */
#include <limits.h>
#include <string.h>
#include <wchar.h>

#include "base/text.h"
#include "console.h"

bool dialog_edit(struct dialog *dialog, int press)
{
    size_t length = strlen(dialog->text);
    char bytes[MB_LEN_MAX + 1] = "";
    if (press == PRESS_ESCAPE) {
        dialog->kind = NULL;
    } else if (press == PRESS_BACKSPACE) {
        while (length && (dialog->text[--length] & 0xC0) == 0x80)
            continue;
        dialog->text[length] = '\0';
    } else if (press >= ' ' && press < PRESS_UP && (press < 0x80 || terminal_has_unicode()) &&
               wcrtomb(bytes, (wchar_t)press, &(mbstate_t){0}) != (size_t)-1) {
        text_append(dialog->text, sizeof dialog->text, "%s", bytes);
    }
    return press == PRESS_ENTER;
}

bool dialog_select(struct dialog *dialog, int press, int count)
{
    const struct key *key = key_find(press);
    enum action action = key ? key->action : ACTION_NONE;
    if (action == ACTION_BACK || action == ACTION_QUIT)
        dialog->kind = NULL;
    if (count && (action == ACTION_UP || action == ACTION_DOWN))
        dialog->selected = (dialog->selected + (action == ACTION_UP ? count - 1 : 1)) % count;
    return count && action == ACTION_CHOOSE;
}

static void press_filter(struct console *console, int press)
{
    struct page_state *page = &console->pages[console->page];
    if (dialog_edit(&console->dialog, press))
        console->dialog.kind = NULL;
    text_copy(page->filter, sizeof page->filter, press == PRESS_ESCAPE ? "" : console->dialog.text);
    page->selected = 0;
}

static void press_mark(struct console *console, int press)
{
    if (!dialog_edit(&console->dialog, press))
        return;
    console->dialog.kind = NULL;
    marks_set(console, console->dialog.car_time, console->dialog.text);
}

static void press_go_to(struct console *console, int press)
{
    if (!dialog_edit(&console->dialog, press))
        return;
    console->dialog.kind = NULL;
    char *text = console->dialog.text, *colon = strchr(text, ':');
    double minutes = 0, seconds;
    if (colon)
        *colon = '\0';
    if ((!colon || text_to_number(text, &minutes)) &&
        text_to_number(colon ? colon + 1 : text, &seconds))
        player_seek(console->request.player, from_seconds(60 * minutes + seconds));
    else
        console_notice(console, SEVERITY_WARNING,
                       "Give seconds, such as 40.5, or minutes and seconds, such as 12:30");
}

enum { HELP_COLUMN = 39, HELP_KEYS = 11 };

/* Draws the rows from `skip` on, down each column in turn, and returns how many there are. */
static int put_help(const struct console *console, struct area area, int skip)
{
    int row = 0;
    for (size_t i = 0; i < key_count; i++) {
        const struct key *key = &keys[i];
        if (!key->shown || !console_has_keys(console, key->group))
            continue;
        for (bool heading = i == 0 || keys[i - 1].group != key->group;; heading = false) {
            int place = row++ - skip, x = area.height ? place / area.height * HELP_COLUMN : 0;
            int y = area.height && place >= 0 && x + HELP_COLUMN - 1 <= area.width
                        ? place % area.height
                        : -1;
            put(area, x, y, heading ? STYLE_BOLD : STYLE_ACCENT, "%s",
                heading ? key_group_names[key->group] : key->shown);
            if (heading)
                continue;
            put(area, x + HELP_KEYS, y, STYLE_PLAIN, "%s", key->help);
            break;
        }
    }
    return row;
}

static void draw_help(struct console *console, struct area area)
{
    int rows = put_help(console, (struct area){0}, 0);
    int columns = area.width >= 2 * HELP_COLUMN + 2 ? 2 : 1;
    struct area inside =
        popup(area, columns * HELP_COLUMN - 1, (rows + columns - 1) / columns, "Keys");
    inside.width++;
    console->dialog.selected = CLAMP(console->dialog.selected, 0, rows - columns * inside.height);
    put_help(console, inside, console->dialog.selected);
}

static void press_help(struct console *console, int press)
{
    const struct key *key = key_find(press);
    if (key && (key->action == ACTION_UP || key->action == ACTION_DOWN)) {
        console->dialog.selected += key->action == ACTION_UP ? -1 : 1;
        return;
    }
    console->dialog.kind = NULL;
    if (key && key->action != ACTION_HELP && key->action != ACTION_BACK &&
        key->action != ACTION_CHOOSE)
        console_press(console, press);
}

const struct dialog_kind dialog_filter = {.press = press_filter, .prompt = "Filter"};
const struct dialog_kind dialog_mark = {.press = press_mark, .prompt = "Name of the mark"};
const struct dialog_kind dialog_go_to = {.press = press_go_to, .prompt = "Go to second"};
const struct dialog_kind dialog_help = {
    .press = press_help, .draw = draw_help, .hints = "Esc Close"};
