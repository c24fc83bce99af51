/* Stands in for what was left out at configure time, to say so. */
#include "link/broker_thread.h"
#include "link/transport.h"

#ifndef HAVE_SOCKETCAN
static bool refuse_socketcan(struct link *link, const char *name, struct instant now,
                             struct error *error)
{
    (void)link;
    (void)now;
    return FAIL(error,
                "cannot open %s: this pitwall was built without SocketCAN; "
                "install libsocketcan-dev and build it again",
                name);
}

const struct transport transport_socketcan = {.prefix = "", .open = refuse_socketcan};
#endif

#ifndef HAVE_MQTT
bool broker_thread_accepts(const struct broker_job *job, struct error *error)
{
    (void)job;
    return FAIL(error,
                "this pitwall was built without MQTT; install libmosquitto-dev and build it again");
}

void *broker_thread_run(void *job)
{
    return job;
}
#endif
