/* The part of decode.h that builds frames. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "dbc/decode.h"
#include "dbc/tables.h"

void dbc_start_frame(const struct dbc *dbc, uint32_t message, struct frame *frame)
{
    const struct dbc_message *started = &dbc->messages[message];
    *frame = (struct frame){
        .id = started->id,
        .flags = (started->extended ? FRAME_EXTENDED : 0) | (started->fd ? FRAME_FD : 0),
        .bus = started->bus == BUS_ANY ? BUS_DEFAULT : started->bus,
        .length = frame_length_of_code(frame_code_of_length(started->length)),
    };
}

static void put_bits(const struct dbc_signal *signal, uint64_t raw, struct frame *frame)
{
    for (unsigned bit = 0; bit < signal->bits; bit++) {
        unsigned position = dbc_bit_position(signal, bit);
        uint8_t *byte = &frame->data[position / 8];
        *byte = (uint8_t)((*byte & ~(1U << position % 8)) | (raw >> bit & 1) << position % 8);
    }
}

static uint64_t get_bits(const struct dbc_signal *signal, const struct frame *frame)
{
    uint64_t raw = 0;
    for (unsigned bit = 0; bit < signal->bits; bit++) {
        unsigned position = dbc_bit_position(signal, bit);
        raw |= (uint64_t)(frame->data[position / 8] >> position % 8 & 1) << bit;
    }
    return raw;
}

static bool float_bits(const struct dbc_signal *signal, double number, uint64_t *raw)
{
    if (signal->type == DBC_DOUBLE) {
        memcpy(raw, &number, sizeof number);
        return true;
    }
    bool fits = !isfinite(number) || fabs(number) <= FLT_MAX;
    float narrow = (float)(fits ? number : copysign(FLT_MAX, number));
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    *raw = bits;
    return fits;
}

static bool integer_bits(const struct dbc_signal *signal, double number, uint64_t *raw)
{
    bool is_signed = signal->type == DBC_SIGNED;
    uint64_t highest = mask_of_bits(signal->bits - is_signed);
    double above = ldexp(1, signal->bits - is_signed);
    number = round(number);
    if (isnan(number))
        *raw = 0;
    else if (number >= above)
        *raw = highest;
    else if (number < (is_signed ? -above : 0))
        *raw = is_signed ? ~highest : 0;
    else {
        *raw = number < 0 ? (uint64_t)(int64_t)number : (uint64_t)number;
        return true;
    }
    return false;
}

/* A multiplexer that already selects the signal is left as it is. */
static void select_page(const struct dbc *dbc, const struct dbc_signal *signal, struct frame *frame)
{
    for (; signal->selector != DBC_NONE; signal = &dbc->signals[signal->selector]) {
        const struct dbc_signal *selector = &dbc->signals[signal->selector];
        uint64_t value = get_bits(selector, frame);
        bool selected = false;
        for (uint32_t i = 0; i < signal->page_range_count; i++)
            selected |= value >= signal->pages[i].low && value <= signal->pages[i].high;
        if (!selected)
            put_bits(selector, signal->pages->low, frame);
    }
}

bool dbc_encode(const struct dbc *dbc, uint32_t signal, double value, struct frame *frame)
{
    const struct dbc_signal *encoded = &dbc->signals[signal];
    double number = encoded->factor != 0 ? (value - encoded->offset) / encoded->factor : 0;
    uint64_t raw;
    bool fits = encoded->type == DBC_FLOAT || encoded->type == DBC_DOUBLE
                    ? float_bits(encoded, number, &raw)
                    : integer_bits(encoded, number, &raw);
    put_bits(encoded, raw, frame);
    select_page(dbc, encoded, frame);
    return fits && signal_end(encoded) <= frame->length;
}
