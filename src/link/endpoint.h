/* HOST:PORT, as network sources write it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct endpoint {
    char host[256];
    char port[6]; /* empty when none is given */
};

/* Takes HOST, HOST:PORT, :PORT and [IPV6]:PORT. False when the port is not from 1 to 65535. */
bool endpoint_parse(const char *text, size_t length, struct endpoint *endpoint);
