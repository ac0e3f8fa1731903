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

static inline int32x4_t log_add_q8(int32x4_t a, int32x4_t b)
{
    int32x4_t nearness = vmaxq_s32(vsubq_s32(vdupq_n_s32(PHY_LOG_ADD_REACH_Q8), vabdq_s32(a, b)), vdupq_n_s32(0));
    return vsraq_n_s32(vmaxq_s32(a, b), vmulq_n_s32(vmulq_s32(nearness, nearness), 15), 16);
}

void phy_neon_mixtures(const phy_gaussians *blocks, const int32_t *peaks_q8, int n_blocks, const int16_t *features,
                       int32_t *likelihoods_q8)
{
    for (int lane = 0; lane < PHY_GAUSSIAN_LANES; lane += 4) {
        int32x4_t total = vdupq_n_s32(PHY_NO_LIKELIHOOD_Q8);
        for (int b = 0; b < n_blocks; b++) {
            int32x4_t low = vdupq_n_s32(0), high = low;
            PHY_UNROLLED for (int i = 0; i < PHY_FEATURE_PAIRS; i++) {
                int16x8_t pair = vreinterpretq_s16_s32(vdupq_n_s32(phy_four_bytes(features + 2 * i)));
                int16x8_t offset = vsubq_s16(pair, vld1q_s16(blocks[b].pairs[i].mean[lane]));
                int16x8_t deviations = vqrdmulhq_s16(offset, vld1q_s16(blocks[b].pairs[i].precision_q15[lane]));
                low = vmlal_s16(low, vget_low_s16(deviations), vget_low_s16(deviations));
                high = vmlal_s16(high, vget_high_s16(deviations), vget_high_s16(deviations));
            }
            int32x4_t fall = vreinterpretq_s32_u32(vshrq_n_u32(vreinterpretq_u32_s32(add_pairs(low, high)), 3));
            total = log_add_q8(total, vsubq_s32(vld1q_s32(peaks_q8 + b * PHY_GAUSSIAN_LANES + lane), fall));
        }
        vst1q_s32(likelihoods_q8 + lane, total);
    }
}

/* A tile is two rows, eight inputs at a step. Two products, each at most 128 * 127, share 16 bits before they are
 * widened, and a column has two lanes until the end. It is assembly: it needs every register, and gcc spills. */
#ifdef __aarch64__
#define TILE_COLUMNS 16

/* Weights are in v0-v3 and v4-v7, the upper row in v8-v9, the lower in v10-v11, and the sums in v16-v31. */
#define FOUR_COLUMNS(early, late, a, b, c, d)                                          \
    "smull v12.8h, " early ".8b, v8.8b\n   smull2 v13.8h, " early ".16b, v8.16b\n"     \
    "smull v14.8h, " early ".8b, v10.8b\n  smull2 v15.8h, " early ".16b, v10.16b\n"    \
    "smlal v12.8h, " late ".8b, v9.8b\n    smlal2 v13.8h, " late ".16b, v9.16b\n"      \
    "smlal v14.8h, " late ".8b, v11.8b\n   smlal2 v15.8h, " late ".16b, v11.16b\n"     \
    "sadalp " a ".4s, v12.8h\n sadalp " b ".4s, v13.8h\n sadalp " c ".4s, v14.8h\n sadalp " d ".4s, v15.8h\n"

static inline void multiply_tile(const int8_t *upper, int stride, const int8_t *weights, int inputs, int outputs,
                                 int32_t *sums)
{
    const int8_t *lower = upper + stride;
    __asm__ volatile(".irp n, 16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n movi v\\n\\().4s, #0\n .endr\n"
                     "1:\n .rept 2\n"
                     "ld2r {v8.4s, v9.4s}, [%[upper]], #8\n ld2r {v10.4s, v11.4s}, [%[lower]], #8\n"
                     "ld1 {v0.16b-v3.16b}, [%[weights]], #64\n ld1 {v4.16b-v7.16b}, [%[weights]], #64\n"
                     FOUR_COLUMNS("v0", "v4", "v16", "v17", "v24", "v25")
                     FOUR_COLUMNS("v1", "v5", "v18", "v19", "v26", "v27")
                     FOUR_COLUMNS("v2", "v6", "v20", "v21", "v28", "v29")
                     FOUR_COLUMNS("v3", "v7", "v22", "v23", "v30", "v31")
                     ".endr\n subs %w[inputs], %w[inputs], #16\n b.gt 1b\n"
                     "addp v0.4s, v16.4s, v17.4s\n addp v1.4s, v18.4s, v19.4s\n"
                     "addp v2.4s, v20.4s, v21.4s\n addp v3.4s, v22.4s, v23.4s\n"
                     "addp v4.4s, v24.4s, v25.4s\n addp v5.4s, v26.4s, v27.4s\n"
                     "addp v6.4s, v28.4s, v29.4s\n addp v7.4s, v30.4s, v31.4s\n"
                     "st1 {v0.4s-v3.4s}, [%[upper_sums]]\n st1 {v4.4s-v7.4s}, [%[lower_sums]]\n"
                     : [upper] "+&r"(upper), [lower] "+&r"(lower), [weights] "+&r"(weights), [inputs] "+&r"(inputs)
                     : [upper_sums] "r"(sums), [lower_sums] "r"(sums + outputs)
                     : "cc", "memory", "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12",
                       "v13", "v14", "v15", "v16", "v17", "v18", "v19", "v20", "v21", "v22", "v23", "v24", "v25", "v26",
                       "v27", "v28", "v29", "v30", "v31");
}
#else
#define TILE_COLUMNS 8

