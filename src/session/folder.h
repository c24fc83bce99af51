/* A session folder: what its files are called, and its session.json. */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum { SESSION_FORMAT = 1 };

#define SESSION_FRAMES "frames.csv"
#define SESSION_EVENTS "events.csv"
#define SESSION_MANIFEST "session.json"
#define SESSION_PROFILE "profile.json"

/* The session that `log` is, or whose frames.csv it is, for the caller to free. Else NULL. */
char *session_folder_of(const char *log);

/*
 * The time that frames.csv counts from, on the source's clock; 0 when session.json is lost. False
 * only for a format newer than this program.
 */
bool session_read_origin(const char *folder, int64_t *origin, struct error *error);
