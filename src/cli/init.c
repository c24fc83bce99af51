#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "cli/input.h"
#include "cli/subcommand.h"
#include "guess/guess.h"
#include "log/infer.h"

#define DEFAULT_PROFILE "car.json"

struct job {
    const struct options *options;
    const char *output, *log;
    bool to_standard_output;
    struct profile *model; /* the DBCs, with nothing bound */
    struct guesser *guesser;
    struct inference inference;
    const char *pattern; /* that the log was read with, or NULL */
};

static bool is_same_file(const struct stat *file, const char *path)
{
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

static bool may_write(const struct job *job, struct error *error)
{
    struct stat existing;
    if (job->to_standard_output || stat(job->output, &existing) != 0)
        return true;
    if (S_ISDIR(existing.st_mode))
        return FAIL(error, "%s is a folder; name the profile, as in -o %s/" DEFAULT_PROFILE,
                    job->output, job->output);
    bool is_input = is_same_file(&existing, job->log);
    for (uint32_t i = 0; i < job->model->dbc->file_count; i++)
        is_input |= is_same_file(&existing, job->model->dbc->files[i].path);
    if (is_input)
        return FAIL(error, "%s is one of the inputs; give -o another name", job->output);
    if (S_ISREG(existing.st_mode) && !option_given(job->options, OPTION_FORCE))
        return FAIL(error, "%s exists; add --force to replace it, or give -o another name",
                    job->output);
    return true;
}

/* A file in no known format gets a second try, with the pattern that fits the DBC's IDs. */
static struct log_reader *open_log(struct job *job, struct error *error)
{
    struct log_reader *reader = input_open_log(job->options, job->log, job->model, error);
    struct log_options options = {.knows_id = input_knows_id, .context = job->model->dbc};
    struct stat file;
    struct error ignored;
    job->pattern = option_text(job->options, OPTION_PATTERN);
    if (reader || job->pattern || stat(job->log, &file) != 0 || !S_ISREG(file.st_mode) ||
        !log_infer_pattern(job->log, &options, &job->inference, &ignored))
        return reader;
    job->pattern = job->model->log_pattern = job->inference.pattern;
    return input_open_log(job->options, job->log, job->model, error);
}

static bool observe_log(struct job *job, struct error *error)
{
    struct log_reader *reader = open_log(job, error);
    struct frame frames[256];
    if (!reader)
        return false;
    for (size_t count; (count = log_read(reader, frames, COUNT_OF(frames)));)
        for (size_t i = 0; i < count; i++)
            guesser_observe(job->guesser, &frames[i]);
    if (!log_has_times(reader))
        guesser_ignore_times(job->guesser);
    return input_close_log(reader, job->log, error);
}

/* The way from a folder to a file, both absolute. Absolute if they meet only at the root. */
static char *relative_path(const char *folder, const char *file)
{
    char *from = text_printf("%s/", folder);
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == file[i]; i++)
        shared = from[i] == '/' ? i + 1 : shared;
    char *path = duplicate(shared > 1 ? file + shared : file);
    for (const char *rest = from + shared; shared > 1 && (rest = strchr(rest, '/')); rest++) {
        char *longer = text_printf("../%s", path);
        free(path);
        path = longer;
    }
    free(from);
    return path;
}

/* Links in the folder are resolved, since ".." follows them; a link to the file itself is kept. */
static char *absolute_folder(const char *path)
{
    char *folder = path_folder(path), *absolute = path_absolute(folder);
    free(folder);
    return absolute;
}

static cJSON *list_dbcs(const struct job *job)
{
    const struct dbc *dbc = job->model->dbc;
    /* Nobody knows where standard output ends up, so its paths are absolute. */
    char *home = job->to_standard_output ? duplicate("") : absolute_folder(job->output);
    cJSON *list = cJSON_CreateArray();
    for (const struct dbc_file *file = dbc->files; file < dbc->files + dbc->file_count; file++) {
        char *folder = absolute_folder(file->path);
        char *absolute = path_join(folder, path_name(file->path));
        char *path = relative_path(home, absolute);
        char *entry = file->bus == BUS_ANY ? duplicate(path)
                                           : text_printf("%s=%s", bus_name(file->bus), path);
        cJSON_AddItemToArray(list, cJSON_CreateString(entry));
        free(entry);
        free(path);
        free(absolute);
        free(folder);
    }
    free(home);
    return list;
}

