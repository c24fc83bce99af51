#include "link/endpoint.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

bool endpoint_parse(const char *text, size_t length, struct endpoint *endpoint)
{
    const char *end = text + length;
    bool bracketed = length && *text == '[';
    const char *host = text + bracketed;
    const char *host_end = memchr(text, bracketed ? ']' : ':', length);
    if (length >= sizeof endpoint->host || (bracketed && !host_end))
        return false;
    host_end = host_end ? host_end : end;
    *endpoint = (struct endpoint){0};
    memcpy(endpoint->host, host, (size_t)(host_end - host));
    const char *colon = host_end + bracketed;
    if (colon == end)
        return true;
    size_t digits = (size_t)(end - colon - 1);
    if (*colon != ':' || digits >= sizeof endpoint->port)
        return false;
    memcpy(endpoint->port, colon + 1, digits);
    long port = strtol(endpoint->port, NULL, 10);
    return strspn(endpoint->port, "0123456789") == digits && port >= 1 && port <= 65535;
}
