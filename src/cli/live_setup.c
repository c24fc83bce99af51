#include "cli/live_setup.h"

#include <poll.h>
#include <pwd.h>
#include <unistd.h>

#include "cli/subcommand.h"
#include "session/folder.h"

static const char *operator_name(const struct options *options)
{
    const char *const names[] = {option_text(options, OPTION_OPERATOR), getenv("SUDO_USER"),
                                 getenv("USER")};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i] && *names[i])
            return names[i];
    const struct passwd *user = getpwuid(getuid());
    return user ? user->pw_name : "operator";
}

struct live_options live_options_from(const struct options *options, size_t source_count)
{
    return (struct live_options){.sources = options->operands,
                                 .source_count = source_count,
                                 .links = options_for_links(options),
                                 .operator_name = operator_name(options)};
}

char *live_choose_folder(struct live_options *live_options, const struct options *options,
                         const struct profile *profile, int64_t wall_time)
{
    const char *named = option_text(options, OPTION_RECORD);
    if (option_given(options, OPTION_NO_RECORD))
        return NULL;
    char *folder = named ? duplicate(named) : session_default_folder(profile->name, wall_time);
    live_options->folder = folder;
    live_options->folder_is_optional = !named;
    return folder;
}

void live_print_event(const struct event *event)
{
    bool matters = event->kind == EVENT_LINK || event->kind == EVENT_DROPPED ||
                   event->kind == EVENT_RECORDING || event->kind == EVENT_TRIP;
    /* A terminal that is stopped must not stop the recording. It is all in events.csv. */
    if (matters && poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) > 0)
        cli_warn("%.1f s: %s", to_seconds(event->time), event->text);
}
