/* Loads any bytes as a DBC, then decodes, writes, names and encodes all that it defines. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "dbc/decode.h"
#include "fuzz.h"

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void require_clean(const char *text)
{
    char *cleaned = duplicate(text);
    text_clean(cleaned);
    require(strcmp(cleaned, text) == 0);
    free(cleaned);
}

static void check_value(const struct dbc *dbc, struct dbc_value value, struct frame *frame)
{
    const struct dbc_signal *signal = &dbc->signals[value.signal];
    char *text = allocate(DBC_NUMBER_SIZE, 1);
    char *end;
    *dbc_write_number(signal, value.raw, text) = '\0';
    strtod(text, &end);
    require(end > text && !*end);
    free(text);
    const char *label = dbc_label(signal, value.raw);
    require_clean(label ? label : signal->unit);
    require_clean(signal->name);
    dbc_encode(dbc, value.signal, dbc_physical(signal, value.raw), frame);

    char reference[DBC_REFERENCE_SIZE];
    struct error error;
    dbc_signal_reference(dbc, value.signal, reference);
    dbc_find_signal(dbc, reference, &error);
}

static void check_message(const struct dbc *dbc, uint32_t message, const uint8_t *data, size_t size)
{
    struct frame frame;
    dbc_start_frame(dbc, message, &frame);
    require(dbc_match(dbc, &frame) == message);
    memcpy(frame.data, data, LESSER(size, frame.length));
    struct dbc_value *values = allocate(dbc->messages[message].signal_count, sizeof *values);
    size_t count = dbc_decode(dbc, message, &frame, values);
    for (size_t i = 0; i < count; i++) {
        require(i == 0 || values[i - 1].signal < values[i].signal);
        check_value(dbc, values[i], &frame);
    }
    free(values);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t length;
    char *text = text_from_bytes((const char *)data, size, &length);
    struct dbc *dbc = dbc_create();
    struct error error;
    dbc_add_text(dbc, text, "fuzz.dbc", BUS_ANY, &error);
    free(text);
    for (uint32_t i = 0; i < dbc->message_count; i++) {
        check_message(dbc, i, data, 0);
        check_message(dbc, i, data + size / 2, size - size / 2);
    }
    for (uint32_t i = 0; i < dbc->warning_count; i++)
        require_clean(dbc->warnings[i]);
    dbc_free(dbc);
    return 0;
}
