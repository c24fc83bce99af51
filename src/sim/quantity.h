/* The values of a running car that its data can name: for its signals, and to wire its loop. */
#pragma once

#include "sim/field.h"

struct vehicle;

enum quantity_type { QUANTITY_FLAG, QUANTITY_CODE, QUANTITY_NUMBER };

struct quantity {
    const char *name;
    size_t offset; /* in struct vehicle */
    enum quantity_type type;
    size_t count; /* over 1 for what each cell, sensor or loop element has */
};

struct probe {
    const struct quantity *quantity;
    bool inverted; /* written "!name" */
};

bool probe_parse(const struct place *place, const cJSON *value, struct probe *probe);

/* `index` is under the quantity's count. */
double probe_read(struct probe probe, const struct vehicle *vehicle, size_t index);
