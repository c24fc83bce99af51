/* Bought-in devices, known by where their values lie, since every team names them differently. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "guess/guesser.h"

static const struct bit_names cascadia_post_low = {
    .title = "Inverter self-test 1",
    .names = {"Gate desaturation", "Hardware overcurrent", "Accelerator shorted",
              "Accelerator open", "Current sensor low", "Current sensor high",
              "Module temperature low", "Module temperature high", "Control board temperature low",
              "Control board temperature high", "Gate driver temperature low",
              "Gate driver temperature high", "5 V supply low", "5 V supply high",
              "12 V supply low", "12 V supply high"}};
static const struct bit_names cascadia_post_high = {
    .title = "Inverter self-test 2",
    .names = {"2.5 V supply low", "2.5 V supply high", "1.5 V supply low", "1.5 V supply high",
              "DC bus voltage high", "DC bus voltage low", "Precharge timeout",
              "Precharge voltage failure", "EEPROM checksum invalid", "EEPROM data out of range",
              "EEPROM update required"}};
static const struct bit_names cascadia_run_low = {
    .title = "Inverter run 1",
    .names = {"Motor overspeed", "Overcurrent", "Overvoltage", "Inverter too hot",
              "Accelerator shorted", "Accelerator open", "Direction command",
              "Inverter response timeout", "Gate desaturation", "Hardware overcurrent",
              "Undervoltage", "CAN command lost", "Motor too hot"}};
static const struct bit_names cascadia_run_high = {.title = "Inverter run 2",
                                                   .names = {[14] = "Resolver not connected"}};
static const struct bit_names bamocar_errors = {
    .title = "Inverter",
    .names = {"Bad parameters", "Power stage fault", "RFE input open", "CAN timeout",
              "Feedback signal", "DC bus voltage low", "Motor too hot", "Inverter too hot",
              "Overvoltage", "Peak current", "Runaway", "User error", [14] = "Hardware error",
              "Ballast overload"}};
static const struct bit_names iso175_flags = {
    .title = "IMD",
    .alarm = 1 << 4,
    .names = {"Device error", "HV+ connection", "HV- connection", "Earth connection",
              "Insulation alarm", "Insulation warning", "Value outdated", "Unbalance",
              "Undervoltage", "Unsafe to start", "Earth lift open"}};

#define SHUNT_DOUBT "what each voltage input of an IVT-S measures depends on its wiring"
#define IVT .sign = W_SHUNT, .start = 23, .other_start = 16, .bits = 32, .per_count = 0.001
#define CASCADIA_FAULTS .id = 0xAB, .sign = W_FAULT, .bits = 16, .means = {W_INVERTER, W_FAULT}
#define BAMOCAR .id = 0x181, .start = 8, .bits = 16
#define BENDER_OHMS                                                                                \
    .sign = W_IMD, .bits = 16, .quantity = QUANTITY_KILOHMS, .per_count = 1,                       \
    .means = {W_IMD, W_RESISTANCE}
#define ISO175_FLAGS                                                                               \
    .sign = W_IMD, .start = 32, .bits = 16, .shortest = 7, .means = {W_IMD, W_FAULT},              \
    .names = &iso175_flags

static const struct field {
    uint32_t id;    /* the factory's */
    enum word sign; /* must be near, since any team may use the ID for something else */
    uint16_t start, other_start, bits;
    uint8_t shortest; /* bytes in the message */
    uint8_t page;     /* the first byte, where it selects a register */
    enum quantity quantity;
    double per_count; /* used where the DBC has no unit */
    uint8_t means[5];
    const char *doubt;
    const struct bit_names *names;
} fields[] = {
    {.id = 0x521, IVT, .quantity = QUANTITY_AMPS, .means = {W_SHUNT, W_CURRENT}},
    {.id = 0x522,
     IVT,
     .quantity = QUANTITY_VOLTS,
     .means = {W_SHUNT, W_MAIN},
     .doubt = SHUNT_DOUBT},
    {.id = 0x523, IVT, .quantity = QUANTITY_VOLTS, .means = {W_SHUNT}, .doubt = SHUNT_DOUBT},
    {.id = 0x524, IVT, .quantity = QUANTITY_VOLTS, .means = {W_SHUNT}, .doubt = SHUNT_DOUBT},
    {.id = 0xA7,
     .sign = W_DC,
     .bits = 16,
     .quantity = QUANTITY_VOLTS,
     .per_count = 0.1,
     .means = {W_INVERTER, W_DC, W_BUS}},
    {CASCADIA_FAULTS, .start = 0, .names = &cascadia_post_low},
    {CASCADIA_FAULTS, .start = 16, .names = &cascadia_post_high},
    {CASCADIA_FAULTS, .start = 32, .names = &cascadia_run_low},
    {CASCADIA_FAULTS, .start = 48, .names = &cascadia_run_high},
    {BAMOCAR, .page = 0xEB, .quantity = QUANTITY_VOLTS, .per_count = 0.03166,
     .means = {W_INVERTER, W_DC, W_BUS},
     .doubt = "a 700 V Bamocar counts in 0.03166 V, a 400 V one in 0.01814 V"},
    {BAMOCAR, .page = 0x49, .quantity = QUANTITY_CELSIUS, .means = {W_INVERTER, W_MOTOR}},
    {BAMOCAR, .page = 0x4A, .quantity = QUANTITY_CELSIUS, .means = {W_INVERTER, W_STAGE}},
    {BAMOCAR, .page = 0x8F, .means = {W_INVERTER, W_FAULT}, .names = &bamocar_errors},
    {.id = 0x37, BENDER_OHMS},
    {.id = 0x18FF01F4, BENDER_OHMS},
    {.id = 0x37, .sign = W_IMD, .start = 16, .bits = 1, .means = {W_IMD, W_FAULT}},
    {.id = 0x37, ISO175_FLAGS},
    {.id = 0x18FF01F4, ISO175_FLAGS},
};

