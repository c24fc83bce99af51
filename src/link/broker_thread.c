#include "link/broker_thread.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <mosquitto.h>

#include "base/memory.h"
#include "base/text.h"

#define GREETING_TIME (5 * SECOND)

enum {
    KEEPALIVE_SECONDS = 10,
    CONNECT_MILLISECONDS = 3000,
    RETRY_MILLISECONDS = 250,
    REFUSED_RETRY_MILLISECONDS = 3000,
    /* Batches that the broker has yet to confirm. The bound keeps old frames from piling up. */
    WINDOW = 20,
    SUBSCRIPTION_REFUSED = 0x80,
    BAD_CREDENTIALS = 4,
    NOT_AUTHORISED = 5,
};

/* One attempt, from the name lookup to the loss. */
struct connection {
    const struct broker_job *job;
    struct mosquitto *client;
    bool established, input_ended, caller_gone;
    int unconfirmed;
    enum broker_event outcome; /* BROKER_NOTHING while it lasts */
    struct error reason;
};

static void tell(const struct broker_job *job, uint8_t event, const char *text, size_t length,
                 bool end_line)
{
    struct iovec parts[] = {{.iov_base = &event, .iov_len = 1},
                            {.iov_base = (char *)text, .iov_len = length},
                            {.iov_base = "\n", .iov_len = end_line}};
    sendmsg(job->descriptor, &(struct msghdr){.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)},
            MSG_NOSIGNAL);
}

/* The first reason stands: later ones only follow from it. */
static void fail(struct connection *connection, enum broker_event outcome, const char *reason)
{
    const struct endpoint *endpoint = &connection->job->address.endpoint;
    if (connection->outcome != BROKER_NOTHING)
        return;
    connection->outcome = outcome;
    error_set(&connection->reason, "the broker at %s:%s %s", endpoint->host, endpoint->port,
              reason);
}

static void establish(struct connection *connection)
{
    /* Batches from before the outage must not go out now, as if they were new. */
    while (recv(connection->job->descriptor, &(char){0}, 1, MSG_DONTWAIT) > 0)
        continue;
    connection->established = true;
    tell(connection->job, BROKER_CONNECTED, "", 0, false);
}

static void on_connect(struct mosquitto *client, void *context, int answer)
{
    struct connection *connection = context;
    if (answer == BAD_CREDENTIALS || answer == NOT_AUTHORISED)
        fail(connection, BROKER_REFUSED,
             "refuses the login; set PITWALL_MQTT_USER and PITWALL_MQTT_PASSWORD");
    else if (answer)
        fail(connection, BROKER_UNREACHABLE, "refuses the connection; see its log");
    else if (connection->job->role == BROKER_SUBSCRIBER)
        mosquitto_subscribe(client, NULL, connection->job->address.topic, 0);
    else
        establish(connection);
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count,
                         const int *granted)
{
    (void)client;
    (void)id;
    if (count < 1 || *granted == SUBSCRIPTION_REFUSED)
        fail(context, BROKER_REFUSED, "refuses this topic; check its access list");
    else
        establish(context);
}

static void on_publish(struct mosquitto *client, void *context, int id)
{
    (void)client;
    (void)id;
    ((struct connection *)context)->unconfirmed--;
}

static void on_message(struct mosquitto *client, void *context,
                       const struct mosquitto_message *message)
{
    (void)client;
    const struct connection *connection = context;
    const char *text = message->payload;
    size_t left = (size_t)message->payloadlen;
    if (!connection->established || connection->job->role != BROKER_SUBSCRIBER)
        return;
    if (message->retain) {
        tell(connection->job, BROKER_RETAINED, "", 0, false);
        return;
    }
    /* Firmware often sends a string's terminator too. */
    while (left && !text[left - 1])
        left--;
    for (size_t piece; left; text += piece, left -= piece) {
        piece = LESSER(left, BROKER_MESSAGE_SIZE - 1);
        tell(connection->job, BROKER_TEXT, text, piece, piece == left);
    }
}

/* The library tells why a handshake failed only in its log. */
static void on_log(struct mosquitto *client, void *context, int level, const char *line)
{
    (void)client;
    if (level != MOSQ_LOG_ERR)
        return;
    if (strstr(line, "host name verification"))
        fail(context, BROKER_REFUSED,
             "has a certificate for another name; use the host name that it was made for");
    else if (strstr(line, "certificate verify failed"))
        fail(context, BROKER_REFUSED,
             "has a certificate that is not trusted; give its authority's with --ca-file, and "
             "check the date");
    else if (strstr(line, "Unable to load CA"))
        fail(context, BROKER_REFUSED, "cannot be verified: --ca-file must be a PEM certificate");
}

static bool accepts_connections(const struct addrinfo *address, int *failure)
{
    int probe = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    *failure = ETIMEDOUT;
    if (probe < 0)
        return false;
    if (connect(probe, address->ai_addr, address->ai_addrlen) != 0 && errno != EINPROGRESS)
        *failure = errno;
    else if (poll(&(struct pollfd){.fd = probe, .events = POLLOUT}, 1, CONNECT_MILLISECONDS) > 0)
        getsockopt(probe, SOL_SOCKET, SO_ERROR, failure, &(socklen_t){sizeof *failure});
    close(probe);
    return *failure == 0;
}

