/* Bus names such as "can0", numbered once for the whole process so that a frame carries a byte. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    BUS_DEFAULT = 0, /* "can0": for sources that name no bus */
    BUS_ANY = 255,   /* a DBC that is not tied to one bus */
    BUS_NAME_SIZE = 32,
};

/*
 * Safe from any thread, and allocates nothing. Bytes other than letters, digits and "_-.:/"
 * become '_'. Past MAX_BUSES, further names share the last number, named "other".
 */
uint8_t bus_number(const char *name, size_t length);
const char *bus_name(uint8_t bus);