static bool is_on_page(const struct dbc *dbc, uint32_t signal, uint8_t page)
{
    struct frame frame;
    dbc_start_frame(dbc, dbc->signals[signal].message, &frame);
    dbc_encode(dbc, signal, dbc->signals[signal].offset, &frame);
    return dbc->signals[signal].selector != DBC_NONE && frame.data[0] == page;
}

/* Cascadia's block of IDs can be moved, into a J1939 ID too, but its fault words keep their names.
 */
static bool has_id(const struct dbc_message *message, const struct dbc_signal *signal,
                   const struct field *field)
{
    bool moved = field->id == 0xAB && message->signal_count == 4 &&
                 (strcasestr(signal->name, "post_fault") || strcasestr(signal->name, "run_fault"));
    return moved || message->id == field->id;
}

static bool is_field(const struct guesser *guesser, uint32_t index, const struct field *field)
{
    const struct dbc_signal *signal = &guesser->dbc->signals[index];
    const struct dbc_message *message = &guesser->dbc->messages[signal->message];
    bool placed = signal->start == field->start ||
                  (field->other_start && signal->start == field->other_start);
    return placed && signal->bits == field->bits && message->length >= field->shortest &&
           has_id(message, signal, field) &&
           words_all(&guesser->clues[index].near, WORDS(field->sign)) &&
           (!field->page || is_on_page(guesser->dbc, index, field->page));
}

static void apply_field(const struct dbc_signal *signal, const struct field *field,
                        struct clues *clues)
{
    bool unscaled = !clues->has_unit || clues->quantity != field->quantity;
    /* A team that names a shunt's input knows its wiring. */
    bool is_named = field->sign == W_SHUNT &&
                    ANY(&clues->own, W_PACK, W_BATTERY, W_BUS, W_LINK, W_HV, W_INVERTER, W_LV);
    if (!is_named) {
        clues->own = (struct words){0};
        clues->strangers = 0;
        clues->is_vendors = true;
        clues->doubt = unscaled || !field->page ? field->doubt : NULL;
        words_add(&clues->own, field->means);
    }
    words_add(&clues->near, field->means);
    clues->quantity = field->quantity;
    clues->bits = field->names;
    if (unscaled) {
        clues->scale = signal->factor == 1 ? field->per_count : 1;
        clues->has_unit = clues->scale != 0;
    }
}

/* Orion's exporter calls a setting "Maximum_Cell_Voltage" and the reading "High_Cell_Voltage". */
static void recognise_orion(const struct dbc_message *message, const struct dbc_signal *signal,
                            struct clues *clues)
{
    if (!text_starts_with(message->name, "MSGID_0X"))
        return;
    words_add(&clues->near, WORDS(W_BMS));
    if (text_starts_with(signal->name, "Maximum_") || text_starts_with(signal->name, "Minimum_"))
        words_add(&clues->own, WORDS(W_LIMIT));
}

/* A WaveSculptor's bus measurement is two floats, and a DTI's voltage follows its ERPM. */
static bool is_from_inverter(const struct guesser *guesser, const struct dbc_message *message)
{
    const struct dbc_signal *signals = &guesser->dbc->signals[message->first_signal];
    const struct clues *clues = &guesser->clues[message->first_signal];
    if (message->signal_count == 2)
        return signals[0].type == DBC_FLOAT && signals[1].type == DBC_FLOAT &&
               (message->id & 0x1F) == 2 && ANY(&clues[0].own, W_BUS) && ANY(&clues[1].own, W_BUS);
    for (uint32_t i = 0; message->signal_count == 3 && i < 3; i++)
        if (signals[i].bits == 32 && strcasestr(signals[i].name, "erpm"))
            return true;
    return false;
}

void vendors_recognise(struct guesser *guesser)
{
    const struct dbc *dbc = guesser->dbc;
    for (uint32_t i = 0; i < dbc->signal_count; i++) {
        const struct dbc_signal *signal = &dbc->signals[i];
        const struct dbc_message *message = &dbc->messages[signal->message];
        recognise_orion(message, signal, &guesser->clues[i]);
        if (is_from_inverter(guesser, message))
            words_add(&guesser->clues[i].near, WORDS(W_INVERTER));
        for (size_t f = 0; f < COUNT_OF(fields); f++)
            if (is_field(guesser, i, &fields[f]))
                apply_field(signal, &fields[f], &guesser->clues[i]);
    }
}
