/* What takes the keys for a while: a prompt on the bottom line, or a box over the page. */
#pragma once

#include "cli/cli.h"
#include "draw.h"

struct console;

struct dialog_kind {
    void (*press)(struct console *console, int press);
    void (*draw)(struct console *console, struct area area); /* NULL for a prompt */
    const char *prompt;
    const char *hints;
};

struct dialog {
    const struct dialog_kind *kind; /* NULL when none is open */

    int64_t car_time; /* when it was opened */
    char text[48];
    int selected;
    const struct command *command;
    double value;
    struct error complaint;
};

extern const struct dialog_kind dialog_filter, dialog_mark, dialog_go_to, dialog_help,
    dialog_commands, dialog_controls;

/* Takes a character or a backspace into the text; Escape closes. True if it was Enter. */
bool dialog_edit(struct dialog *dialog, int press);
/* Moves through a list of `count`; Escape closes. True if it was Enter. */
bool dialog_select(struct dialog *dialog, int press, int count);

void controls_operate(struct console *console, const char *name);
