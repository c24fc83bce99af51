/* The thread behind broker.h: the only code that calls libmosquitto. */
#pragma once

#include "link/broker.h"

struct broker_job {
    struct broker_address address;
    enum broker_role role;
    int descriptor; /* each message to the caller is a broker_event's byte, then its text */
};

/* Whether the job can be run at all: its topic is valid, and MQTT is built in. */
bool broker_thread_accepts(const struct broker_job *job, struct error *error);

/* Runs until the caller's end is shut down. It then closes the descriptor and frees the job. */
void *broker_thread_run(void *job);
