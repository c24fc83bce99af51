/* What live, demo, record and send share. */
#pragma once

#include "cli/options.h"
#include "session/live.h"

/* For the first `source_count` operands. It neither records nor allows sending. */
struct live_options live_options_from(const struct options *options, size_t source_count);

/*
 * Sets the folder by --record and --no-record, or else to a new one under the user's data folder,
 * and returns it for the caller to free.
 */
char *live_choose_folder(struct live_options *live_options, const struct options *options,
                         const struct profile *profile, int64_t wall_time);

/* Prints the events that someone without a screen needs to know. */
void live_print_event(const struct event *event);

/* Opens the sources and shows them in the console, until the operator quits. */
bool live_show(struct live_options live_options, const struct profile *profile,
               struct error *error);
