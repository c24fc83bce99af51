#include "cli/subcommand.h"

static enum status run(const struct options *options, struct error *error)
{
    (void)options;
    error_set(error, "replay is not built yet");
    return STATUS_ERROR;
}

const struct subcommand subcommand_replay = {
    .name = "replay",
    .usage = "",
    .summary = "",
    .description = "",
    .options = (const enum option_id[]){OPTION_END},
    .run = run,
};