/* Weights are in d0-d3 and d4-d7, the upper row in d8-d9, the lower in d10-d11, and the sums in q8-q15. */
#define TWO_COLUMNS(early, late, a, b)                           \
    "vmull.s8 q6, " early ", d8\n vmull.s8 q7, " early ", d10\n" \
    "vmlal.s8 q6, " late ", d9\n  vmlal.s8 q7, " late ", d11\n"  \
    "vpadal.s16 " a ", q6\n vpadal.s16 " b ", q7\n"

static inline void multiply_tile(const int8_t *upper, int stride, const int8_t *weights, int inputs, int outputs,
                                 int32_t *sums)
{
    const int8_t *lower = upper + stride;
    __asm__ volatile(".irp n, 8,9,10,11,12,13,14,15\n vmov.i32 q\\n, #0\n .endr\n"
                     "1:\n .rept 2\n"
                     "vld2.32 {d8[], d9[]}, [%[upper]]!\n vld2.32 {d10[], d11[]}, [%[lower]]!\n"
                     "vld1.8 {d0-d3}, [%[weights]], %[step]\n vld1.8 {d4-d7}, [%[weights]], %[step]\n"
                     TWO_COLUMNS("d0", "d4", "q8", "q12")
                     TWO_COLUMNS("d1", "d5", "q9", "q13")
                     TWO_COLUMNS("d2", "d6", "q10", "q14")
                     TWO_COLUMNS("d3", "d7", "q11", "q15")
                     ".endr\n subs %[inputs], %[inputs], #16\n bgt 1b\n"
                     "vpadd.i32 d0, d16, d17\n vpadd.i32 d1, d18, d19\n"
                     "vpadd.i32 d2, d20, d21\n vpadd.i32 d3, d22, d23\n"
                     "vpadd.i32 d4, d24, d25\n vpadd.i32 d5, d26, d27\n"
                     "vpadd.i32 d6, d28, d29\n vpadd.i32 d7, d30, d31\n"
                     "vst1.32 {d0-d3}, [%[upper_sums]]\n vst1.32 {d4-d7}, [%[lower_sums]]\n"
                     : [upper] "+&r"(upper), [lower] "+&r"(lower), [weights] "+&r"(weights), [inputs] "+&r"(inputs)
                     : [upper_sums] "r"(sums), [lower_sums] "r"(sums + outputs), [step] "r"(4 * PHY_PANEL)
                     : "cc", "memory", "q0", "q1", "q2", "q3", "q4", "q5", "q6", "q7", "q8", "q9", "q10", "q11", "q12",
                       "q13", "q14", "q15");
}
#endif

void phy_neon_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs, int outputs,
                       int32_t *sums)
{
    for (int column = 0; column < outputs; column += PHY_PANEL, weights += PHY_PANEL * inputs)
        for (int row = 0; row < n_rows; row += 2)
            for (int part = 0; part < PHY_PANEL; part += TILE_COLUMNS)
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

static inline void store_bytes(int8_t *to, const lanes strip[4])
{
    int16x8_t first = vcombine_s16(vmovn_s32(strip[0]), vmovn_s32(strip[1]));
    int16x8_t second = vcombine_s16(vmovn_s32(strip[2]), vmovn_s32(strip[3]));
    vst1q_s8(to, vcombine_s8(vmovn_s16(first), vmovn_s16(second)));
}

#include "passes.h"
#endif
