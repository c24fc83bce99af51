#include "car/car.h"

#include <string.h>

#include "car/monitor.h"

/* In the order in which they depend on each other. */
static const struct monitor *const monitors[] = {
    &monitor_tractive,  &monitor_faults, &monitor_loop,        &monitor_precharge,
    &monitor_discharge, &monitor_relays, &monitor_tsal,        &monitor_power,
    &monitor_reactions, &monitor_drive,  &monitor_heartbeats,  &monitor_alarms,
    &monitor_codes,     &monitor_cells,  &monitor_cell_health, &monitor_diagnosis,
};

static const struct {
    uint32_t events, curves, trips;
} depths[] = {
    [DEPTH_CONSOLE] = {.events = 500, .curves = 8, .trips = 64},
    [DEPTH_REPORT] = {.events = 20000, .curves = 2000, .trips = 20000},
};

/* After this long without a frame ticks thin out, so that a gap of days takes no time. */
#define FULLY_TICKED_GAP (3 * SECOND)
#define TRAFFIC_GAP (250 * MILLISECOND)

static void *carve(struct car *car, size_t count, size_t size)
{
    void *part = car->memory ? (char *)car->memory + car->size : NULL;
    car->size += (count * size + 15) / 16 * 16;
    return part;
}

/* Without memory this only adds up the size. */
static void lay_out(struct car *car, enum car_depth depth)
{
    const struct profile *profile = car->profile;
    car->size = 0;
    car->state = carve(car, 1, sizeof *car->state);
    void *store = carve(car, 1, store_size(&profile->freshness));
    if (store)
        store_place(&car->store, &profile->freshness, store);
    car->channels = carve(car, profile->channel_count, sizeof *car->channels);
    for (size_t i = 0; i < CELL_QUANTITIES; i++)
        car->readings[i] = carve(car, profile->cells.counts[i], sizeof(struct reading));
    car->health = carve(car, profile->cells.counts[CELL_VOLTS], sizeof *car->health);
    car->events = carve(car, depths[depth].events, sizeof *car->events);
    car->precharges = carve(car, depths[depth].curves, sizeof *car->precharges);
    car->discharges = carve(car, depths[depth].curves, sizeof *car->discharges);
    car->trips = carve(car, depths[depth].trips, sizeof *car->trips);
    car->fault_records = carve(car, depths[depth].trips, sizeof *car->fault_records);
}

struct use {
    uint32_t message, channel;
};

static int compare_uses(const void *one, const void *other)
{
    const struct use *a = one, *b = other;
    if (a->message != b->message)
        return a->message < b->message ? -1 : 1;
    return (a->channel > b->channel) - (a->channel < b->channel);
}

static void index_uses(struct car *car)
{
    const struct profile *profile = car->profile;
    const struct dbc *dbc = profile->dbc;
    struct use *uses = NULL;
    size_t count = 0, kept = 0;
    for (uint32_t channel = 0; channel < profile->channel_count; channel++) {
        const struct expression *expression = &profile->channels[channel];
        for (size_t i = 0; i < expression->step_count; i++)
            if (expression->steps[i].signal != DBC_NONE)
                *APPEND(uses, count) =
                    (struct use){dbc->signals[expression->steps[i].signal].message, channel};
    }
    if (uses)
        qsort(uses, count, sizeof *uses, compare_uses);
    car->uses = allocate(count + 1, sizeof *car->uses);
    car->first_use = allocate(dbc->message_count + 1, sizeof *car->first_use);
    for (size_t message = 0, i = 0; message < dbc->message_count; message++) {
        for (; i < count && uses[i].message == message; i++)
            if (i == 0 || compare_uses(&uses[i - 1], &uses[i]) != 0)
                car->uses[kept++] = (channel_id)uses[i].channel;
        car->first_use[message + 1] = (uint32_t)kept;
    }
    free(uses);
}

static void need_signals_of(struct car *car, const struct expression *expression)
{
    for (size_t i = 0; i < expression->step_count; i++)
        if (expression->steps[i].signal != DBC_NONE)
            car->is_decoded[car->profile->dbc->signals[expression->steps[i].signal].message] = true;
}

static void choose_messages(struct car *car, enum car_depth depth)
{
    const struct cell_layout *cells = &car->profile->cells;
    const struct dbc *dbc = car->profile->dbc;
    car->feeds_cells = allocate(dbc->message_count + 1, sizeof *car->feeds_cells);
    car->is_decoded = allocate(dbc->message_count + 1, sizeof *car->is_decoded);
    for (size_t i = 0; i < cells->source_count; i++)
        car->feeds_cells[dbc->signals[cells->sources[i].signal].message] = true;
    for (size_t i = 0; i < dbc->message_count; i++)
        car->is_decoded[i] = depth == DEPTH_CONSOLE || car->feeds_cells[i] ||
                             car->first_use[i] < car->first_use[i + 1];
    for (size_t i = 0; i < cells->index_count; i++) {
        need_signals_of(car, &cells->indices[i]->index);
        need_signals_of(car, &cells->indices[i]->valid);
    }
}

