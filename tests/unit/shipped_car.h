/* The shipped fs400's profile, with some of its keys replaced. */
#pragma once

#include "car_rig.h"

/* `changes` is a JSON object. */
static inline struct profile *open_fs400(const char *changes)
{
    struct error error;
    char *path = fixture_path("../../dbc/fs400.json");
    cJSON *json = insist(json_read_file(path, &error), &error);
    cJSON *keys = insist(json_parse(changes, "changes", &error), &error);
    for (const cJSON *key = keys->child; key; key = key->next) {
        cJSON_DeleteItemFromObject(json, key->string);
        cJSON_AddItemToObject(json, key->string, cJSON_Duplicate(key, true));
    }
    struct dbc *dbc = insist(profile_load_dbcs(json, path, &error), &error);
    struct profile *profile = insist(profile_bind(json, dbc, path, &error), &error);
    cJSON_Delete(keys);
    free(path);
    return profile;
}
