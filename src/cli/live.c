#include "cli/subcommand.h"

static enum status run(const struct options *options, struct error *error)
{
    (void)options;
    error_set(error, "live is not built yet");
    return STATUS_ERROR;
}

const struct subcommand subcommand_live = {
    .name = "live",
    .usage = "",
    .summary = "",
    .description = "",
    .options = (const enum option_id[]){OPTION_END},
    .run = run,
};
