/* The keys, declared once. Panels get actions, never keys. */
#pragma once

#include "cli/cli.h"

enum action {
    ACTION_NONE,
    ACTION_QUIT,
    ACTION_HELP,
    ACTION_PAGE,
    ACTION_NEXT_PAGE,
    ACTION_PREVIOUS_PAGE,
    ACTION_UP,
    ACTION_DOWN,
    ACTION_PAGE_UP,
    ACTION_PAGE_DOWN,
    ACTION_CHOOSE,
    ACTION_FILTER,
    ACTION_BACK,
    ACTION_VIEW,
    ACTION_ZOOM_IN,
    ACTION_ZOOM_OUT,
    ACTION_PAUSE,
    ACTION_MARK,
    ACTION_EXPORT_LONG,
    ACTION_EXPORT_WIDE,
    ACTION_BELL,
    ACTION_COMMANDS,
    ACTION_ACKNOWLEDGE,
    ACTION_RESTART_BUS,
    ACTION_SEEK,
    ACTION_STEP_FRAME,
    ACTION_GO_TO,
    ACTION_SLOWER,
    ACTION_FASTER,
    ACTION_NEXT_EVENT,
    ACTION_PREVIOUS_EVENT,
    ACTION_NEXT_TRIP,
    ACTION_CONTROL,
    ACTION_CONTROLS,
    ACTIONS,
};

/* Where a key works. */
enum key_group { KEYS_EVERYWHERE, KEYS_LIVE, KEYS_REPLAY, KEYS_SIMULATOR, KEY_GROUPS };

struct key {
    int press;
    enum action action;
    enum key_group group;
    const char *shown, *help; /* NULL for one that the entry above describes as well */
    double seconds;           /* of ACTION_SEEK */
    const char *control;      /* of ACTION_CONTROL */
};

extern const struct key keys[];
extern const size_t key_count;
extern const char *const key_group_names[KEY_GROUPS];

/* NULL if it has no meaning. */
const struct key *key_find(int press);
bool key_describe(size_t index, struct key_help *help);
