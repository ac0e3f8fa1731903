/* Plain C: what every other set must equal. */
#include "kernels.h"

static void distances(const phy_gaussians *blocks, int n_blocks, const int16_t *features, uint32_t *out)
{
    for (const phy_gaussians *block = blocks; block < blocks + n_blocks; block++) {
        for (int lane = 0; lane < PHY_GAUSSIAN_LANES; lane++) {
            uint32_t sum = 0;
            for (int i = 0; i < 2 * PHY_FEATURE_PAIRS; i++) {
                int32_t offset = features[i] - block->pairs[i / 2].mean[lane][i % 2];
                int32_t deviations_q5 = (offset * block->pairs[i / 2].precision_q15[lane][i % 2] + 16384) >> 15;
                sum += (uint32_t)(deviations_q5 * deviations_q5);
            }
            *out++ = sum;
        }
    }
}

const phy_kernels phy_plain_kernels = {"plain", distances};
