/* What the DBC tests share. */
#pragma once

#include "base/text.h"
#include "can/bus_name.h"
#include "dbc/decode.h"
#include "unit.h"

static inline struct dbc *load_dbc(const char *text)
{
    struct dbc *dbc = dbc_create();
    struct error error;
    if (!dbc_add_text(dbc, text, "car.dbc", BUS_ANY, &error))
        fail_msg("%s", error.text);
    return dbc;
}

static inline uint32_t signal_index(const struct dbc *dbc, const char *reference)
{
    struct error error;
    uint32_t signal = dbc_find_signal(dbc, reference, &error);
    if (signal == DBC_NONE)
        fail_msg("%s", error.text);
    return signal;
}

static inline const struct dbc_signal *signal_named(const struct dbc *dbc, const char *reference)
{
    return &dbc->signals[signal_index(dbc, reference)];
}

/* Decodes a frame of the first message to "Name=value ...". Valid until the next call. */
static inline const char *decode_bytes(const struct dbc *dbc, const char *bytes, uint8_t length)
{
    static char text[1024];
    struct frame frame = {.length = length};
    struct dbc_value values[32];
    memset(frame.data, 0xA5, sizeof frame.data);
    memcpy(frame.data, bytes, length);
    text[0] = '\0';
    for (size_t i = 0, count = dbc_decode(dbc, 0, &frame, values); i < count; i++) {
        const struct dbc_signal *signal = &dbc->signals[values[i].signal];
        char number[DBC_NUMBER_SIZE];
        *dbc_write_number(signal, values[i].raw, number) = '\0';
        text_append(text, sizeof text, "%s%s=%s", i ? " " : "", signal->name, number);
    }
    return text;
}

#define assert_decodes(dbc, bytes, expected)                                                       \
    assert_string_equal(decode_bytes(dbc, bytes, sizeof(bytes) - 1), expected)

/* SplitMix64 */
static inline uint64_t next_random(uint64_t *seed)
{
    uint64_t mixed = *seed += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}
