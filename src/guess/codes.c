/* Signals that carry a fault as a number or as a word of bits. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "guess/elements.h"

enum { MOST_CODES = 16 };

/* The profile takes zero for no fault. */
static bool zero_is_healthy(const struct guesser *guesser, const struct dbc_signal *signal)
{
    const char *label = dbc_label(signal, 0);
    if (!label)
        return true;
    struct words words = name_words(guesser->dictionary, label);
    return ANY(&words, W_OK, W_NOT) && polarity_of(&words) != POLARITY_BAD;
}

bool code_is_fault(const struct guesser *guesser, uint32_t signal)
{
    const struct clues *clues = &guesser->clues[signal];
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    if (clues->bits)
        return true;
    if (declared->bits < 2 || declared->bits > 32 || declared->factor != 1 ||
        declared->offset != 0 || declared->selector != DBC_NONE || !ANY(&clues->near, W_FAULT) ||
        ANY(&clues->own, W_COUNT, W_INDEX, W_DETAIL, W_RESET, W_TIME, W_CELL) ||
        ANY(&clues->near, W_COMMAND) || signal_is_foreign(guesser, signal, WORDS(W_LV)))
        return false;
    if (declared->label_count)
        return declared->label_count > 2 && ANY(&clues->own, W_FAULT, W_CODE) &&
               zero_is_healthy(guesser, declared);
    return ANY(&clues->own, W_CODE) && !clues->has_unit &&
           strcasestr(declared->name, "code") != NULL;
}

static void add_bits(cJSON *entry, const struct bit_names *bits)
{
    cJSON *table = cJSON_AddObjectToObject(entry, "bits");
    for (size_t bit = 0; bit < COUNT_OF(bits->names); bit++) {
        char number[8];
        text_format(number, sizeof number, "%zu", bit);
        if (bits->names[bit])
            cJSON_AddStringToObject(table, number, bits->names[bit]);
    }
}

static void add_code(struct guesser *guesser, uint32_t signal)
{
    const struct dbc_signal *declared = &guesser->dbc->signals[signal];
    const struct clues *clues = &guesser->clues[signal];
    char title[NAME_TITLE_SIZE];
    name_title(guesser->dictionary, declared->name, WORDS(W_FILLER, W_FAULT, W_CODE), title);
    bool tells = (*title && clues->namesakes == 1) ||
                 !ANY(&guesser->message_words[declared->message], W_FAULT, W_STATE);
    const char *source = tells ? declared->name : guesser->dbc->messages[declared->message].name;
    name_title(guesser->dictionary, source, WORDS(W_END), title);
    cJSON *entry = sketch_entry(guesser, "codes", clues->bits ? clues->bits->title : title);
    cJSON_AddStringToObject(entry, "signal", sketch_reference(guesser, signal));
    if (clues->bits)
        add_bits(entry, clues->bits);
}

void guess_codes(struct guesser *guesser)
{
    uint32_t loop_code = elements_find_code(guesser);
    bool wordless = false;
    for (uint32_t i = 0, count = 0; i < guesser->dbc->signal_count && count < MOST_CODES; i++) {
        if (i == loop_code || !code_is_fault(guesser, i) || !sketch_can_name(guesser, i))
            continue;
        add_code(guesser, i);
        wordless |= !guesser->clues[i].bits && !guesser->dbc->signals[i].label_count;
        count++;
    }
    sketch_sum_up(guesser, "codes");
    if (wordless)
        sketch_note(
            guesser, NOTE_WARNING, "codes",
            "the DBC does not say what some of them mean: give each a \"table\" or a \"file\"");
}
