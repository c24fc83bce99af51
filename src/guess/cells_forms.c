/* Writes indexed forms. A DBC does not say what an index counts or how far: a log does. */
#include <math.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "guess/cells.h"

enum {
    MOST_BOARDS = 64,
    ASSUMED_PACK = 144, /* the most that 600 V allows */
    ASSUMED_BOARD = 18, /* the most that the usual monitor chips measure */
    RARE_SLOT = 8,      /* an index seen this many times less than the commonest is a garbled one */
};

/* One message's indices, and what they count. */
struct form {
    uint32_t message, outer, inner;
    const uint32_t *values;
    size_t value_count;
    long outer_base, inner_base;
    size_t stride;             /* cells to one step of the inner index */
    size_t cells[MOST_BOARDS]; /* for each step of the outer one */
    size_t board_count;
    bool assumed;
};

static bool is_common(const struct index_slot *slot, uint64_t commonest)
{
    return slot->count && slot->count * RARE_SLOT >= commonest;
}

/* How many of the form's values this slot filled, up to the last that it did. */
static size_t filled_values(const struct dbc *dbc, const struct form *form,
                            const struct index_slot *slot)
{
    size_t count = form->value_count;
    while (count &&
           !(slot->filled >> (form->values[count - 1] - dbc->messages[form->message].first_signal) &
             1))
        count--;
    return count;
}

static bool measure(const struct guesser *guesser, struct form *form)
{
    const struct message_evidence *seen = evidence_of_message(guesser, form->message);
    if (!seen)
        return false;
    const struct index_slot *slots = seen->slots, *end = slots + EVIDENCE_SLOTS, *slot;
    uint64_t commonest = 0;
    uint32_t outer_base = 1, inner_base = 1;
    bool counts_cells = true;
    for (slot = slots; slot < end; slot++)
        commonest = GREATER(commonest, slot->count);
    for (slot = slots; slot < end; slot++) {
        outer_base = is_common(slot, commonest) ? LESSER(outer_base, slot->outer) : outer_base;
        inner_base = is_common(slot, commonest) ? LESSER(inner_base, slot->inner) : inner_base;
    }
    for (slot = slots; slot < end; slot++)
        if (is_common(slot, commonest))
            counts_cells &= (slot->inner - inner_base) % form->value_count == 0;
    form->stride = counts_cells ? 1 : form->value_count;
    for (slot = slots; slot < end; slot++) {
        size_t board = slot->outer - outer_base, filled = filled_values(guesser->dbc, form, slot);
        size_t cells = (size_t)(slot->inner - inner_base) * form->stride + filled;
        if (!is_common(slot, commonest) || !filled || board >= MOST_BOARDS || cells > MAX_CELLS)
            continue;
        form->cells[board] = GREATER(form->cells[board], cells);
        form->board_count = GREATER(form->board_count, board + 1);
    }
    form->inner_base = inner_base + lround(guesser->dbc->signals[form->inner].offset);
    if (form->outer != DBC_NONE)
        form->outer_base = outer_base + lround(guesser->dbc->signals[form->outer].offset);
    /* A log too short for two sweeps may not have reached the last cell. */
    form->assumed = commonest < 2;
    return form->board_count > 0;
}

static long base_of(const struct dbc_signal *index)
{
    return index->minimum == 1 || index->offset == 1;
}

static size_t steps_of(const struct dbc_signal *index)
{
    return (size_t)CLAMP(signal_top(index) + 1 - (double)base_of(index), 1, MAX_CELLS);
}

static void assume(const struct guesser *guesser, struct form *form, bool one_of_many)
{
    const struct dbc_signal *inner = &guesser->dbc->signals[form->inner];
    const struct words *words = &guesser->clues[form->inner].own;
    bool counts_cells = !ANY(words, W_GROUP, W_SEGMENT, W_BOARD) &&
                        ANY(words, W_OFFSET, W_START, W_CELL, W_THERMISTOR);
    bool has_boards = form->outer != DBC_NONE;
    form->stride = counts_cells ? 1 : form->value_count;
    form->inner_base = base_of(inner);
    size_t cells = steps_of(inner) * form->stride;
    size_t most = has_boards || one_of_many ? ASSUMED_BOARD : ASSUMED_PACK;
    form->assumed = !signal_declares_range(inner) || cells > 2 * most;
    cells = form->assumed ? LESSER(cells, most) : cells;
    size_t width = GREATER(form->value_count, 1);
    cells = (cells + width - 1) / width * width;
    form->board_count = 1;
    if (has_boards) {
        const struct dbc_signal *outer = &guesser->dbc->signals[form->outer];
        form->outer_base = base_of(outer);
        form->board_count = LESSER(steps_of(outer), MOST_BOARDS);
        if (!signal_declares_range(outer) || form->board_count * cells > MAX_CELLS) {
            form->assumed = true;
            form->board_count = LESSER(form->board_count, 12);
        }
    }
    for (size_t i = 0; i < form->board_count; i++)
        form->cells[i] = cells;
}

