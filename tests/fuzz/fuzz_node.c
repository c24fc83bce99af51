/* Command frames, raw and well-formed, among changing conditions. The node's promises must hold. */
#include <stdlib.h>

#include "fuzz.h"
#include "node/pitwall_node.h"

enum { FLAGS_AT = PITWALL_FRAME_LENGTH, WAIT_AT, RECORD_LENGTH };

enum { STANDSTILL = 1, SAFE_BUS = 2, RELAYS_OPEN = 4, CAUSE_GONE = 8, SEALED = 16, SHORT = 32 };

static void insist(bool promise)
{
    if (!promise)
        abort();
}

static void deliver(struct pitwall_node *node, const uint8_t *frame, size_t length,
                    const struct pitwall_conditions *car, uint32_t now)
{
    uint8_t derate = pitwall_node_derate(node);
    enum pitwall_command acted = pitwall_node_receive(node, frame, length, car, now);
    insist(acted != PITWALL_ESO_RESET || (car->cause_gone && car->bus_under_60v));
    insist(acted == PITWALL_DERATE || pitwall_node_derate(node) == derate);
    insist(pitwall_node_derate(node) <= (car->standstill ? PITWALL_FULL_LIMIT : derate));
    insist(pitwall_node_receive(node, frame, length, car, now) == PITWALL_NO_COMMAND);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct pitwall_node node;
    struct pitwall_status status = {0};
    uint32_t now = UINT32_MAX - 5000;
    pitwall_node_init(&node, PITWALL_ACCEPTS_ALL, (uint32_t)size, now);
    for (; size >= RECORD_LENGTH; data += RECORD_LENGTH, size -= RECORD_LENGTH) {
        unsigned flags = data[FLAGS_AT];
        struct pitwall_conditions car = {.standstill = flags & STANDSTILL,
                                         .bus_under_60v = flags & SAFE_BUS,
                                         .relays_open = flags & RELAYS_OPEN,
                                         .cause_gone = flags & CAUSE_GONE};
        uint8_t frame[PITWALL_FRAME_LENGTH];
        pitwall_pack_request(
            &(struct pitwall_request){
                .command = data[0], .argument = data[1], .counter = data[2], .token = status.token},
            frame);
        deliver(&node, flags & SEALED ? frame : data,
                flags & SHORT ? data[0] % sizeof frame : sizeof frame, &car, now);
        now += data[WAIT_AT] * 16U;
        if (pitwall_node_poll(&node, &car, now, frame))
            insist(pitwall_unpack_status(frame, sizeof frame, &status));
        insist(status.result < PITWALL_RESULT_COUNT);
        insist(car.standstill || !pitwall_node_testing(&node, PITWALL_OPEN_LOOP));
        insist(car.bus_under_60v || !pitwall_node_testing(&node, PITWALL_TEST_LAMP));
    }
    return 0;
}
