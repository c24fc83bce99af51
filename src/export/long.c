/* Long CSV: a row for each decoded signal. */
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "can/bus_name.h"
#include "export/pipeline.h"

enum {
    BUFFER_SIZE = 2 << 20,
    ROW_END_SIZE = 96,
    ROW_SIZE =
        CSV_TIME_SIZE + 4 * CSV_TEXT_SIZE(MAX_NAME_BYTES) + DBC_NUMBER_SIZE + 2 * ROW_END_SIZE,
    RECENT_BITS = 11,
    RECENT_TEXT_SIZE = 112,
};

/* The parts of a signal's rows that never change: ",Message,Signal," and ",unit,". */
struct row_pattern {
    char *before, *after;
    uint16_t before_length, after_length;
};

/* A row from after its time to the end of its label. Most values repeat, so most rows are copies.
 */
struct recent_row {
    uint64_t raw;
    uint32_t number; /* one more than the signal's index, so 0 while unused */
    uint32_t length;
    char text[RECENT_TEXT_SIZE];
};

struct row_end {
    char text[ROW_END_SIZE];
    size_t length;
};

/* One thread's own. */
struct writer {
    struct recent_row recent[1 << RECENT_BITS];
    struct dbc_value values[MAX_MESSAGE_SIGNALS];
    struct csv_clock clock;
    struct row_end row_end;
    uint64_t frames, matched, rows;
    char buffer[BUFFER_SIZE + ROW_SIZE];
};

struct long_export {
    struct job *job;
    struct row_pattern *patterns; /* by signal */
    struct writer *writers[PIPELINE_MOST_THREADS];
    bool headed;
};

static struct row_pattern make_pattern(const struct job *job, const struct dbc_signal *signal)
{
    char text[ROW_SIZE];
    char *at = text;
    *at++ = job->style.separator;
    at = csv_write_text(at, job->dbc->messages[signal->message].name);
    *at++ = job->style.separator;
    at = csv_write_text(at, signal->name);
    *at++ = job->style.separator;
    size_t before_length = (size_t)(at - text);
    *at++ = job->style.separator;
    at = csv_write_text(at, signal->unit);
    *at++ = job->style.separator;
    char *both = duplicate_part(text, (size_t)(at - text));
    return (struct row_pattern){.before = both,
                                .after = both + before_length,
                                .before_length = (uint16_t)before_length,
                                .after_length = (uint16_t)(at - text - before_length)};
}

/* The line end, after the frame's bus and ID if those are wanted. */
static void set_row_end(const struct job *job, const struct frame *frame, bool extended,
                        struct row_end *row_end)
{
    char *at = row_end->text;
    if (frame) {
        *at++ = job->style.separator;
        at = csv_write_text(at, bus_name(frame->bus));
        *at++ = job->style.separator;
        at = stpcpy(at, "0x");
        for (int shift = extended ? 28 : 8; shift >= 0; shift -= 4)
            *at++ = "0123456789ABCDEF"[frame->id >> shift & 15];
    }
    row_end->length = (size_t)(stpcpy(at, job->style.line_end) - row_end->text);
}

static char *write_fresh_row(const struct long_export *export, struct dbc_value value, char *out)
{
    const struct row_pattern *pattern = &export->patterns[value.signal];
    const struct dbc_signal *signal = &export->job->dbc->signals[value.signal];
    out = mempcpy(out, pattern->before, pattern->before_length);
    out = csv_write_number(&export->job->style, signal, value.raw, out);
    out = mempcpy(out, pattern->after, pattern->after_length);
    const char *label = signal->label_count ? dbc_label(signal, value.raw) : NULL;
    return label ? csv_write_text(out, label) : out;
}

/*
 * Copies of a fixed size are much the fastest, and what they overrun is written over next. Most
 * texts need only the first half of their room.
 */
static inline char *copy_padded(char *out, const char *text, size_t length, size_t room)
{
    memcpy(out, text, room / 2);
    if (__builtin_expect(length > room / 2, 0))
        memcpy(out, text, room);
    return out + length;
}

static inline char *write_value(const struct long_export *export, struct writer *writer,
                                struct dbc_value value, char *out)
{
    uint64_t hash = (value.raw + ((uint64_t)value.signal << 20)) * UINT64_C(0x9E3779B97F4A7C15);
    struct recent_row *recent = &writer->recent[hash >> (64 - RECENT_BITS)];
    if (recent->raw == value.raw && recent->number == value.signal + 1)
        return copy_padded(out, recent->text, recent->length, RECENT_TEXT_SIZE);
    char *end = write_fresh_row(export, value, out);
    if (end - out <= RECENT_TEXT_SIZE) {
        recent->raw = value.raw;
        recent->number = value.signal + 1;
        recent->length = (uint32_t)(end - out);
        copy_padded(recent->text, out, recent->length, RECENT_TEXT_SIZE);
    }
    return end;
}

