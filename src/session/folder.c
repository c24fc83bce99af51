#include "session/folder.h"

#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/memory.h"
#include "base/path.h"

static bool holds(const char *folder, const char *name)
{
    char *path = path_join(folder, name);
    bool exists = path_exists(path);
    free(path);
    return exists;
}

char *session_folder_of(const char *log)
{
    if (path_is_folder(log))
        return holds(log, SESSION_FRAMES) || holds(log, SESSION_MANIFEST) ? duplicate(log) : NULL;
    char *folder = path_folder(log);
    if (strcmp(path_name(log), SESSION_FRAMES) == 0 && holds(folder, SESSION_MANIFEST))
        return folder;
    free(folder);
    return NULL;
}

bool session_read_origin(const char *folder, int64_t *origin, struct error *error)
{
    char *path = path_join(folder, SESSION_MANIFEST);
    struct error ignored;
    cJSON *manifest = json_read_file(path, &ignored);
    double format = cJSON_GetNumberValue(json_member(manifest, "format"));
    const char *microseconds = cJSON_GetStringValue(json_member(manifest, "origin_us"));
    long long stated = microseconds ? strtoll(microseconds, NULL, 10) : 0;
    *origin = CLAMP(stated, -(INT64_C(1) << 59), INT64_C(1) << 59);
    bool readable =
        !(format > SESSION_FORMAT) ||
        FAIL(error, "%s: this pitwall reads session format %d, not %g; install a newer one", path,
             SESSION_FORMAT, format);
    cJSON_Delete(manifest);
    free(path);
    return readable;
}
