/* JSON as people type it: any encoding, with comments and trailing commas. */
#pragma once

#include <cJSON.h>

#include "base/error.h"

/* One object, for cJSON_Delete(); NULL with the line and the cure. `name` is for messages. */
cJSON *json_parse(const char *text, const char *name, struct error *error);
cJSON *json_read_file(const char *path, struct error *error);

/* Case-sensitive; NULL when absent or null, or when `object` is NULL. */
const cJSON *json_member(const cJSON *object, const char *key);
