#include "cli/subcommand.h"

static enum status run(const struct options *options, struct error *error)
{
    (void)options;
    error_set(error, "record is not built yet");
    return STATUS_ERROR;
}

const struct subcommand subcommand_record = {
    .name = "record",
    .usage = "",
    .summary = "",
    .description = "",
    .options = (const enum option_id[]){OPTION_END},
    .run = run,
};
