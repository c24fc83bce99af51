/* A car with the DBC of tests/car, fed a signal at a time. */
#pragma once

#include "base/json.h"
#include "base/path.h"
#include "car/car.h"
#include "dbc_fixture.h"

/* The caller frees it. */
static inline char *fixture_path(const char *name)
{
    const char *source = getenv("PITWALL_SOURCE");
    return text_printf("%s/tests/car/%s", source ? source : ".", name);
}

/* `keys` are those besides format and dbc. NULL if they are refused. */
static inline struct profile *bind_keys(const char *keys, struct error *error)
{
    char *text = text_printf("{\"format\": 1, \"dbc\": [\"every-key.dbc\"], %s}", keys);
    char *path = fixture_path("car.json");
    cJSON *json = json_parse(text, path, error);
    struct dbc *dbc = json ? profile_load_dbcs(json, path, error) : NULL;
    struct profile *profile = dbc ? profile_bind(json, dbc, path, error) : NULL;
    if (!dbc)
        cJSON_Delete(json);
    free(text);
    free(path);
    return profile;
}

/* A pointer that a failed test never goes on with. */
static inline void *insist(void *pointer, const struct error *error)
{
    if (pointer)
        return pointer;
    fail_msg("%s", error->text);
    abort();
}

static inline struct car *open_car(const char *keys)
{
    struct error error;
    return car_create(insist(bind_keys(keys, &error), &error), DEPTH_CONSOLE);
}

static inline void close_car(struct car *car)
{
    struct profile *profile = (struct profile *)car->profile;
    car_free(car);
    profile_free(profile);
}

/* The rest of its message is zero. */
static inline void send_signal(struct car *car, double seconds, const char *name, double value)
{
    const struct dbc *dbc = car->profile->dbc;
    uint32_t signal = signal_index(dbc, name);
    struct frame frame;
    dbc_start_frame(dbc, dbc->signals[signal].message, &frame);
    dbc_encode(dbc, signal, value, &frame);
    frame.time = from_seconds(seconds);
    car_feed(car, &frame);
}
