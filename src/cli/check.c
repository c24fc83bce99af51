#include <string.h>

#include "base/file.h"
#include "base/path.h"
#include "base/text.h"
#include "cli/input.h"
#include "cli/subcommand.h"
#include "report/report.h"
#include "session/events_csv.h"

enum { BATCH = 512 };

static bool check_required_ids(const struct options *options, struct error *error)
{
    const struct option_values *required = &options->given[OPTION_REQUIRE];
    for (size_t i = 0; i < required->count; i++)
        if (check_find(required->texts[i], error) == CHECK_COUNT)
            return false;
    return true;
}

/* Runs the log through the car, as far as the report goes. */
static void play(struct log_reader *reader, const char *log, struct car *car,
                 struct power_trace *power, const struct report *report)
{
    struct frame frames[BATCH];
    struct event_list events = {0};
    const struct car_state *state = car->state;
    size_t next_event = 0;
    bool in_range = true, reached_start = report->from == 0;
    event_list_load(&events, log);
    for (size_t count; in_range && (count = log_read(reader, frames, BATCH));) {
        for (const struct frame *frame = frames; frame < frames + count; frame++) {
            if (!(in_range = !state->started || frame->time - state->origin <= report->to))
                break;
            if (!reached_start && state->started && frame->time - state->origin >= report->from) {
                car_forget_findings(car);
                reached_start = true;
            }
            event_list_deliver(&events, &next_event, car, frame->time);
            car_feed(car, frame);
            if (power && reached_start)
                power_trace_note(power, GREATER(state->now - report->from, 0),
                                 state->power.kilowatts);
        }
    }
    if (!reached_start)
        car_forget_findings(car);
    car_finish(car);
    for (; in_range && next_event < events.count; next_event++)
        car_note(car, &events.events[next_event]);
    free(events.events);
}

static bool write_html(const struct report *report, const char *path, struct error *error)
{
    char *page = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&page, &length);
    if (!out)
        return FAIL(error, "out of memory for %s", path);
    report_html(report, out);
    fclose(out);
    bool written = file_replace(path, page, length, error);
    free(page);
    return written;
}

static enum status find_status(const struct car *car, const struct options *options,
                               struct error *error)
{
    const struct option_values *required = &options->given[OPTION_REQUIRE];
    for (size_t i = 0; i < required->count; i++) {
        enum check_id check = check_find(required->texts[i], error);
        enum result result = car->state->findings[check].result;
        if (result != RESULT_PASS) {
            error_set(error, "%s is required to pass, but %s", required->texts[i],
                      !car->profile->book.rules[check].applies ? "these rules have no such check"
                      : result == RESULT_FAIL                  ? "it fails"
                                                               : "the log cannot tell");
            return STATUS_FAILED;
        }
    }
    for (enum check_id check = 0; check < CHECK_COUNT; check++)
        if (car->state->findings[check].result == RESULT_FAIL)
            return STATUS_FAILED;
    return STATUS_DONE;
}

static enum status check_log(const struct options *options, const struct profile *profile,
                             struct error *error)
{
    const char *log = options->operands[0], *html = option_text(options, OPTION_HTML);
    struct log_reader *reader = input_open_log(options, log, profile, error);
    if (!reader)
        return STATUS_ERROR;
    char name[200];
    text_copy(name, sizeof name, strcmp(log, "-") ? log : "standard input");
    text_clean(name);
    struct car *car = car_create(profile, DEPTH_REPORT);
    struct power_trace power = {0};
    struct report report = {.car = car,
                            .log = name,
                            .power = &power,
                            .from = from_seconds(option_number(options, OPTION_FROM, 0)),
                            .to = from_seconds(option_number(options, OPTION_TO, INFINITY))};
    play(reader, log, car, html ? &power : NULL, &report);
    enum status status = STATUS_ERROR;
    if (input_close_log(reader, log, error) && (!html || write_html(&report, html, error))) {
        if (!html || strcmp(html, "-") != 0)
            (option_given(options, OPTION_JSON) ? report_json : report_text)(&report, stdout);
        if (car->state->trips.total > car->state->trips.capacity ||
            car->state->precharges.total > car->state->precharges.capacity)
            cli_warn("only the latest trips and precharges are listed; use --to for earlier ones");
        status = find_status(car, options, error);
    }
    car_free(car);
    return status;
}

static enum status run(const struct options *options, struct error *error)
{
    const char *book = option_text(options, OPTION_RULES),
               *html = option_text(options, OPTION_HTML);
    if (!check_required_ids(options, error))
        return STATUS_ERROR;
    if (html && path_is_same(html, options->operands[0])) {
        error_set(error, "%s is the log itself; give --html another name", html);
        return STATUS_ERROR;
    }
    struct profile *profile =
        input_open_model(options, options->operands[0], MODEL_REQUIRED | MODEL_GUESSED, error);
    enum status status = STATUS_ERROR;
    if (profile && (!book || profile_use_rules(profile, book, error)))
        status = check_log(options, profile, error);
    profile_free(profile);
    return status;
}

const struct subcommand subcommand_check = {
    .name = "check",
    .usage = "LOG [MODEL]",
    .summary = "diagnose a run, and check it against the rules",
    .description = "Says what tripped first, judges each precharge and discharge, ranks the cells "
                   "and runs the rule checks. Exits 1 when a check fails.",
    .options = (const enum option_id[]){OPTION_CAR, OPTION_DBC, OPTION_PATTERN, OPTION_RULES,
                                        OPTION_REQUIRE, OPTION_JSON, OPTION_HTML, OPTION_FROM,
                                        OPTION_TO, OPTION_END},
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};
