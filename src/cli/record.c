#include <inttypes.h>

#include "base/stop.h"
#include "cli/input.h"
#include "cli/live_setup.h"
#include "cli/subcommand.h"

static void print_summary(struct live *live, const struct profile *profile, const char *folder)
{
    struct live_view view = {.scene = scene_create(profile)};
    live_look(live, clock_now(), &view);
    uint64_t dropped = 0, garbled = 0;
    for (size_t i = 0; i < view.status.link_count; i++) {
        dropped += view.status.links[i].dropped;
        garbled += view.status.links[i].garbled;
        if (!view.status.links[i].frames && *view.status.links[i].problem)
            cli_warn("%s: %s", view.status.links[i].name, view.status.links[i].problem);
    }
    cli_warn(dropped || garbled ? "%" PRIu64 " frames in %s; %" PRIu64
                                  " dropped on the way, %" PRIu64 " garbled"
                                : "%" PRIu64 " frames in %s",
             view.status.recorder.frames, folder, dropped, garbled);
    scene_free(&view.scene);
}

static bool record(const struct options *options, const struct profile *profile,
                   struct error *error)
{
    struct live_options live_options = live_options_from(options, options->operand_count);
    live_options.folder = option_text(options, OPTION_OUTPUT);
    live_options.report = live_print_event;
    stop_catch_signals();
    struct live *live = live_open(profile, &live_options, clock_now(), error);
    if (!live)
        return false;
    int64_t end =
        clock_now().steady + from_seconds(option_number(options, OPTION_DURATION, INFINITY));
    while (live_pump(live, clock_now()) && !stop_requested() && clock_now().steady < end)
        live_wait(live);
    live_pump(live, clock_now());
    live_flush(live);
    print_summary(live, profile, live_options.folder);
    return live_close(live, clock_now(), error);
}

static enum status run(const struct options *options, struct error *error)
{
    if (!option_given(options, OPTION_OUTPUT)) {
        error_set(error, "record needs a session folder: add -o DIR");
        return STATUS_ERROR;
    }
    struct profile *profile = input_open_model(options, NULL, MODEL_GUESSED, error);
    bool recorded = profile && record(options, profile, error);
    profile_free(profile);
    return recorded ? STATUS_DONE : STATUS_ERROR;
}

const struct subcommand subcommand_record = {
    .name = "record",
    .usage = "SOURCE... [MODEL] -o DIR",
    .summary = "record a session, without a screen",
    .description = "Records into the new session folder DIR until the input ends, or until SIGINT, "
                   "SIGTERM or SIGHUP. With a MODEL the session gets a copy of it, and its trips "
                   "and faults in events.csv.",
    .options = (const enum option_id[]){OPTION_CAR, OPTION_DBC, OPTION_OUTPUT, OPTION_DURATION,
                                        OPTION_BITRATE, OPTION_DATA_BITRATE, OPTION_LISTEN_ONLY,
                                        OPTION_CA_FILE, OPTION_SEED, OPTION_END},
    .least_operands = 1,
    .most_operands = MAX_SOURCES,
    .run = run,
};
