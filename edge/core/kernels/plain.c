/* Plain C: what every other set must equal. */
#include "integers.h"
#include "kernels.h"

void phy_plain_distances(const phy_gaussians *blocks, int n_blocks, const int16_t *features, uint32_t *out)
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

void phy_plain_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs, int outputs,
                        int32_t *sums)
{
    for (int column = 0; column < outputs; column += 2) {
        const int8_t *first = weights + (column - column % PHY_PANEL) * inputs + column % PHY_PANEL * 4;
        for (int row = 0; row < n_rows; row += 2) {
            const int8_t *upper = rows + row * stride, *lower = upper + stride, *w = first;
            int32_t upper_left = 0, upper_right = 0, lower_left = 0, lower_right = 0;
            for (int k = 0; k < inputs; k += 4, w += 4 * PHY_PANEL) {
                for (int i = 0; i < 4; i++) {
                    upper_left += upper[k + i] * w[i];
                    upper_right += upper[k + i] * w[4 + i];
                    lower_left += lower[k + i] * w[i];
                    lower_right += lower[k + i] * w[4 + i];
                }
            }
            int32_t *out = sums + row * outputs + column;
            out[0] = upper_left;
            out[1] = upper_right;
            out[outputs] = lower_left;
            out[outputs + 1] = lower_right;
        }
    }
}

#define TARGET
#define LANES 1
#define PASSES phy_plain_passes
typedef int32_t lanes;
typedef uint32_t unsigned_lanes;

static inline lanes smaller(lanes a, lanes b) { return phy_min(a, b); }
static inline lanes larger(lanes a, lanes b) { return phy_max(a, b); }
static inline lanes times_q31(lanes a, lanes b) { return (lanes)((int64_t)a * b >> 31); }
static inline int32_t smallest_lane(lanes a) { return a; }
static inline int32_t largest_lane(lanes a) { return a; }
static inline int32_t lane_total(lanes a) { return a; }
static inline lanes load_shorts(const int16_t *from) { return *from; }
static inline void store_shorts(int16_t *to, lanes a) { *to = (int16_t)a; }
static inline void store_bytes(int8_t *to, lanes a) { *to = (int8_t)a; }

#include "passes.h"
