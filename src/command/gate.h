/*
 * The one way by which a frame reaches a car. It starts closed, holds one command at a time, and
 * never keeps one for later.
 */
#pragma once

#include "car/car.h"
#include "command/book.h"

#define RESET_WORD "RESET"
#define NOT_HEARD SIZE_MAX

enum { MAX_PRECONDITIONS = 16 };

struct precondition {
    enum { MET, UNMET, NOT_KNOWN } state;
    char text[120];
};

/* What the operator is shown before confirming. */
struct plan {
    struct precondition preconditions[MAX_PRECONDITIONS];
    size_t count;
    bool is_ready; /* every one is met */
    bool has_frame;
    struct frame frame;
    size_t link;       /* that it goes out on */
    char title[80];    /* such as "derate 50" */
    char latched[240]; /* for a reset: what latched, and why */
};

struct outcome {
    enum {
        COMMAND_NONE,
        COMMAND_WAITING,
        COMMAND_ACKNOWLEDGED,
        COMMAND_REFUSED,
        COMMAND_UNANSWERED
    } state;
    uint32_t number; /* counts the commands */
    char text[EVENT_TEXT_SIZE];
};

struct gate_port {
    /*
     * The link for a frame of this bus, or of BUS_ANY, whose receiver was heard on `heard_on`, or
     * is NOT_HEARD. Returns NULL, or else the precondition that is not met.
     */
    const char *(*find_link)(void *context, size_t heard_on, uint8_t bus, size_t *link);
    bool (*send)(void *context, size_t link, struct frame frame, struct error *error);
    void (*withdraw)(void *context, size_t link);
    void (*log)(void *context, enum event_kind kind, enum severity severity, const char *text);
    void *context;
};

struct node_state {
    size_t heard_on;
    int64_t heard; /* on the frames' clock */
    struct pitwall_status status;
};

/* A custom command's answer or refusal. */
struct awaited {
    struct expression condition;
    bool held_before; /* the command was sent, and ever since */
    bool was_heard;   /* true in a frame from after the command */
};

struct gate {
    const struct command_book *book;
    bool armed;
    const char *operator_name;
    struct gate_port port;
    struct node_state nodes[MAX_LIST];
    size_t answerers[MAX_LIST]; /* the link that each of the book's answer messages came on */
    int64_t last_heard;         /* any frame but our own, on the frames' clock */
    bool is_catching_up;        /* for the owner to set: frames may be older than they seem */
    double last_derate;         /* that was sent, which the car may not be reporting yet */
    int64_t last_derate_time;   /* on the car's clock */
    struct outcome outcome;

    /* The command under way. */
    const struct command *command;
    double value;
    struct plan plan;
    int64_t began, last_sent; /* on the steady clock */
    int64_t car_time;         /* when it began, on the car's */
    int attempts;
    uint8_t result; /* the node's, once it has answered */
    struct awaited answer, refusal;
    bool awaits_loop; /* a reset by hand that no latch signal will show */
};

void gate_start(struct gate *gate, const struct command_book *book, bool armed,
                const char *operator_name, struct gate_port port);
/* Every frame passes through here, once `car` has had it. */
void gate_hear(struct gate *gate, const struct car *car, const struct frame *frame, size_t link);

/* `car` must have been advanced to the present in all of these. */
void gate_plan(const struct gate *gate, const struct car *car, const struct command *command,
               double value, struct plan *plan);
/* Plans again, and sends if all is still well. A reset needs RESET_WORD as `typed`. */
void gate_confirm(struct gate *gate, const struct car *car, int64_t steady,
                  const struct command *command, double value, const char *typed);
/* Puts on record that a plan was not ready, so that nobody was asked to confirm it. */
void gate_refuse(struct gate *gate, const struct command *command, const struct plan *plan);
/* While it is busy: looks for the answer, retries, and gives up. */
void gate_tend(struct gate *gate, const struct car *car, int64_t steady);
void gate_cancel(struct gate *gate);

static inline bool gate_is_busy(const struct gate *gate)
{
    return gate->outcome.state == COMMAND_WAITING;
}

/* Whether the car itself reports a latch that the ESO's reset releases. */
bool plan_sees_latch(const struct car *car);
/* Such as "5F0#01000712345678A3". */
void plan_describe_frame(const struct plan *plan, char *out, size_t size);
/* "ok", "NO" or "unknown". */
const char *precondition_word(const struct precondition *precondition);
