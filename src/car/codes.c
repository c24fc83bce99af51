/* Fault codes in words. */
#include <inttypes.h>
#include <string.h>

#include "car/monitor.h"

/* Cars repeat a standing code, and take turns among several. */
#define REPEAT_TIME (5 * SECOND)

static void log_code(struct car *car, const struct code_spec *spec, int64_t code)
{
    const char *text = "not in the table";
    for (size_t i = spec->text_count; i--;)
        text = spec->texts[i].code == code ? spec->texts[i].text : text;
    const char *slot = strstr(text, "#data");
    double data = car->channels[spec->data].value;
    char words[EVENT_TEXT_SIZE];
    if (slot && !isnan(data))
        text_format(words, sizeof words, "%.*s%.15g%s", (int)(slot - text), text, data,
                    slot + strlen("#data"));
    else
        text_copy(words, sizeof words, text);
    car_log(car, car->state->now, EVENT_CODE,
            car->state->loop.armed ? SEVERITY_WARNING : SEVERITY_NOTE, "%s %s%" PRId64 ": %s",
            spec->name, spec->is_bit_field ? "bit " : "", code, words);
}

static bool is_repeat(struct code_state *state, int64_t code, int64_t now)
{
    for (size_t i = 0; i < LESSER(state->recent_count, RECENT_CODES); i++) {
        if (state->recent[i].code == code) {
            bool repeats = now - state->recent[i].time < REPEAT_TIME;
            state->recent[i].time = now;
            return repeats;
        }
    }
    size_t slot = state->recent_count++ % RECENT_CODES;
    state->recent[slot].code = code;
    state->recent[slot].time = now;
    return false;
}

static uint64_t read_bits(const struct car *car, channel_id id)
{
    const struct expression *expression = &car->profile->channels[id];
    uint32_t signal = expression->step_count == 1 ? expression->steps->signal : DBC_NONE;
    if (signal == DBC_NONE)
        return (uint64_t)fmin(fabs(car->channels[id].value), 0x1p63);
    /* From the raw value, as a double would lose the low bits of a wide word. */
    return car->store.samples[signal].raw &
           UINT64_MAX >> (64 - car->profile->dbc->signals[signal].bits);
}

static void step(struct car *car)
{
    for (size_t i = 0; i < car->profile->code_count; i++) {
        const struct code_spec *spec = &car->profile->codes[i];
        const struct channel *channel = &car->channels[spec->signal];
        struct code_state *state = &car->state->codes[i];
        if (!channel->is_new)
            continue;
        if (!spec->is_bit_field) {
            int64_t code = (int64_t)fmax(fmin(channel->value, 0x1p62), -0x1p62);
            if (code && !is_repeat(state, code, car->state->now))
                log_code(car, spec, code);
            continue;
        }
        uint64_t bits = read_bits(car, spec->signal);
        for (uint64_t fresh = bits & ~state->bits; fresh; fresh &= fresh - 1)
            if (!is_repeat(state, __builtin_ctzll(fresh), car->state->now))
                log_code(car, spec, __builtin_ctzll(fresh));
        state->bits = bits;
    }
}

const struct monitor monitor_codes = {.step = step};
