#include "pitwall_node.h"

enum { TOKEN_AT = 3, CRC_AT = 7 };

enum need {
    NEEDS_STANDSTILL = 1 << 0,
    NEEDS_TS_OFF = 1 << 1,
    NEEDS_CAUSE_GONE = 1 << 2,
    NEEDS_SAFE_BUS = 1 << 3
};

static const struct {
    uint8_t needs;
    uint16_t test_ms; /* 0 for what is not a timed test */
} rules[PITWALL_COMMAND_COUNT] = {
    [PITWALL_ESO_RESET] = {.needs = NEEDS_CAUSE_GONE | NEEDS_SAFE_BUS},
    [PITWALL_TEST_LAMP] = {.needs = NEEDS_STANDSTILL | NEEDS_TS_OFF, .test_ms = PITWALL_LAMP_MS},
    [PITWALL_TEST_BUZZER] = {.needs = NEEDS_STANDSTILL | NEEDS_TS_OFF,
                             .test_ms = PITWALL_BUZZER_MS},
    [PITWALL_TEST_COOLING] = {.needs = NEEDS_STANDSTILL, .test_ms = PITWALL_COOLING_MS},
    [PITWALL_PING] = {.needs = NEEDS_STANDSTILL},
    [PITWALL_OPEN_LOOP] = {.needs = NEEDS_STANDSTILL, .test_ms = PITWALL_OPEN_LOOP_MS},
};

uint8_t pitwall_crc8(const uint8_t *bytes, size_t length)
{
    uint8_t crc = 0xFF;
    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (uint8_t)((crc << 1) ^ (crc & 0x80 ? 0x1D : 0));
    }
    return (uint8_t)~crc;
}

static void seal(uint8_t *data, uint32_t token)
{
    for (int i = 0; i < 4; i++)
        data[TOKEN_AT + i] = (uint8_t)(token >> (8 * i));
    data[CRC_AT] = pitwall_crc8(data, CRC_AT);
}

static bool unseal(const uint8_t *data, size_t length, uint32_t *token)
{
    if (length != PITWALL_FRAME_LENGTH || data[CRC_AT] != pitwall_crc8(data, CRC_AT))
        return false;
    *token = 0;
    for (int i = 0; i < 4; i++)
        *token |= (uint32_t)data[TOKEN_AT + i] << (8 * i);
    return true;
}

void pitwall_pack_request(const struct pitwall_request *request, uint8_t data[PITWALL_FRAME_LENGTH])
{
    data[0] = request->command;
    data[1] = request->argument;
    data[2] = request->counter;
    seal(data, request->token);
}

void pitwall_pack_status(const struct pitwall_status *status, uint8_t data[PITWALL_FRAME_LENGTH])
{
    data[0] = status->counter;
    data[1] = status->result;
    data[2] = status->request_crc;
    seal(data, status->token);
}

bool pitwall_unpack_request(const uint8_t *data, size_t length, struct pitwall_request *request)
{
    if (!unseal(data, length, &request->token))
        return false;
    request->command = data[0];
    request->argument = data[1];
    request->counter = data[2];
    return true;
}

bool pitwall_unpack_status(const uint8_t *data, size_t length, struct pitwall_status *status)
{
    if (!unseal(data, length, &status->token))
        return false;
    status->counter = data[0];
    status->result = data[1];
    status->request_crc = data[2];
    return true;
}

/* One to one, so no token comes twice in a boot, and neighbouring seeds end up far apart. */
static uint32_t scramble(uint32_t value)
{
    value = (value ^ (value >> 16)) * UINT32_C(0x85EBCA6B);
    value = (value ^ (value >> 13)) * UINT32_C(0xC2B2AE35);
    return value ^ (value >> 16);
}

static void revoke_tokens(struct pitwall_node *node, uint32_t now_ms)
{
    node->token = node->previous_token = scramble(++node->sequence);
    node->token_since = now_ms;
}

/* The previous token stays good for one period, for a command that was already on its way. */
static void age_tokens(struct pitwall_node *node, uint32_t now_ms)
{
    uint32_t age = now_ms - node->token_since;
    if (age >= 2 * PITWALL_TOKEN_PERIOD_MS) {
        revoke_tokens(node, now_ms);
    } else if (age >= PITWALL_TOKEN_PERIOD_MS) {
        node->previous_token = node->token;
        node->token = scramble(++node->sequence);
        node->token_since += PITWALL_TOKEN_PERIOD_MS;
    }
}

void pitwall_node_init(struct pitwall_node *node, unsigned accepts, uint32_t boot_seed,
                       uint32_t now_ms)
{
    *node = (struct pitwall_node){
        .accepts = (uint8_t)(accepts & PITWALL_ACCEPTS_ALL),
        .derate_percent = PITWALL_FULL_LIMIT,
        .answer_due = true,
        .sequence = scramble(boot_seed),
    };
    revoke_tokens(node, now_ms);
}

