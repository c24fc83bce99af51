#include "can/bus_name.h"

#include <ctype.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"

enum { OTHER = MAX_BUSES - 1 };

/* Entries below `count` never change, so reading them needs no lock. */
static char names[MAX_BUSES][BUS_NAME_SIZE] = {[BUS_DEFAULT] = "can0", [OTHER] = "other"};
static atomic_uint count = 1;
static pthread_mutex_t adding = PTHREAD_MUTEX_INITIALIZER;

static unsigned find(const char *name)
{
    for (unsigned bus = 0, known = count; bus < known; bus++) {
        if (memcmp(names[bus], name, BUS_NAME_SIZE) == 0)
            return bus;
    }
    return OTHER;
}

uint8_t bus_number(const char *name, size_t length)
{
    char plain[BUS_NAME_SIZE] = "_";
    for (size_t i = 0; i < LESSER(length, BUS_NAME_SIZE - 1); i++) {
        unsigned char c = (unsigned char)name[i];
        /* A leading '-' would make a formula of it in a spreadsheet. */
        bool allowed = c && c < 0x80 && (isalnum(c) || strchr(i ? "_-.:/" : "_/", c));
        plain[i] = allowed ? name[i] : '_';
    }
    unsigned bus = find(plain);
    if (bus == OTHER) {
        pthread_mutex_lock(&adding);
        bus = find(plain);
        if (bus == OTHER && count < OTHER) {
            bus = count;
            memcpy(names[bus], plain, BUS_NAME_SIZE);
            count++;
        }
        pthread_mutex_unlock(&adding);
    }
    return (uint8_t)bus;
}

const char *bus_name(uint8_t bus)
{
    return bus < MAX_BUSES ? names[bus] : "any";
}
