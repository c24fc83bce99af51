#include "link/broker.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/stop.h"
#include "link/broker_thread.h"

#define LONGEST_WAIT (15 * SECOND)

/* Signals are for the caller's thread, whose waits they interrupt. */
static int start_thread(struct broker *broker, struct broker_job *job)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int failure = pthread_create(&broker->thread, NULL, broker_thread_run, job);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

static bool start(struct broker *broker, struct broker_job *job, struct error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return FAIL(error, "cannot start MQTT: %s", strerror(errno));
    broker->descriptor = ends[0];
    job->descriptor = ends[1];
    int failure = start_thread(broker, job);
    if (!failure)
        return true;
    close(ends[0]);
    close(ends[1]);
    return FAIL(error, "cannot start MQTT: %s", strerror(failure));
}

bool broker_open(struct broker *broker, const char *url, const char *ca_file, enum broker_role role,
                 struct error *error)
{
    struct broker_job *job = allocate(1, sizeof *job);
    job->role = role;
    if (broker_address_parse(&job->address, url, ca_file, error) &&
        broker_thread_accepts(job, error) && start(broker, job, error))
        return true;
    free(job);
    return false;
}

void broker_close(struct broker *broker)
{
    close(broker->descriptor);
    /* A thread that is stuck in a name lookup tidies up by itself later. */
    int64_t limit = clock_now().wall + 300 * MILLISECOND;
    struct timespec until = {.tv_sec = limit / SECOND, .tv_nsec = limit % SECOND * 1000};
    if (pthread_timedjoin_np(broker->thread, NULL, &until) != 0)
        pthread_detach(broker->thread);
}

enum broker_event broker_next(struct broker *broker, char *text, size_t *length)
{
    uint8_t event = BROKER_NOTHING;
    struct iovec parts[] = {{.iov_base = &event, .iov_len = 1},
                            {.iov_base = text, .iov_len = BROKER_MESSAGE_SIZE}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)};
    ssize_t size = recvmsg(broker->descriptor, &message, MSG_DONTWAIT);
    *length = size > 0 ? (size_t)size - 1 : 0;
    text[*length] = '\0';
    return event;
}

enum broker_event broker_await(struct broker *broker, struct error *error)
{
    char text[BROKER_MESSAGE_SIZE + 1];
    size_t length;
    struct pollfd input = {.fd = broker->descriptor, .events = POLLIN};
    int64_t patience = stop_requested() ? SECOND : LONGEST_WAIT;
    poll(&input, 1, (int)(patience / MILLISECOND));
    enum broker_event event = broker_next(broker, text, &length);
    error_set(error, "%s",
              event == BROKER_NOTHING ? "the broker does not answer; check the network" : text);
    return event;
}

bool broker_publish(struct broker *broker, const char *heading, const char *text, size_t length)
{
    struct iovec parts[] = {{.iov_base = (char *)heading, .iov_len = strlen(heading)},
                            {.iov_base = (char *)text, .iov_len = length}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)};
    return sendmsg(broker->descriptor, &message, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

void broker_end_publishing(struct broker *broker)
{
    shutdown(broker->descriptor, SHUT_WR);
}