struct car *car_create(const struct profile *profile, enum car_depth depth)
{
    struct car *car = allocate(1, sizeof *car);
    car->profile = profile;
    lay_out(car, depth);
    car->memory = allocate(1, car->size);
    lay_out(car, depth);
    index_uses(car);
    choose_messages(car, depth);
    struct car_state *state = car->state;
    state->events.capacity = depths[depth].events;
    state->precharges.capacity = state->discharges.capacity = depths[depth].curves;
    state->trips.capacity = state->fault_records.capacity = depths[depth].trips;
    for (size_t i = 0; i < profile->channel_count; i++) {
        double constant = expression_evaluate(&profile->channels[i], &car->store, 0, NULL);
        car->channels[i] = (struct channel){.value = constant,
                                            .last_known = constant,
                                            .sampled = NEVER,
                                            .held_until = NEVER,
                                            .changed = NEVER,
                                            .expiry = INT64_MAX};
    }
    for (size_t i = 0; i < COUNT_OF(monitors); i++)
        if (monitors[i]->start)
            monitors[i]->start(car);
    return car;
}

void car_free(struct car *car)
{
    if (!car)
        return;
    free(car->memory);
    free(car->first_use);
    free(car->uses);
    free(car->feeds_cells);
    free(car->is_decoded);
    free(car);
}

static void evaluate(struct car *car, channel_id id)
{
    struct channel *channel = &car->channels[id];
    channel->value = expression_evaluate(&car->profile->channels[id], &car->store, car->state->now,
                                         &channel->expiry);
}

static bool was_sampled(const struct car *car, channel_id id)
{
    const struct expression *expression = &car->profile->channels[id];
    for (size_t i = 0; i < expression->step_count; i++) {
        uint32_t signal = expression->steps[i].signal;
        const struct pace *pace = signal == DBC_NONE ? NULL : &car->store.samples[signal].pace;
        if (pace && pace->count && pace->seen == car->state->now)
            return true;
    }
    return false;
}

static void sample(struct car *car, channel_id id, uint32_t message)
{
    struct channel *channel = &car->channels[id];
    int64_t now = car->state->now;
    evaluate(car, id);
    if (!is_known(channel))
        return;
    bool first = isnan(channel->last_known);
    if (first || is_true(channel) != (channel->last_known != 0)) {
        /* What is sent on change is news even the first time, and is on time. */
        bool on_change = car->profile->freshness.messages[message].on_change;
        channel->rose = is_true(channel) && (!first || on_change);
        channel->fell = is_false(channel) && (!first || on_change);
        channel->held_until = on_change ? now : channel->sampled;
        channel->changed = now;
        channel->samples_before_change = on_change ? 0 : channel->samples_since_change;
        channel->samples_since_change = 0;
    }
    channel->last_known = channel->value;
    channel->sampled = now;
    channel->message = message;
    channel->samples++;
    channel->samples_since_change++;
    channel->is_new = true;
}

static void step(struct car *car)
{
    for (size_t i = 0; i < COUNT_OF(monitors); i++)
        if (monitors[i]->step)
            monitors[i]->step(car);
}

static void tick(struct car *car)
{
    for (size_t id = 0; id < car->profile->channel_count; id++)
        if (car->state->now > car->channels[id].expiry)
            evaluate(car, (channel_id)id);
    step(car);
    for (size_t i = 0; i < COUNT_OF(monitors); i++)
        if (monitors[i]->tick)
            monitors[i]->tick(car);
}

static int64_t tick_at_or_after(int64_t time)
{
    return (time + CAR_TICK - 1) / CAR_TICK * CAR_TICK;
}

/* This depends on the frames alone, so the events do not depend on how time is advanced. */
static int64_t find_next_tick(const struct car *car)
{
    int64_t now = car->state->now, silence = now - car->state->last_frame;
    if (silence <= FULLY_TICKED_GAP)
        return now + CAR_TICK;
    int64_t next = now + silence / 8;
    for (size_t id = 0; id < car->profile->channel_count; id++)
        if (car->channels[id].expiry < next)
            next = GREATER(car->channels[id].expiry, now) + 1;
    return tick_at_or_after(next);
}

void car_advance(struct car *car, int64_t time)
{
    struct car_state *state = car->state;
    if (!state->started)
        return;
    time -= state->origin;
    while (state->next_tick < time) {
        state->now = state->next_tick;
        tick(car);
        state->next_tick = find_next_tick(car);
    }
    state->now = GREATER(state->now, time);
    if (state->now - state->last_frame > FULLY_TICKED_GAP)
        diagnosis_refresh(car);
}

static void sample_channels(struct car *car, uint32_t message)
{
    const channel_id *first = car->uses + car->first_use[message];
    const channel_id *end = car->uses + car->first_use[message + 1];
    bool any = false;
    for (const channel_id *id = first; id < end; id++) {
        if (was_sampled(car, *id)) {
            sample(car, *id, message);
            any = true;
        }
    }
    if (any)
        step(car);
    for (const channel_id *id = first; id < end; id++)
        car->channels[*id].is_new = car->channels[*id].rose = car->channels[*id].fell = false;
}

void car_feed(struct car *car, const struct frame *frame)
{
    struct car_state *state = car->state;
    if (!frame_has_data(frame))
        return;
    if (!state->started) {
        state->started = true;
        state->origin = frame->time;
    }
    car_advance(car, frame->time);
    if (state->now - state->last_frame > TRAFFIC_GAP) {
        state->traffic_since = state->now;
        state->next_tick = tick_at_or_after(state->now);
    }
    state->last_frame = state->now;
    state->frames++;
    uint32_t message = store_hear(&car->store, frame, state->now);
    if (message == DBC_NONE)
        return;
    state->matched++;
    if (!car->is_decoded[message])
        return;
    store_decode(&car->store, message, frame);
    if (car->feeds_cells[message])
        cells_take_frame(car, frame, message);
    sample_channels(car, message);
}

void car_finish(struct car *car)
{
    tick(car);
    for (size_t i = 0; i < COUNT_OF(monitors); i++)
        if (monitors[i]->finish)
            monitors[i]->finish(car);
}
