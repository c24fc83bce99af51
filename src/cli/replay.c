#include "cli/cli.h"
#include "cli/input.h"
#include "cli/subcommand.h"

static bool show(const struct options *options, const struct profile *profile,
                 struct log_reader *reader, struct error *error)
{
    const char *log = options->operands[0];
    struct player *player =
        cli_console->is_available(error) ? player_open(reader, log, profile, error) : NULL;
    if (!player)
        return false;
    player->speed = option_number(options, OPTION_SPEED, 1);
    player->paused = option_given(options, OPTION_PAUSED);
    player_seek(player, from_seconds(option_number(options, OPTION_AT, 0)));
    bool shown = cli_console->run(
        &(struct console_request){.profile = profile, .player = player, .log = log}, error);
    player_close(player);
    return shown;
}

static enum status run(const struct options *options, struct error *error)
{
    const char *log = options->operands[0];
    struct profile *profile = input_open_model(options, log, MODEL_GUESSED, error);
    struct log_reader *reader = profile ? input_open_log(options, log, profile, error) : NULL;
    bool shown = reader && show(options, profile, reader, error);
    bool was_read = reader && input_close_log(reader, log, error);
    profile_free(profile);
    return shown && was_read ? STATUS_DONE : STATUS_ERROR;
}

const struct subcommand subcommand_replay = {
    .name = "replay",
    .usage = "LOG [MODEL]",
    .summary = "play a log or a session in the console",
    .description =
        "Opens the console on a recording, with pause, speed, steps, seeking and a "
        "timeline. It skips long silences, and never sends anything. With only --dbc the "
        "roles are guessed.",
    .options = (const enum option_id[]){OPTION_CAR, OPTION_DBC, OPTION_PATTERN, OPTION_SPEED,
                                        OPTION_AT, OPTION_PAUSED, OPTION_END},
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};
