/* Every power of ten that 64 bits hold, for reading and writing decimal numbers. */
#pragma once

#include <stdint.h>

extern const uint64_t powers_of_ten[20];
