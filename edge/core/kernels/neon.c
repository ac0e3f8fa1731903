/* ARMv7 and AArch64 with NEON. */
#include "kernels.h"

#ifdef PHY_NEON_KERNELS
#ifndef __ARM_NEON
#pragma GCC target("arch=armv7-a", "fpu=neon") /* a 32-bit build also runs on CPUs without it */
#endif
#include <arm_neon.h>
#include <string.h>

static inline int32x4_t add_pairs(int32x4_t left, int32x4_t right)
{
#ifdef __aarch64__
    return vpaddq_s32(left, right);
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(left), vget_high_s32(left)),
                        vpadd_s32(vget_low_s32(right), vget_high_s32(right)));
#endif
}

static void distances(const phy_gaussians *blocks, int n_blocks, const int16_t *features, uint32_t *out)
{
    int32_t pairs[PHY_FEATURE_PAIRS];
    memcpy(pairs, features, sizeof pairs);
    for (const phy_gaussians *block = blocks; block < blocks + n_blocks; block++) {
        for (int lane = 0; lane < PHY_GAUSSIAN_LANES; lane += 4, out += 4) {
            int32x4_t low = vdupq_n_s32(0), high = low;
#pragma GCC unroll 20
            for (int i = 0; i < PHY_FEATURE_PAIRS; i++) {
                int16x8_t pair = vreinterpretq_s16_s32(vdupq_n_s32(pairs[i]));
                int16x8_t offset = vsubq_s16(pair, vld1q_s16(block->pairs[i].mean[lane]));
                int16x8_t deviations = vqrdmulhq_s16(offset, vld1q_s16(block->pairs[i].precision_q15[lane]));
                low = vmlal_s16(low, vget_low_s16(deviations), vget_low_s16(deviations));
                high = vmlal_s16(high, vget_high_s16(deviations), vget_high_s16(deviations));
            }
            vst1q_u32(out, vreinterpretq_u32_s32(add_pairs(low, high)));
        }
    }
}

const phy_kernels phy_neon_kernels = {"neon", distances};
#endif
