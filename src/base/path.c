#include "base/path.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "base/text.h"

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return duplicate(".");
    return duplicate_part(path, slash == path ? 1 : (size_t)(slash - path));
}

char *path_join(const char *folder, const char *name)
{
    if (name[0] == '/' || strcmp(folder, ".") == 0)
        return duplicate(name);
    return text_printf("%s%s%s", folder, text_ends_with(folder, "/") ? "" : "/", name);
}

char *path_absolute(const char *path)
{
    char *resolved = realpath(path, NULL);
    return resolved ? resolved : duplicate(path);
}

bool path_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0;
}

bool path_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_make_folders(const char *path, struct error *error)
{
    char *partial = duplicate(path);
    for (char *slash = partial; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(partial, 0777);
        *slash = '/';
    }
    free(partial);
    if (mkdir(path, 0777) == 0 || (errno == EEXIST && path_is_folder(path)))
        return true;
    return FAIL(error, "cannot make the folder %s: %s; choose another place", path,
                strerror(errno));
}

char *path_shipped(const char *name)
{
    const char *chosen = getenv("PITWALL_DATA");
    if (chosen && *chosen)
        return path_join(chosen, name);

    /* Beside the binary in a source tree; relative to it in an install that has been moved. */
    static const char *const places[] = {".", "../share/pitwall"};
    char *binary = path_absolute("/proc/self/exe");
    char *folder = path_folder(binary);
    char *found = NULL;
    for (size_t i = 0; i < COUNT_OF(places) && !found; i++) {
        char *cars = text_printf("%s/%s/dbc", folder, places[i]);
        if (path_is_folder(cars)) {
            char *absolute = path_absolute(cars);
            char *root = path_folder(absolute);
            found = path_join(root, name);
            free(root);
            free(absolute);
        }
        free(cars);
    }
    free(folder);
    free(binary);
    return found ? found : path_join(PKGDATADIR, name);
}

static char *user_path(const char *variable, const char *fallback, const char *name)
{
    const char *base = getenv(variable);
    const char *home = getenv("HOME");
    if (base && base[0] == '/')
        return text_printf("%s/pitwall/%s", base, name);
    return text_printf("%s/%s/pitwall/%s", home && *home ? home : ".", fallback, name);
}

char *path_user_data(const char *name)
{
    return user_path("XDG_DATA_HOME", ".local/share", name);
}

char *path_user_config(const char *name)
{
    return user_path("XDG_CONFIG_HOME", ".config", name);
}

bool path_is_same(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
