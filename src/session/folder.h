/* A session folder: what its files are called, and its session.json. */
#pragma once

#include <cJSON.h>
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

/* Whether this is one of the names above. */
bool session_reserves(const char *name);
/* Whether any file of those names is there. */
bool session_exists(const char *folder);

/* Whole or not at all. Neither waits for the disk, since frames may be coming in meanwhile. */
bool session_write_file(const char *path, const char *bytes, size_t length, struct error *error);
bool session_write_json(const char *folder, const char *name, const cJSON *json,
                        struct error *error);

/*
 * Writes a longer session.json over the first, in one write. A rename would wait for a busy disk,
 * and the first frames with it.
 */
bool session_extend_manifest(const char *folder, const cJSON *manifest);

/* A free name under the user's data folder, from the date and the car, for the caller to free. */
char *session_default_folder(const char *car, int64_t wall_time);
