/* Plain C: what every other set must equal. */
#include "integers.h"
#include "kernels.h"

/* log(e^a + e^b). A parabola stands for the correction, within 0.05 nats, so that vectors need no table. */
static int32_t log_add_q8(int32_t a, int32_t b)
{
    int32_t nearness = phy_max(0, PHY_LOG_ADD_REACH_Q8 - phy_max(a - b, b - a));
    return phy_max(a, b) + (nearness * nearness * 15 >> 16);
}

void phy_plain_mixtures(const phy_gaussians *blocks, const int32_t *peaks_q8, int n_blocks, const int16_t *features,
                        int32_t *likelihoods_q8)
{
    for (int lane = 0; lane < PHY_GAUSSIAN_LANES; lane++) {
        int32_t total_q8 = PHY_NO_LIKELIHOOD_Q8;
        for (int b = 0; b < n_blocks; b++) {
            uint32_t distance_q10 = 0;
            for (int pair = 0; pair < PHY_FEATURE_PAIRS; pair++) {
                for (int i = 0; i < 2; i++) {
                    int32_t offset = features[2 * pair + i] - blocks[b].pairs[pair].mean[lane][i];
                    int32_t deviations_q5 = (offset * blocks[b].pairs[pair].precision_q15[lane][i] + 16384) >> 15;
                    distance_q10 += (uint32_t)(deviations_q5 * deviations_q5);
                }
            }
            total_q8 = log_add_q8(total_q8, peaks_q8[b * PHY_GAUSSIAN_LANES + lane] - (int32_t)(distance_q10 >> 3));
        }
        likelihoods_q8[lane] = total_q8;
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

static inline void store_bytes(int8_t *to, const lanes strip[2])
{
    to[0] = (int8_t)strip[0];
    to[1] = (int8_t)strip[1];
}

#include "passes.h"
