#include "cli/subcommand.h"

static enum status run(const struct options *options, struct error *error)
{
    (void)options;
    error_set(error, "send is not built yet");
    return STATUS_ERROR;
}

const struct subcommand subcommand_send = {
    .name = "send",
    .usage = "",
    .summary = "",
    .description = "",
    .options = (const enum option_id[]){OPTION_END},
    .run = run,
};