/* The heading waits for the first rows, so that an export that fails at once prints nothing. */
static bool write_heading(struct long_export *export)
{
    static const char *const names[] = {"time", "message", "signal", "value",
                                        "unit", "label",   "bus",    "id"};
    const struct job *job = export->job;
    if (export->headed)
        return true;
    export->headed = true;
    char text[128];
    char *at = stpcpy(text, job->style.start);
    for (size_t i = 0; i < COUNT_OF(names) - (job->options->ids ? 0 : 2); i++) {
        at = stpcpy(at, names[i]);
        *at++ = job->style.separator;
    }
    at = stpcpy(at - 1, job->style.line_end);
    return output_write(job->output, text, (size_t)(at - text), job->error);
}

static bool flush(struct long_export *export, struct batch *batch, const char *end)
{
    const char *buffer = export->writers[batch->thread]->buffer;
    return pipeline_take_turn(batch) && write_heading(export) &&
           output_write(export->job->output, buffer, (size_t)(end - buffer), export->job->error);
}

/* Decodes a frame that the export wants, and sets the parts that all its rows share. */
static inline size_t start_frame(const struct job *job, struct writer *writer,
                                 const struct frame *frame)
{
    if (!frame_has_data(frame))
        return 0;
    int64_t time = frame->time - job->origin;
    if (time < job->from || time > job->to)
        return 0;
    writer->frames++;
    uint32_t message = dbc_match(job->dbc, frame);
    if (message == DBC_NONE)
        return 0;
    writer->matched++;
    csv_set_time(&job->style, &writer->clock, job->origin, time);
    if (job->options->ids)
        set_row_end(job, frame, job->dbc->messages[message].extended, &writer->row_end);
    return dbc_decode(job->dbc, message, frame, writer->values);
}

/* Writes the rows of the frame just decoded, and returns their end. NULL if a write failed. */
static inline char *write_rows(struct long_export *export, struct batch *batch,
                               struct writer *writer, size_t count, char *out)
{
    /* Local copies, which the compiler knows that writing text cannot change. */
    const bool *selected = export->job->selected;
    const size_t time_length = writer->clock.length;
    const size_t end_length = writer->row_end.length;
    uint64_t rows = 0;
    for (size_t i = 0; i < count; i++) {
        struct dbc_value value = writer->values[i];
        if (!selected[value.signal])
            continue;
        out = copy_padded(out, writer->clock.text, time_length, CSV_TIME_SIZE);
        out = write_value(export, writer, value, out);
        memcpy(out, writer->row_end.text, 2);
        if (end_length > 2)
            copy_padded(out, writer->row_end.text, end_length, ROW_END_SIZE);
        out += end_length;
        rows++;
        if (out >= writer->buffer + BUFFER_SIZE) {
            if (!flush(export, batch, out))
                return NULL;
            out = writer->buffer;
        }
    }
    writer->rows += rows;
    return out;
}

static bool write_batch(void *context, struct batch *batch)
{
    struct long_export *export = context;
    struct writer *writer = export->writers[batch->thread];
    char *out = writer->buffer;
    for (size_t i = 0; out && i < batch->count; i++) {
        size_t count = start_frame(export->job, writer, &batch->frames[i]);
        out = write_rows(export, batch, writer, count, out);
    }
    return out && (out == writer->buffer || flush(export, batch, out));
}

bool export_long(struct job *job)
{
    const struct dbc *dbc = job->dbc;
    struct long_export export = {.job = job,
                                 .patterns = allocate(dbc->signal_count, sizeof *export.patterns)};
    for (uint32_t i = 0; i < dbc->signal_count; i++) {
        if (job->selected[i])
            export.patterns[i] = make_pattern(job, &dbc->signals[i]);
    }
    for (size_t i = 0; i < PIPELINE_MOST_THREADS; i++) {
        export.writers[i] = allocate(1, sizeof(struct writer));
        set_row_end(job, NULL, false, &export.writers[i]->row_end);
    }
    bool done =
        pipeline_run(job, PIPELINE_MOST_THREADS, write_batch, &export) && write_heading(&export);
    for (size_t i = 0; i < PIPELINE_MOST_THREADS; i++) {
        job->summary->frames += export.writers[i]->frames;
        job->summary->matched += export.writers[i]->matched;
        job->summary->rows += export.writers[i]->rows;
        free(export.writers[i]);
    }
    for (uint32_t i = 0; i < dbc->signal_count; i++)
        free(export.patterns[i].before);
    free(export.patterns);
    return done;
}
