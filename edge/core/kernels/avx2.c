/* x86-64 with AVX2. */
#include "integers.h"
#include "kernels.h"

#ifdef PHY_X86_KERNELS
#include <immintrin.h>
#include <string.h>

#define TARGET __attribute__((target("avx2")))

TARGET static inline __m256i log_add_q8(__m256i a, __m256i b)
{
    __m256i gap = _mm256_abs_epi32(_mm256_sub_epi32(a, b));
    __m256i nearness = _mm256_sub_epi32(_mm256_set1_epi32(PHY_LOG_ADD_REACH_Q8), gap);
    nearness = _mm256_max_epi32(nearness, _mm256_setzero_si256());
    __m256i correction = _mm256_mulhi_epu16(nearness, _mm256_mullo_epi16(nearness, _mm256_set1_epi32(15)));
    return _mm256_add_epi32(_mm256_max_epi32(a, b), correction);
}

TARGET void phy_avx2_mixtures(const phy_gaussians *blocks, const int32_t *peaks_q8, int n_blocks,
                              const int16_t *features, int32_t *likelihoods_q8)
{
    __m256i total = _mm256_set1_epi32(PHY_NO_LIKELIHOOD_Q8);
    for (const phy_gaussians *block = blocks; block < blocks + n_blocks; block++, peaks_q8 += PHY_GAUSSIAN_LANES) {
        __m256i distance = _mm256_setzero_si256();
        PHY_UNROLLED for (int i = 0; i < PHY_FEATURE_PAIRS; i++) {
            __m256i pair = _mm256_set1_epi32(phy_four_bytes(features + 2 * i));
            __m256i offset = _mm256_sub_epi16(pair, _mm256_loadu_si256((const void *)block->pairs[i].mean));
            __m256i precision = _mm256_loadu_si256((const void *)block->pairs[i].precision_q15);
            __m256i deviations = _mm256_mulhrs_epi16(offset, precision);
            distance = _mm256_add_epi32(distance, _mm256_madd_epi16(deviations, deviations));
        }
        __m256i peaks = _mm256_loadu_si256((const void *)peaks_q8);
        total = log_add_q8(total, _mm256_sub_epi32(peaks, _mm256_srli_epi32(distance, 3)));
    }
    _mm256_storeu_si256((void *)likelihoods_q8, total);
}

/* maddubs wants one side unsigned, so a weight's sign moves to the input. Two products, each at most 128 * 127,
 * cannot saturate. */
TARGET static inline __m256i add_products(__m256i sum, __m256i four_inputs, __m256i weights)
{
    __m256i pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(weights), _mm256_sign_epi8(four_inputs, weights));
    return _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
}

TARGET void phy_avx2_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs,
                              int outputs, int32_t *sums)
{
    for (int column = 0; column < outputs; column += PHY_PANEL, weights += PHY_PANEL * inputs) {
        for (int row = 0; row < n_rows; row += 4) {
            __m256i tile[4][2] = {{{0}}};
            for (int k = 0; k < inputs; k += 4) {
                __m256i left = _mm256_loadu_si256((const void *)(weights + k * PHY_PANEL));
                __m256i right = _mm256_loadu_si256((const void *)(weights + k * PHY_PANEL + 32));
                phy_prefetch(weights + k * PHY_PANEL, PHY_PANEL * inputs);
                PHY_UNROLLED for (int r = 0; r < 4; r++) {
                    __m256i four = _mm256_set1_epi32(phy_four_bytes(rows + (row + r) * stride + k));
                    tile[r][0] = add_products(tile[r][0], four, left);
                    tile[r][1] = add_products(tile[r][1], four, right);
                }
            }
            PHY_UNROLLED for (int r = 0; r < 4; r++) {
                _mm256_storeu_si256((void *)(sums + (row + r) * outputs + column), tile[r][0]);
                _mm256_storeu_si256((void *)(sums + (row + r) * outputs + column + 8), tile[r][1]);
            }
        }
    }
}

#define LANES 8
#define PASSES phy_avx2_passes
typedef int32_t lanes __attribute__((vector_size(32)));
typedef uint32_t unsigned_lanes __attribute__((vector_size(32)));

TARGET static inline lanes smaller(lanes a, lanes b) { return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b); }
TARGET static inline lanes larger(lanes a, lanes b) { return (lanes)_mm256_max_epi32((__m256i)a, (__m256i)b); }

TARGET static inline lanes times_q31(lanes a, lanes b)
{
    __m256i even = _mm256_mul_epi32((__m256i)a, (__m256i)b);
    __m256i odd = _mm256_mul_epi32(_mm256_srli_epi64((__m256i)a, 32), _mm256_srli_epi64((__m256i)b, 32));
    return (lanes)_mm256_blend_epi32(_mm256_srli_epi64(even, 31), _mm256_add_epi64(odd, odd), 0xaa);
}

TARGET static inline lanes added(lanes a, lanes b) { return a + b; }

#define FOLD(name, combine)                                                        \
    TARGET static inline int32_t name(lanes a)                                     \
    {                                                                              \
        a = combine(a, (lanes)_mm256_permute4x64_epi64((__m256i)a, 0x4e));         \
        a = combine(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0x4e));             \
        return combine(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0xb1))[0];       \
    }
FOLD(smallest_lane, smaller)
FOLD(largest_lane, larger)
FOLD(lane_total, added)

TARGET static inline __m128i narrowed(lanes a)
{
    return _mm_packs_epi32(_mm256_castsi256_si128((__m256i)a), _mm256_extracti128_si256((__m256i)a, 1));
}

TARGET static inline lanes load_shorts(const int16_t *from)
{
    return (lanes)_mm256_cvtepi16_epi32(_mm_loadu_si128((const void *)from));
}

TARGET static inline void store_shorts(int16_t *to, lanes a) { _mm_storeu_si128((void *)to, narrowed(a)); }

TARGET static inline void store_bytes(int8_t *to, const lanes strip[2])
{
    _mm_storeu_si128((void *)to, _mm_packs_epi16(narrowed(strip[0]), narrowed(strip[1])));
}

#include "passes.h"
#endif
