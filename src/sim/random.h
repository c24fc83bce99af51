/* Seeded noise, the same on every machine. */
#pragma once

#include <stdint.h>

/* SplitMix64. Any value of `state` is a good seed. */
static inline uint64_t random_bits(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

/* Even between -1 and 1. */
static inline double random_spread(uint64_t *state)
{
    return (double)(random_bits(state) >> 11) * 0x1p-52 - 1;
}

/* Bell-shaped with a deviation of 1, and never past 3.5, so that a margin holds for every seed. */
static inline double random_noise(uint64_t *state)
{
    uint64_t bits = random_bits(state), sum = 0;
    for (int shift = 0; shift < 64; shift += 16)
        sum += (bits >> shift) & 0xFFFF;
    return ((double)sum / 0xFFFF - 2) * 1.7320508075688772;
}
