/* From a frame's signals to the cells that they belong to. */
#include "car/monitor.h"

static bool has_orion_checksum(const struct frame *frame)
{
    unsigned sum = frame->id + 8;
    for (size_t i = 0; i < 7; i++)
        sum += frame->data[i];
    return frame->length == 8 && frame->data[7] == (uint8_t)sum;
}

/* The cell that this source feeds in this frame, or UINT32_MAX. */
static uint32_t find_cell(const struct car *car, const struct cell_source *source,
                          const struct frame *frame)
{
    const struct cell_index *index = source->index;
    int64_t now = car->state->now;
    if (!index)
        return source->place;
    if ((index->orion_checksum && !has_orion_checksum(frame)) ||
        (index->valid.step_count &&
         !(fabs(expression_evaluate(&index->valid, &car->store, now, NULL)) > 0)))
        return UINT32_MAX;
    double cell = round(expression_evaluate(&index->index, &car->store, now, NULL)) + source->place;
    return cell >= 0 && cell < index->count ? index->first + (uint32_t)cell : UINT32_MAX;
}

void cells_take_frame(struct car *car, const struct frame *frame, uint32_t message)
{
    const struct cell_layout *layout = &car->profile->cells;
    const struct store *store = &car->store;
    for (size_t i = 0; i < store->decoded_count; i++) {
        uint32_t signal = store->decoded[i].signal;
        for (uint32_t next = layout->source_of_signal[signal]; next;) {
            const struct cell_source *source = &layout->sources[next - 1];
            uint32_t cell = find_cell(car, source, frame);
            /* Dividing by 1000 gives the nearest double; multiplying by 0.001 does not. */
            double value = store_latest(store, signal) / (1 / source->scale);
            next = source->next;
            if (cell >= layout->counts[source->quantity] || !isfinite(value))
                continue;
            struct reading *reading = &car->readings[source->quantity][cell];
            cells_note(car, source->quantity, cell, value, store->decoded[i].raw == 0);
            reading->expiry = source->index ? store_expiry_of_page(store, message, &reading->pace,
                                                                   source->index->frames)
                                            : store_expiry(store, signal);
        }
    }
}
