/* Small integer helpers of the scorers. A right shift of a negative number is taken to round down. */
#ifndef PHY_INTEGERS_H
#define PHY_INTEGERS_H

#include <stdint.h>
#include <string.h>

/* Before a short loop over an array that must live in registers. */
#define PHY_UNROLLED _Pragma("GCC unroll 20")

/* 2^-f for f from 0 up to 1, within 0.0002 and under 2^14. A macro, so that f may be a vector. */
#define PHY_HALF_TO_THE_Q14(f_q12) \
    (16383 - ((11331 - ((3787 - (649 * (f_q12) >> 12)) * (f_q12) >> 12)) * (f_q12) >> 12))

static inline int32_t phy_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t phy_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

/* Into -limit .. limit. */
static inline int32_t phy_clamp(int32_t value, int32_t limit)
{
    return phy_min(phy_max(value, -limit), limit);
}

static inline int phy_within(int32_t value, int32_t low, int32_t high)
{
    return (value >= low) & (value <= high);
}

/* The place of the highest set bit. value is not 0. */
static inline int phy_top_bit(uint32_t value)
{
#ifdef __GNUC__
    return 31 - __builtin_clz(value);
#else
    int place = 0;
    while (value >>= 1)
        place++;
    return place;
#endif
}

#ifdef __GNUC__
/* Asks for the cache line `distance` bytes on, which need not exist. */
static inline void phy_prefetch(const void *from, int distance)
{
    __builtin_prefetch((const void *)((uintptr_t)from + (uintptr_t)distance), 0, 2);
}
#endif

static inline int32_t phy_four_bytes(const void *bytes)
{
    int32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

#endif
