/*
 * A connection to an MQTT broker. Name lookups, connects and retries run in a thread of its own,
 * which shares nothing with the caller: the two only pass messages through `descriptor`.
 */
#pragma once

#include <pthread.h>

#include "link/broker_address.h"
#include "link/link.h"

enum { BROKER_MESSAGE_SIZE = 32768 };

enum broker_role { BROKER_SUBSCRIBER, BROKER_PUBLISHER };

enum broker_event {
    BROKER_NOTHING,
    BROKER_CONNECTED,
    BROKER_UNREACHABLE, /* with the reason and the cure */
    BROKER_REFUSED,     /* the same, where waiting will not help */
    BROKER_TEXT,        /* a piece of a payload; a line end follows each payload */
    BROKER_RETAINED,    /* an old payload was left out */
    BROKER_DELIVERED,   /* after broker_end_publishing(): the broker has everything */
};

struct broker {
    int descriptor;
    pthread_t thread;
};

bool broker_open(struct broker *broker, const char *url, const char *ca_file, enum broker_role role,
                 struct error *error);
void broker_close(struct broker *broker);

/* The next event, with its text terminated in `text`, which holds BROKER_MESSAGE_SIZE + 1. */
enum broker_event broker_next(struct broker *broker, char *text, size_t *length);
/* The same, waiting some seconds for it. `error` takes the text, or says that nothing came. */
enum broker_event broker_await(struct broker *broker, struct error *error);

/* False when the network is behind; nothing is taken then. */
bool broker_publish(struct broker *broker, const char *heading, const char *text, size_t length);
void broker_end_publishing(struct broker *broker);
