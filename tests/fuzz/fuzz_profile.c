/*
 * A profile, a zero byte, and frames of ten bytes each: message, pause and data. Whatever binds is
 * run and reported. With no text, the frames meet the profile that uses every key. Run it from the
 * top of the source tree.
 */
#include <string.h>

#include "base/json.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "fuzz.h"
#include "report/report.h"

enum { FRAME_BYTES = 10 };

/* The input must not choose which files are opened. */
static void pin_files(cJSON *json)
{
    for (cJSON *child = json->child; child; child = child->next) {
        if (child->string && strcmp(child->string, "file") == 0 && cJSON_IsString(child))
            cJSON_SetValuestring(child, "every-key-codes.csv");
        pin_files(child);
    }
}

static struct profile *bind_profile(const uint8_t *data, size_t size)
{
    struct error error;
    size_t length;
    if (!size)
        return profile_load("tests/car/every-key.json", &error);
    char *text = text_from_bytes((const char *)data, size, &length);
    cJSON *json = json_parse(text, "fuzz", &error);
    free(text);
    if (!json)
        return NULL;
    pin_files(json);
    struct dbc *dbc = dbc_create();
    if (!dbc_add_file(dbc, "tests/car/every-key.dbc", BUS_ANY, &error))
        abort();
    return profile_bind(json, dbc, "tests/car/fuzz.json", &error);
}

static void run(const struct profile *profile, const uint8_t *data, size_t size)
{
    struct car *car = car_create(profile, DEPTH_CONSOLE);
    struct trace power = {0}, bus = {0};
    int64_t time = 0;
    for (; size >= FRAME_BYTES; data += FRAME_BYTES, size -= FRAME_BYTES) {
        struct frame frame;
        dbc_start_frame(profile->dbc, data[0] % profile->dbc->message_count, &frame);
        frame.time = time += data[1] * (data[1] > 250 ? SECOND : MILLISECOND);
        memcpy(frame.data, data + 2, FRAME_BYTES - 2);
        car_feed(car, &frame);
        trace_note(&power, car->state->now, car->state->power.kilowatts);
        trace_note(&bus, car->state->now, car->channels[ROLE_BUS_VOLTAGE].value);
    }
    car_finish(car);
    struct report report = {
        .car = car, .log = "fuzz", .power = &power, .bus = &bus, .to = INT64_MAX};
    char *text = NULL;
    FILE *out = open_memstream(&text, &size);
    report_text(&report, out);
    report_json(&report, out);
    report_html(&report, out);
    fclose(out);
    free(text);
    car_free(car);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *zero = memchr(data, 0, size);
    size_t length = zero ? (size_t)(zero - data) : size, skipped = length + (zero != NULL);
    struct profile *profile = bind_profile(data, length);
    if (profile)
        run(profile, data + skipped, size - skipped);
    profile_free(profile);
    return 0;
}
