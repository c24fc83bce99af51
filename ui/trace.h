/* The recent history of one signal or cell, decoded from the tape when it is wanted. */
#pragma once

#include "draw.h"
#include "session/scene.h"
#include "session/tape.h"

enum { TRACE_BUCKETS = 400 };

enum trace_kind { TRACE_SIGNAL, TRACE_CELL_VOLTS, TRACE_CELL_CELSIUS };

struct trace_subject {
    enum trace_kind kind;
    uint32_t index; /* of the signal, cell or sensor */
    int64_t span;
};

/* Starts zeroed. It is kept between draws, which decode only the frames that are new. */
struct trace {
    struct trace_subject subject;
    int64_t read_until;
    struct tape_place place;
    struct car *car; /* decodes for it */
    void *blank;     /* that car's memory before any frame */
    int64_t fresh_until;
    struct bucket {
        int64_t number; /* one more than time / width; 0 when empty */
        double first, last, lowest, highest;
        bool after_gap;
    } buckets[TRACE_BUCKETS];
};

void trace_draw(struct trace *trace, struct trace_subject subject, struct tape *tape,
                const struct car *car, struct area area);
void trace_free(struct trace *trace);
