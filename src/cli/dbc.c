#include "cli/subcommand.h"

static enum status run(const struct options *options, struct error *error)
{
    (void)options;
    error_set(error, "dbc is not built yet");
    return STATUS_ERROR;
}

const struct subcommand subcommand_dbc = {
    .name = "dbc",
    .usage = "",
    .summary = "",
    .description = "",
    .options = (const enum option_id[]){OPTION_END},
    .run = run,
};