static enum pitwall_result check_needs(unsigned needs, const struct pitwall_conditions *car)
{
    if (needs & NEEDS_STANDSTILL && !car->standstill)
        return PITWALL_MOVING;
    if (needs & NEEDS_TS_OFF && !(car->relays_open && car->bus_under_60v))
        return PITWALL_TS_NOT_OFF;
    if (needs & NEEDS_CAUSE_GONE && !car->cause_gone)
        return PITWALL_CAUSE_PRESENT;
    if (needs & NEEDS_SAFE_BUS && !car->bus_under_60v)
        return PITWALL_BUS_LIVE;
    return PITWALL_DONE;
}

static enum pitwall_result judge(const struct pitwall_node *node,
                                 const struct pitwall_request *request,
                                 const struct pitwall_conditions *car)
{
    if (node->last_result != PITWALL_NO_RESULT && request->counter == node->last.counter)
        return PITWALL_SAME_COUNTER;
    if (request->command >= PITWALL_COMMAND_COUNT ||
        !(node->accepts & PITWALL_ACCEPTS(request->command)))
        return PITWALL_UNSUPPORTED;
    bool is_derate = request->command == PITWALL_DERATE;
    if (request->argument > (is_derate ? PITWALL_FULL_LIMIT : 0))
        return PITWALL_BAD_ARGUMENT;
    if (is_derate && request->argument > node->derate_percent)
        return check_needs(NEEDS_STANDSTILL, car);
    return check_needs(rules[request->command].needs, car);
}

static bool is_retry(const struct pitwall_node *node, const struct pitwall_request *request)
{
    return node->last_result != PITWALL_NO_RESULT && request->token == node->last.token &&
           request->counter == node->last.counter && request->command == node->last.command &&
           request->argument == node->last.argument;
}

static void act(struct pitwall_node *node, const struct pitwall_request *request, uint32_t now_ms)
{
    if (request->command == PITWALL_DERATE)
        node->derate_percent = request->argument;
    if (rules[request->command].test_ms) {
        node->running_tests |= (uint8_t)PITWALL_ACCEPTS(request->command);
        node->test_since[request->command] = now_ms;
    }
}

enum pitwall_command pitwall_node_receive(struct pitwall_node *node, const uint8_t *data,
                                          size_t length, const struct pitwall_conditions *car,
                                          uint32_t now_ms)
{
    struct pitwall_request request;
    if (!pitwall_unpack_request(data, length, &request))
        return PITWALL_NO_COMMAND;
    if (is_retry(node, &request)) {
        node->answer_due = true;
        return PITWALL_NO_COMMAND;
    }
    age_tokens(node, now_ms);
    if (request.token != node->token && request.token != node->previous_token) {
        /* Answered once and not remembered, so that it cannot displace a real command's answer. */
        node->stale_answer_due = true;
        node->stale_counter = request.counter;
        node->stale_crc = data[CRC_AT];
        return PITWALL_NO_COMMAND;
    }
    node->last_result = (uint8_t)judge(node, &request, car);
    node->last = request;
    node->last_crc = data[CRC_AT];
    node->answer_due = true;
    revoke_tokens(node, now_ms);
    if (node->last_result != PITWALL_DONE)
        return PITWALL_NO_COMMAND;
    act(node, &request, now_ms);
    return (enum pitwall_command)request.command;
}

static void end_tests(struct pitwall_node *node, const struct pitwall_conditions *car,
                      uint32_t now_ms)
{
    for (unsigned test = 0; node->running_tests >> test; test++)
        if (now_ms - node->test_since[test] >= rules[test].test_ms ||
            check_needs(rules[test].needs, car) != PITWALL_DONE)
            node->running_tests &= (uint8_t)~PITWALL_ACCEPTS(test);
}

bool pitwall_node_poll(struct pitwall_node *node, const struct pitwall_conditions *car,
                       uint32_t now_ms, uint8_t data[PITWALL_FRAME_LENGTH])
{
    age_tokens(node, now_ms);
    end_tests(node, car, now_ms);
    struct pitwall_status status = {.counter = node->last.counter,
                                    .result = node->last_result,
                                    .request_crc = node->last_crc,
                                    .token = node->token};
    if (node->answer_due || now_ms - node->status_since >= PITWALL_STATUS_PERIOD_MS) {
        node->answer_due = false;
        node->status_since = now_ms;
    } else if (node->stale_answer_due) {
        node->stale_answer_due = false;
        status.counter = node->stale_counter;
        status.result = PITWALL_STALE_TOKEN;
        status.request_crc = node->stale_crc;
    } else {
        return false;
    }
    pitwall_pack_status(&status, data);
    return true;
}

bool pitwall_node_testing(const struct pitwall_node *node, enum pitwall_command test)
{
    return (node->running_tests & PITWALL_ACCEPTS(test)) != 0;
}

uint8_t pitwall_node_derate(const struct pitwall_node *node)
{
    return node->derate_percent;
}
