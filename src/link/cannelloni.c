/* "udp:[ADDRESS:]PORT": the receiving end of a cannelloni tunnel. */
#include <errno.h>
#include <netdb.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/bounds.h"
#include "base/memory.h"
#include "base/text.h"
#include "can/bus_name.h"
#include "link/cannelloni_packet.h"
#include "link/endpoint.h"
#include "link/transport.h"

/* UDP has no connection to lose: a sender that was heard and falls silent is the only sign. */
#define SENDER_TIMEOUT (3 * SECOND)

enum { MAX_SENDERS = 8, MOST_PACKETS_PER_READ = 1024, FURTHEST_REORDERING = 16 };

struct sender {
    struct sockaddr_storage address;
    uint8_t next_sequence;
    int64_t heard_at;
};

struct cannelloni {
    uint8_t bus;
    int64_t heard_at;
    struct sender senders[MAX_SENDERS];
    size_t sender_count;
    struct cannelloni_packet packet;
    uint8_t bytes[65536];
};

static bool listen_on(struct link *link, const struct endpoint *endpoint, struct error *error)
{
    const char *name = link->status.name;
    struct addrinfo *found;
    if (getaddrinfo(endpoint->host, endpoint->port, &(struct addrinfo){.ai_socktype = SOCK_DGRAM},
                    &found))
        return FAIL(error, "%s: unknown address; give one of this computer's, or 0.0.0.0", name);
    link->descriptor = socket(found->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool bound =
        link->descriptor >= 0 && bind(link->descriptor, found->ai_addr, found->ai_addrlen) == 0;
    int failure = errno;
    freeaddrinfo(found);
    if (bound)
        setsockopt(link->descriptor, SOL_SOCKET, SO_RCVBUF, &(int){4 * MEBIBYTE}, sizeof(int));
    else if (failure == EADDRINUSE)
        error_set(error, "%s: the port is taken; stop what listens there, or use another", name);
    else if (failure == EADDRNOTAVAIL)
        error_set(error, "%s: give this computer's address, not the car's, or udp:0.0.0.0:%s", name,
                  endpoint->port);
    else if (failure == EACCES)
        error_set(error, "%s: that port needs privilege; use one above 1023", name);
    else
        error_set(error, "%s: cannot listen: %s", name, strerror(failure));
    return bound;
}

static bool cannelloni_open(struct link *link, const char *address, struct instant now,
                            struct error *error)
{
    (void)now;
    char text[300];
    struct endpoint endpoint;
    address += text_starts_with(address, "//") ? 2 : 0;
    text_format(text, sizeof text, "%s%s", strchr(address, ':') ? "" : ":", address);
    if (!endpoint_parse(text, strlen(text), &endpoint) || !*endpoint.port)
        return FAIL(error, "%s: write udp:PORT or udp:ADDRESS:PORT, as in udp:20000",
                    link->status.name);
    struct cannelloni *tunnel = link->state = allocate(1, sizeof *tunnel);
    text_format(text, sizeof text, "udp%s", endpoint.port);
    tunnel->bus = bus_number(text, strlen(text));
    if (!*endpoint.host) {
        text_copy(endpoint.host, sizeof endpoint.host, "127.0.0.1");
        text_format(link->silence, sizeof link->silence,
                    "only this computer can reach it; for a sender elsewhere use udp:0.0.0.0:%s",
                    endpoint.port);
    }
    return listen_on(link, &endpoint, error);
}

static void cannelloni_close(struct link *link)
{
    if (link->descriptor >= 0)
        close(link->descriptor);
    free(link->state);
}

static struct sender *find_sender(struct cannelloni *tunnel, const struct sockaddr_storage *address)
{
    for (size_t i = 0; i < LESSER(tunnel->sender_count, MAX_SENDERS); i++) {
        if (memcmp(&tunnel->senders[i].address, address, sizeof *address) == 0)
            return &tunnel->senders[i];
    }
    struct sender *sender = &tunnel->senders[tunnel->sender_count++ % MAX_SENDERS];
    *sender = (struct sender){.address = *address, .next_sequence = tunnel->packet.sequence};
    return sender;
}

static void count_gap(struct link *link, struct sender *sender, uint8_t sequence, int64_t now)
{
    uint8_t skipped = sequence - sender->next_sequence;
    bool after_pause = now - sender->heard_at > SECOND;
    bool restarted = after_pause && sequence == 0;
    bool repeated = skipped == UINT8_MAX;
    bool overtaken = !after_pause && skipped > UINT8_MAX - FURTHEST_REORDERING;
    sender->heard_at = now;
    if (repeated || overtaken)
        return;
    if (!restarted)
        link_count_loss(link, 0, skipped);
    sender->next_sequence = sequence + 1;
}

static bool receive(struct link *link, struct instant now)
{
    struct cannelloni *tunnel = link->state;
    struct sockaddr_storage address = {0};
    ssize_t length = recvfrom(link->descriptor, tunnel->bytes, sizeof tunnel->bytes, 0,
                              (struct sockaddr *)&address, &(socklen_t){sizeof address});
    if (length < 0)
        return false;
    if (cannelloni_packet_open(&tunnel->packet, tunnel->bytes, (size_t)length)) {
        count_gap(link, find_sender(tunnel, &address), tunnel->packet.sequence, now.steady);
        tunnel->heard_at = now.steady;
        link_recover(link, now);
    } else if (link->status.garbled++ == 0) {
        notices_add(&link->notices, NOTICE_INFO,
                    "%s: skipping packets that are not whole cannelloni version 2 packets",
                    link->status.name);
    }
    return true;
}

static size_t cannelloni_read(struct link *link, struct instant now, struct frame *frames,
                              size_t capacity)
{
    struct cannelloni *tunnel = link->state;
    size_t count = 0;
    for (int packets = 0; count < capacity;) {
        if (cannelloni_packet_next(&tunnel->packet, &frames[count])) {
            frames[count].time = now.wall;
            frames[count++].bus = tunnel->bus;
        } else if (packets++ == MOST_PACKETS_PER_READ || !receive(link, now)) {
            break;
        }
    }
    if (tunnel->sender_count && now.steady - tunnel->heard_at >= SENDER_TIMEOUT)
        link_lose(link, now, "%s hears no more packets; check the network and the sender",
                  link->status.name);
    return count;
}

const struct transport transport_cannelloni = {
    .prefix = "udp:",
    .silence = "check the sender's remote address and port (cannelloni -R, -r), and the firewall",
    .open = cannelloni_open,
    .close = cannelloni_close,
    .read = cannelloni_read,
};
