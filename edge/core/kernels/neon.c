/* ARMv7 and AArch64 with NEON. */
#include "kernels.h"

#ifdef PHY_NEON_KERNELS
#ifndef __ARM_NEON
#pragma GCC target("arch=armv7-a", "fpu=neon") /* a 32-bit build also runs on CPUs without it */
#endif
#include <arm_neon.h>
#include <string.h>

#include "integers.h"

static inline int32x4_t add_pairs(int32x4_t left, int32x4_t right)
{
#ifdef __aarch64__
    return vpaddq_s32(left, right);
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(left), vget_high_s32(left)),
                        vpadd_s32(vget_low_s32(right), vget_high_s32(right)));
#endif
}

void phy_neon_distances(const phy_gaussians *blocks, int n_blocks, const int16_t *features, uint32_t *out)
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

/* As many sums as the registers hold: two rows of this many groups of four columns. */
#ifdef __aarch64__
#define GROUPS 4
#define UPPER_COPY vget_high_s8 /* smull2 takes the upper halves of both its operands */
#else
#define GROUPS 2
#define UPPER_COPY vget_low_s8
#endif

static inline int8x16_t repeat_four(const int8_t *bytes)
{
    return vreinterpretq_s8_s32(vdupq_n_s32(phy_four_bytes(bytes)));
}

/* Two products, each at most 128 * 127, share 16 bits before they are widened. A column has two lanes until the end. */
static inline void multiply_tile(const int8_t *rows, int stride, const int8_t *weights, int inputs, int outputs,
                                 int32_t *sums)
{
    int32x4_t low[2][GROUPS], high[2][GROUPS];
    PHY_UNROLLED for (int i = 0; i < 2 * GROUPS; i++)
        low[i % 2][i / 2] = high[i % 2][i / 2] = vdupq_n_s32(0);
    for (const int8_t *end = rows + inputs; rows < end; rows += 8, weights += 8 * PHY_PANEL) {
        int8x16_t early[2] = {repeat_four(rows), repeat_four(rows + stride)};
        int8x16_t late[2] = {repeat_four(rows + 4), repeat_four(rows + stride + 4)};
        PHY_UNROLLED for (int g = 0; g < GROUPS; g++) {
            int8x16_t first = vld1q_s8(weights + 16 * g), second = vld1q_s8(weights + 16 * g + 4 * PHY_PANEL);
            PHY_UNROLLED for (int r = 0; r < 2; r++) {
                int16x8_t left = vmull_s8(vget_low_s8(first), vget_low_s8(early[r]));
                int16x8_t right = vmull_s8(vget_high_s8(first), UPPER_COPY(early[r]));
                low[r][g] = vpadalq_s16(low[r][g], vmlal_s8(left, vget_low_s8(second), vget_low_s8(late[r])));
                high[r][g] = vpadalq_s16(high[r][g], vmlal_s8(right, vget_high_s8(second), UPPER_COPY(late[r])));
            }
        }
    }
    PHY_UNROLLED for (int i = 0; i < 2 * GROUPS; i++)
        vst1q_s32(sums + i % 2 * outputs + i / 2 * 4, add_pairs(low[i % 2][i / 2], high[i % 2][i / 2]));
}

void phy_neon_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs, int outputs,
                       int32_t *sums)
{
    for (int column = 0; column < outputs; column += PHY_PANEL, weights += PHY_PANEL * inputs)
        for (int row = 0; row < n_rows; row += 2)
            for (int part = 0; part < PHY_PANEL; part += 4 * GROUPS)
                multiply_tile(rows + row * stride, stride, weights + 4 * part, inputs, outputs,
                              sums + row * outputs + column + part);
}

#define TARGET
#define LANES 4
#define PASSES phy_neon_passes
typedef int32x4_t lanes;
typedef uint32x4_t unsigned_lanes;

static inline lanes smaller(lanes a, lanes b) { return vminq_s32(a, b); }
static inline lanes larger(lanes a, lanes b) { return vmaxq_s32(a, b); }
static inline lanes times_q31(lanes a, lanes b) { return vqdmulhq_s32(a, b); }

#define FOLD(name, pairwise)                                            \
    static inline int32_t name(lanes a)                                 \
    {                                                                   \
        int32x2_t pair = pairwise(vget_low_s32(a), vget_high_s32(a));   \
        return vget_lane_s32(pairwise(pair, pair), 0);                  \
    }
FOLD(smallest_lane, vpmin_s32)
FOLD(largest_lane, vpmax_s32)
FOLD(lane_total, vpadd_s32)

static inline lanes load_shorts(const int16_t *from) { return vmovl_s16(vld1_s16(from)); }
static inline void store_shorts(int16_t *to, lanes a) { vst1_s16(to, vmovn_s32(a)); }

static inline void store_bytes(int8_t *to, lanes a)
{
    int8x8_t bytes = vreinterpret_s8_s16(vmovn_s32(a));
    int32_t four = vget_lane_s32(vreinterpret_s32_s8(vuzp_s8(bytes, bytes).val[0]), 0);
    memcpy(to, &four, sizeof four);
}

#include "passes.h"
#endif
