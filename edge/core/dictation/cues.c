/* How much each row looks like clear speech, summed for the confidence. */
#include "beam.h"
#include "model.h"

#define BITS_A_NAT_Q8 369
#define NATS_A_BIT_Q8 177
#define MOST_CLARITY (16 << 8) /* one very clear row must not vouch for many vague ones */

/* Q8, by a straight line between powers of two. value is 1 or more. */
static int32_t log2_q8(uint32_t value)
{
    int32_t whole = 0;
    while (value >> whole > 1) whole++;
    return (whole << 8) + (int32_t)(((uint64_t)value << 8 >> whole) - 256);
}

void phy_cues_add(phy_tree_beam *beam, const int16_t *row, int32_t silence)
{
    uint32_t shares_q16 = 0; /* against the best state's, whose score is 0 */
    for (int32_t state = 0; state < beam->plan.model->n_states; state++) {
        int32_t halvings = (row[state] * -BITS_A_NAT_Q8 + 32768) >> 16;
        shares_q16 += halvings >= 0 && halvings <= 16 ? 65536u >> halvings : 0;
    }
    if (shares_q16 > 65536) beam->doubt += (uint32_t)((log2_q8(shares_q16) - (16 << 8)) * NATS_A_BIT_Q8 >> 8);
    if (silence < 0) beam->clarity += (uint32_t)(-silence < MOST_CLARITY ? -silence : MOST_CLARITY);
}