static bool write_profile(const struct job *job, const cJSON *guess, struct error *error)
{
    char *name = duplicate(path_name(job->model->dbc->files[0].path)), *dot = strrchr(name, '.');
    if (dot && dot > name)
        *dot = '\0';
    text_clean(name);
    cJSON *profile = cJSON_CreateObject();
    cJSON_AddNumberToObject(profile, "format", PROFILE_FORMAT);
    cJSON_AddStringToObject(profile, "name", name);
    cJSON_AddItemToObject(profile, "dbc", list_dbcs(job));
    if (job->pattern)
        cJSON_AddStringToObject(profile, "log_pattern", job->pattern);
    for (const cJSON *member = guess->child; member; member = member->next)
        if (!cJSON_HasObjectItem(profile, member->string))
            cJSON_AddItemToObject(profile, member->string, cJSON_Duplicate(member, true));
    char *text = guess_layout(profile);
    bool written = file_replace(job->output, text, strlen(text), error);
    free(text);
    cJSON_Delete(profile);
    free(name);
    return written;
}

/* As a shell would take it, and safe for a terminal. */
static void print_word(FILE *out, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-_./";
    char *clean = duplicate(word);
    text_clean(clean);
    const char *quote = clean[strspn(clean, plain)] ? "'" : "";
    fputs(quote, out);
    for (const char *c = clean; *c; c++)
        if (*c == '\'')
            fputs("'\\''", out);
        else
            fputc(*c, out);
    fputs(quote, out);
    free(clean);
}

static void print_report(const struct job *job)
{
    FILE *out = job->to_standard_output ? stderr : stdout;
    const struct dbc *dbc = job->model->dbc;
    const char *profile = job->to_standard_output ? DEFAULT_PROFILE : job->output;
    char *report = guesser_report(job->guesser);
    fprintf(out, "Read %u messages with %u signals.\n", dbc->message_count, dbc->signal_count);
    if (job->pattern == job->inference.pattern) {
        fputs("The log's lines fit the pattern ", out);
        print_word(out, job->pattern);
        fputs(", which the profile keeps as log_pattern.\n", out);
    }
    fprintf(out, "%s\n%s ", report, job->to_standard_output ? "Save the profile as" : "Wrote");
    print_word(out, profile);
    bool can_replay = job->log && strcmp(job->log, "-") != 0;
    fprintf(out, ". Next:\n  pitwall %s ", can_replay ? "replay" : "live");
    print_word(out, can_replay ? job->log : "can0");
    fputs(" --car ", out);
    print_word(out, profile);
    fputc('\n', out);
    free(report);
}

static enum status run(const struct options *options, struct error *error)
{
    struct job job = {.options = options, .log = option_text(options, OPTION_LOG)};
    job.output = option_given(options, OPTION_OUTPUT) ? option_text(options, OPTION_OUTPUT)
                                                      : DEFAULT_PROFILE;
    job.to_standard_output = strcmp(job.output, "-") == 0;
    if (option_given(options, OPTION_PATTERN) && !job.log) {
        error_set(error, "--pattern describes a log; name that with --log");
        return STATUS_ERROR;
    }
    struct options dbcs = {
        .given[OPTION_DBC] = {.texts = options->operands, .count = options->operand_count}};
    job.model = input_open_model(&dbcs, NULL, MODEL_REQUIRED, error);
    if (!job.model)
        return STATUS_ERROR;
    job.guesser = guesser_create(job.model->dbc);
    bool done = may_write(&job, error) && (!job.log || observe_log(&job, error)) &&
                write_profile(&job, guesser_finish(job.guesser), error);
    if (done)
        print_report(&job);
    guesser_free(job.guesser);
    profile_free(job.model);
    return done ? STATUS_DONE : STATUS_ERROR;
}

const struct subcommand subcommand_init = {
    .name = "init",
    .usage = "DBC... [--log LOG] [-o PROFILE]",
    .summary = "write a first car profile from your DBCs",
    .description =
        "Guesses which signals are the cells, the pack, the precharge, the shutdown loop, "
        "the faults and the heartbeats, and writes a profile: " DEFAULT_PROFILE " unless "
        "-o names another, or - for standard output. It prints what it bound, what it "
        "is unsure of and what it could not find. A DBC may be BUS=FILE. With --log it "
        "works out a home-made log's pattern and tests its guesses against the data.",
    .options = (const enum option_id[]){OPTION_LOG, OPTION_PATTERN, OPTION_OUTPUT, OPTION_FORCE,
                                        OPTION_END},
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
