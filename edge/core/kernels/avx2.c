/* x86-64 with AVX2. */
#include "kernels.h"

#ifdef PHY_X86_KERNELS
#include <immintrin.h>
#include <string.h>

#define TARGET __attribute__((target("avx2")))

TARGET static void distances(const phy_gaussians *blocks, int n_blocks, const int16_t *features, uint32_t *out)
{
    int32_t pairs[PHY_FEATURE_PAIRS];
    memcpy(pairs, features, sizeof pairs);
    for (const phy_gaussians *block = blocks; block < blocks + n_blocks; block++, out += PHY_GAUSSIAN_LANES) {
        __m256i sum = _mm256_setzero_si256();
        for (int i = 0; i < PHY_FEATURE_PAIRS; i++) {
            __m256i mean = _mm256_loadu_si256((const void *)block->pairs[i].mean);
            __m256i precision = _mm256_loadu_si256((const void *)block->pairs[i].precision_q15);
            __m256i deviations = _mm256_mulhrs_epi16(_mm256_sub_epi16(_mm256_set1_epi32(pairs[i]), mean), precision);
            sum = _mm256_add_epi32(sum, _mm256_madd_epi16(deviations, deviations));
        }
        _mm256_storeu_si256((void *)out, sum);
    }
}

const phy_kernels phy_avx2_kernels = {"avx2", distances};
#endif