/* The library's connect has no time limit, and would sit out minutes after a car came in range. */
static bool is_reachable(struct connection *connection)
{
    const struct endpoint *endpoint = &connection->job->address.endpoint;
    struct addrinfo *found;
    if (getaddrinfo(endpoint->host, endpoint->port, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                    &found)) {
        fail(connection, BROKER_UNREACHABLE, "is not a known host; check the name, or use its IP");
        return false;
    }
    int failure = 0;
    const struct addrinfo *address = found;
    while (address && !accepts_connections(address, &failure))
        address = address->ai_next;
    freeaddrinfo(found);
    if (failure)
        fail(connection, BROKER_UNREACHABLE,
             failure == ECONNREFUSED ? "is not running; start mosquitto there, and check the port"
                                     : "is out of reach; check the network and the firewall");
    return !failure;
}

static int connect_client(struct connection *connection)
{
    const struct broker_address *address = &connection->job->address;
    struct mosquitto *client = connection->client = mosquitto_new(NULL, true, connection);
    if (!client)
        return MOSQ_ERR_NOMEM;
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_subscribe_callback_set(client, on_subscribe);
    mosquitto_publish_callback_set(client, on_publish);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    int result = MOSQ_ERR_SUCCESS;
    if (address->tls) {
        mosquitto_log_callback_set(client, on_log);
        result = *address->ca_file
                     ? mosquitto_tls_set(client, address->ca_file, NULL, NULL, NULL, NULL)
                     : mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1);
    }
    if (!result && *address->user)
        result = mosquitto_username_pw_set(client, address->user,
                                           *address->password ? address->password : NULL);
    return result ? result
                  : mosquitto_connect(client, address->endpoint.host,
                                      (int)strtol(address->endpoint.port, NULL, 10),
                                      KEEPALIVE_SECONDS);
}

static int publish_next(struct connection *connection)
{
    char batch[BROKER_MESSAGE_SIZE];
    ssize_t length = recv(connection->job->descriptor, batch, sizeof batch, MSG_DONTWAIT);
    connection->input_ended = length == 0;
    if (length <= 0)
        return MOSQ_ERR_SUCCESS;
    connection->unconfirmed++;
    return mosquitto_publish(connection->client, NULL, connection->job->address.topic, (int)length,
                             batch, 1, false);
}

static int exchange(struct connection *connection)
{
    bool takes_input =
        connection->established && !connection->input_ended && connection->unconfirmed < WINDOW;
    struct pollfd waits[] = {
        {.fd = connection->job->descriptor, .events = takes_input ? POLLIN : 0},
        {.fd = mosquitto_socket(connection->client),
         .events = mosquitto_want_write(connection->client) ? POLLIN | POLLOUT : POLLIN}};
    poll(waits, COUNT_OF(waits), connection->established ? 1000 : 50);
    connection->caller_gone = waits[0].revents & POLLHUP;
    int result = waits[0].revents == POLLIN ? publish_next(connection) : MOSQ_ERR_SUCCESS;
    return result ? result : mosquitto_loop(connection->client, 0, 1);
}

static void converse(struct connection *connection)
{
    int result = connect_client(connection);
    int64_t greeting_due = clock_now().steady + GREETING_TIME;
    while (!result && !connection->caller_gone && connection->outcome == BROKER_NOTHING &&
           (connection->established || clock_now().steady < greeting_due)) {
        result = exchange(connection);
        if (connection->input_ended && connection->unconfirmed == 0)
            connection->outcome = BROKER_DELIVERED;
    }
    if (connection->established)
        fail(connection, BROKER_UNREACHABLE, "was lost; reconnecting");
    else if (connection->job->address.tls)
        fail(connection, BROKER_UNREACHABLE,
             "does not answer in TLS; check the port, or use mqtt://");
    else
        fail(connection, BROKER_UNREACHABLE,
             "does not answer in MQTT; check the port, or use mqtts://");
    if (!result && connection->established)
        mosquitto_disconnect(connection->client);
    mosquitto_destroy(connection->client);
}

static void start_library(void)
{
    mosquitto_lib_init();
}

bool broker_thread_accepts(const struct broker_job *job, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const char *topic = job->address.topic;
    pthread_once(&once, start_library);
    if (job->role == BROKER_PUBLISHER && mosquitto_pub_topic_check(topic))
        return FAIL(error, "cannot publish to '%s'; name one topic, without + or #", topic);
    if (mosquitto_sub_topic_check(topic) || mosquitto_validate_utf8(topic, (int)strlen(topic)))
        return FAIL(error, "'%s' is not a valid topic; + and # stand alone between slashes", topic);
    return true;
}

void *broker_thread_run(void *job)
{
    int descriptor = ((struct broker_job *)job)->descriptor;
    for (bool over = false; !over;) {
        struct connection connection = {.job = job};
        if (is_reachable(&connection))
            converse(&connection);
        tell(job, connection.outcome, connection.reason.text, strlen(connection.reason.text),
             false);
        bool refused = connection.outcome == BROKER_REFUSED;
        over = poll(&(struct pollfd){.fd = descriptor, .events = POLLRDHUP}, 1,
                    refused ? REFUSED_RETRY_MILLISECONDS : RETRY_MILLISECONDS) > 0;
    }
    close(descriptor);
    free(job);
    return NULL;
}
