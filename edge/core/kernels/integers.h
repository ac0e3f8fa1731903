/* Small integer helpers of the scorers. A right shift of a negative number is taken to round down. */
#ifndef PHY_INTEGERS_H
#define PHY_INTEGERS_H

#include <stdint.h>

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

#endif