static const char *term(struct guesser *guesser, uint32_t index, long base, size_t stride)
{
    const char *text = sketch_reference(guesser, index);
    if (base)
        text = sketch_text(guesser, stride == 1 ? "%s - %ld" : "(%s - %ld)", text, base);
    return stride == 1 ? text : sketch_text(guesser, "%s * %zu", text, stride);
}

/* Orion's cell broadcast ends in a sum, and its manual says to discard frames that fail it. */
static bool has_orion_sum(const struct guesser *guesser, const struct form *form)
{
    const struct dbc_message *message = &guesser->dbc->messages[form->message];
    const struct message_evidence *seen = evidence_of_message(guesser, form->message);
    struct words words = {0};
    for (uint32_t i = 0; i < message->signal_count; i++)
        words_merge(&words, &guesser->clues[message->first_signal + i].own);
    if (seen)
        return seen->count > 20 && seen->orion_sums * 10 > seen->count * 9;
    return message->length == 8 && form->value_count == 1 &&
           guesser->dbc->signals[form->values[0]].big_endian &&
           ALL(&words, W_CHECKSUM, W_RESISTANCE, W_OPEN);
}

static cJSON *write_form(struct guesser *guesser, const struct form *form, const char *index,
                         size_t count, double scale)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "index", index);
    cJSON *values = cJSON_AddArrayToObject(object, "values");
    for (size_t i = 0; i < form->value_count; i++)
        cJSON_AddItemToArray(values,
                             cJSON_CreateString(sketch_reference(guesser, form->values[i])));
    cJSON_AddNumberToObject(object, "count", (double)count);
    if (scale)
        cJSON_AddNumberToObject(object, "scale", scale);
    if (has_orion_sum(guesser, form))
        cJSON_AddStringToObject(object, "checksum", "orion");
    return object;
}

/* Boards of one size, whose frames are all full, fit one formula. Others get a form each. */
static void add_forms(struct guesser *guesser, const struct form *form, double scale, cJSON *list)
{
    const char *index = term(guesser, form->inner, form->inner_base, form->stride);
    bool even = form->outer == DBC_NONE || form->cells[0] % form->value_count == 0;
    for (size_t i = 1; i < form->board_count; i++)
        even &= form->cells[i] == form->cells[0];
    if (even && form->outer != DBC_NONE)
        index = sketch_text(guesser, "%s + %s",
                            term(guesser, form->outer, form->outer_base, form->cells[0]), index);
    if (even)
        cJSON_AddItemToArray(
            list, write_form(guesser, form, index, form->board_count * form->cells[0], scale));
    for (size_t i = 0; !even && i < form->board_count; i++) {
        if (!form->cells[i])
            continue;
        cJSON *object = write_form(guesser, form, index, form->cells[i], scale);
        cJSON_AddStringToObject(object, "valid",
                                sketch_text(guesser, "%s == %ld",
                                            sketch_reference(guesser, form->outer),
                                            form->outer_base + (long)i));
        cJSON_AddItemToArray(list, object);
    }
}

static struct form read_form(const struct guesser *guesser, const struct layout *layout,
                             size_t first)
{
    const struct dbc *dbc = guesser->dbc;
    struct form form = {.message = dbc->signals[layout->signals[first]].message,
                        .values = layout->signals + first,
                        .value_count = 1};
    while (first + form.value_count < layout->signal_count &&
           dbc->signals[form.values[form.value_count]].message == form.message)
        form.value_count++;
    cells_find_indices(guesser, form.message, &form.outer, &form.inner);
    if (!measure(guesser, &form))
        assume(guesser, &form, form.value_count < layout->signal_count);
    return form;
}

cJSON *cells_write_forms(struct guesser *guesser, struct layout *layout, double scale)
{
    cJSON *list = cJSON_CreateArray();
    for (size_t first = 0; first < layout->signal_count;) {
        struct form form = read_form(guesser, layout, first);
        add_forms(guesser, &form, scale, list);
        for (size_t i = 0; i < form.board_count; i++) {
            layout->cell_count += form.cells[i];
            if (form.cells[i])
                *APPEND(layout->segments, layout->segment_count) = form.cells[i];
        }
        if (form.assumed)
            layout->doubt = "the DBC does not say how many there are, or what the index counts: "
                            "correct \"index\" and \"count\", or let --log settle them";
        first += form.value_count;
    }
    cJSON *result = list;
    if (layout->cell_count > MAX_CELLS)
        result = NULL;
    else if (cJSON_GetArraySize(list) == 1)
        result = cJSON_DetachItemFromArray(list, 0);
    if (result != list)
        cJSON_Delete(list);
    return result;
}
