/*
 * The firmware side of pitwall's commands. Freestanding C99: no heap, no library, no hardware.
 * README.md beside this file gives the protocol and an example.
 *
 * Call everything for one node from one context, or with its interrupt masked.
 */
#ifndef PITWALL_NODE_H
#define PITWALL_NODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PITWALL_FRAME_LENGTH = 8,
    PITWALL_STATUS_PERIOD_MS = 100,
    PITWALL_TOKEN_PERIOD_MS = 1000, /* a token is good for at most two of these */
    PITWALL_FULL_LIMIT = 100,       /* the derate argument that lifts it */
    /* How long each test lasts. */
    PITWALL_LAMP_MS = 3000,
    PITWALL_BUZZER_MS = 1000,
    PITWALL_COOLING_MS = 10000,
    PITWALL_OPEN_LOOP_MS = 2000
};

enum pitwall_command {
    PITWALL_NO_COMMAND = 0,
    PITWALL_ESO_RESET = 1,
    PITWALL_DERATE = 2, /* the argument is the percentage that remains; the others take 0 */
    PITWALL_TEST_LAMP = 3,
    PITWALL_TEST_BUZZER = 4,
    PITWALL_TEST_COOLING = 5,
    PITWALL_PING = 6,
    PITWALL_OPEN_LOOP = 7,
    PITWALL_COMMAND_COUNT
};

#define PITWALL_ACCEPTS(command) (1U << (command))
#define PITWALL_ACCEPTS_ALL (PITWALL_ACCEPTS(PITWALL_COMMAND_COUNT) - 2U)

/* Every result after PITWALL_DONE is a refusal: the frame did nothing. */
enum pitwall_result {
    PITWALL_NO_RESULT = 0, /* no command since boot */
    PITWALL_DONE = 1,
    PITWALL_STALE_TOKEN = 2,
    PITWALL_SAME_COUNTER = 3,
    PITWALL_UNSUPPORTED = 4,
    PITWALL_BAD_ARGUMENT = 5,
    PITWALL_MOVING = 6,
    PITWALL_TS_NOT_OFF = 7,
    PITWALL_CAUSE_PRESENT = 8,
    PITWALL_BUS_LIVE = 9,
    PITWALL_RESULT_COUNT
};

/* Console to node. */
struct pitwall_request {
    uint8_t command, argument;
    uint8_t counter; /* one more than that of the latest status */
    uint32_t token;  /* that of the latest status */
};

/* Node to console. It answers the request with this counter and this last byte. */
struct pitwall_status {
    uint8_t counter, result, request_crc;
    uint32_t token;
};

/* CRC-8 SAE J1850. */
uint8_t pitwall_crc8(const uint8_t *bytes, size_t length);

void pitwall_pack_request(const struct pitwall_request *request,
                          uint8_t data[PITWALL_FRAME_LENGTH]);
void pitwall_pack_status(const struct pitwall_status *status, uint8_t data[PITWALL_FRAME_LENGTH]);

/* False when the length or the CRC is wrong. */
bool pitwall_unpack_request(const uint8_t *data, size_t length, struct pitwall_request *request);
bool pitwall_unpack_status(const uint8_t *data, size_t length, struct pitwall_status *status);

/* What the board knows right now. Leave false whatever it does not know: that refuses. */
struct pitwall_conditions {
    bool standstill;
    bool bus_under_60v;
    bool relays_open; /* both AIRs and the precharge relay, with no start-up under way */
    bool cause_gone;  /* every fault that a reset would release is healthy again */
};

/* Private: use the functions below. */
struct pitwall_node {
    uint8_t accepts, derate_percent, running_tests;
    bool answer_due, stale_answer_due;
    uint8_t stale_counter, stale_crc;
    struct pitwall_request last;
    uint8_t last_crc, last_result;
    uint32_t sequence, token, previous_token;
    uint32_t token_since, status_since, test_since[PITWALL_COMMAND_COUNT];
};

/*
 * `accepts` is a sum of PITWALL_ACCEPTS(). `boot_seed` must differ on every boot and every board,
 * or an old log could hold a valid token. `now_ms` is any millisecond count; it may wrap.
 */
void pitwall_node_init(struct pitwall_node *node, unsigned accepts, uint32_t boot_seed,
                       uint32_t now_ms);

/*
 * Takes a command frame as it arrives. Returns the command if it was accepted just now, else
 * PITWALL_NO_COMMAND. Only PITWALL_ESO_RESET leaves the caller something to do.
 */
enum pitwall_command pitwall_node_receive(struct pitwall_node *node, const uint8_t *data,
                                          size_t length, const struct pitwall_conditions *car,
                                          uint32_t now_ms);

/* Call at least every 10 ms. Ends tests, and returns true when `data` is a status frame to send. */
bool pitwall_node_poll(struct pitwall_node *node, const struct pitwall_conditions *car,
                       uint32_t now_ms, uint8_t data[PITWALL_FRAME_LENGTH]);

/* Whether the lamp, buzzer, cooling or open-loop test wants its output driven. */
bool pitwall_node_testing(const struct pitwall_node *node, enum pitwall_command test);

/* The share of the board's own limit that remains, from 0 to 100. */
uint8_t pitwall_node_derate(const struct pitwall_node *node);

#ifdef __cplusplus
}
#endif

#endif
