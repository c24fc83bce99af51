/* From raw bits to physical numbers, their text and their labels. */
#include "dbc/scale.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "dbc/decode.h"

_Static_assert((int)DBC_NUMBER_SIZE >= (int)DECIMAL_TEXT_SIZE, "a number must fit");

/* A factor with more digits than this is a fraction that its author had to cut short. */
enum { EXACT_FACTOR_DIGITS = 12 };

static bool to_fixed(struct decimal number, int places, int64_t *fixed)
{
    int shift = number.exponent + places;
    if (shift > DECIMAL_MOST_PLACES ||
        __builtin_mul_overflow((int64_t)number.digits, (int64_t)powers_of_ten[shift], fixed))
        return false;
    *fixed = number.negative ? -*fixed : *fixed;
    return true;
}

struct scale scale_compile(double factor, double offset)
{
    struct scale scale = {.factor = decimal_of_double(factor), .offset = decimal_of_double(offset)};
    int digits = decimal_digit_count(GREATER(scale.factor.digits, scale.offset.digits));
    scale.precision = digits > EXACT_FACTOR_DIGITS ? DOUBLE_DIGITS : DECIMAL_MOST_DIGITS;
    int places = GREATER(0, -LESSER(scale.factor.exponent, scale.offset.exponent));
    scale.fixed = places <= DECIMAL_MOST_PLACES &&
                  to_fixed(scale.factor, places, &scale.multiplier) &&
                  to_fixed(scale.offset, places, &scale.addend);
    if (scale.fixed) {
        scale.places = (uint8_t)places;
        scale.divisor = (double)powers_of_ten[places];
    }
    return scale;
}

static bool is_integer(const struct dbc_signal *signal)
{
    return signal->type == DBC_UNSIGNED || signal->type == DBC_SIGNED;
}

/* The value in units of 10^-places. False where 64 bits cannot hold that. */
static inline bool fixed_value(const struct dbc_signal *signal, uint64_t raw, int64_t *value)
{
    bool fits = signal->type == DBC_SIGNED || (signal->type == DBC_UNSIGNED && raw <= INT64_MAX);
    return fits && signal->scale.fixed &&
           !__builtin_mul_overflow((int64_t)raw, signal->scale.multiplier, value) &&
           !__builtin_add_overflow(*value, signal->scale.addend, value);
}

static double unscaled(const struct dbc_signal *signal, uint64_t raw)
{
    union {
        uint32_t bits;
        float number;
    } narrow = {.bits = (uint32_t)raw};
    union {
        uint64_t bits;
        double number;
    } wide = {.bits = raw};
    if (is_integer(signal))
        return signal->type == DBC_SIGNED ? (double)(int64_t)raw : (double)raw;
    return signal->type == DBC_FLOAT ? narrow.number : wide.number;
}

double dbc_physical(const struct dbc_signal *signal, uint64_t raw)
{
    int64_t value;
    if (fixed_value(signal, raw, &value))
        return (double)value / signal->scale.divisor;
    return unscaled(signal, raw) * signal->factor + signal->offset;
}

static char *write_double(char *out, double number)
{
    if (isfinite(number))
        return decimal_write_scaled(out, decimal_of_double(number), (struct decimal){.digits = 1},
                                    (struct decimal){0}, 17);
    const char *word = isnan(number) ? "nan" : number < 0 ? "-inf" : "inf";
    return stpcpy(out, word);
}

/* For floats, and for integers whose value does not fit 64 bits. */
static char *write_long_number(const struct dbc_signal *signal, uint64_t raw, char *out)
{
    const struct scale *scale = &signal->scale;
    double number = unscaled(signal, raw);
    char *end = NULL;
    if (is_integer(signal)) {
        struct decimal value = {.digits = number < 0 ? 0 - raw : raw, .negative = number < 0};
        end = decimal_write_scaled(out, value, scale->factor, scale->offset, scale->precision);
    } else if (isfinite(number)) {
        struct decimal value =
            signal->type == DBC_FLOAT ? decimal_of_float((float)number) : decimal_of_double(number);
        end = decimal_write_scaled(out, value, scale->factor, scale->offset,
                                   LESSER(scale->precision, 17));
    }
    return end ? end : write_double(out, dbc_physical(signal, raw));
}

char *dbc_write_number(const struct dbc_signal *signal, uint64_t raw, char out[DBC_NUMBER_SIZE])
{
    const int64_t short_limit = (int64_t)powers_of_ten[DOUBLE_DIGITS];
    int64_t value;
    if (fixed_value(signal, raw, &value) &&
        (signal->scale.precision > DOUBLE_DIGITS || (value < short_limit && value > -short_limit)))
        return decimal_write_fixed(out, value, signal->scale.places);
    return write_long_number(signal, raw, out);
}

const char *dbc_label(const struct dbc_signal *signal, uint64_t raw)
{
    int64_t wanted = (int64_t)raw;
    if (!is_integer(signal)) {
        double number = unscaled(signal, raw);
        if (!(fabs(number) < 0x1p63) || number != trunc(number))
            return NULL;
        wanted = (int64_t)number;
    }
    for (uint32_t low = 0, high = signal->label_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (signal->labels[middle].raw == wanted)
            return signal->labels[middle].text;
        if (signal->labels[middle].raw < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}
