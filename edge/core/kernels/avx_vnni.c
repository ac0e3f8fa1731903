/* x86-64 with the 256-bit dot product. All but the product comes from avx2.c. */
#include "integers.h"
#include "kernels.h"

#ifdef PHY_VNNI_KERNELS
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,avxvnni")))

/* vpdpbusd wants one side unsigned, so each weight is raised by 128, and a row's sums start lower by this. */
TARGET static inline int32_t excess(const int8_t *row, int inputs)
{
    __m128i sum = _mm_setzero_si128();
    for (int k = 0; k < inputs; k += 16)
        sum = _mm_dpbusd_avx_epi32(sum, _mm_set1_epi8(-128), _mm_loadu_si128((const void *)(row + k)));
    sum = _mm_hadd_epi32(sum, sum);
    return _mm_cvtsi128_si32(_mm_hadd_epi32(sum, sum));
}

TARGET static inline __m256i unsigned_weights(const int8_t *weights)
{
    return _mm256_xor_si256(_mm256_loadu_si256((const void *)weights), _mm256_set1_epi8(-128));
}

TARGET static inline void multiply_tile(const int8_t *rows, int stride, const int32_t *starts, const int8_t *weights,
                                        int inputs, int outputs, int32_t *sums)
{
    __m256i tile[4][2];
    PHY_UNROLLED for (int r = 0; r < 4; r++)
        tile[r][0] = tile[r][1] = _mm256_set1_epi32(starts[r]);
    for (int k = 0; k < inputs; k += 4, weights += 4 * PHY_PANEL) {
        __m256i left = unsigned_weights(weights), right = unsigned_weights(weights + 32);
        phy_prefetch(weights, PHY_PANEL * inputs);
        PHY_UNROLLED for (int r = 0; r < 4; r++) {
            __m256i four = _mm256_set1_epi32(phy_four_bytes(rows + r * stride + k));
            tile[r][0] = _mm256_dpbusd_avx_epi32(tile[r][0], left, four);
            tile[r][1] = _mm256_dpbusd_avx_epi32(tile[r][1], right, four);
        }
    }
    PHY_UNROLLED for (int r = 0; r < 4; r++) {
        _mm256_storeu_si256((void *)(sums + r * outputs), tile[r][0]);
        _mm256_storeu_si256((void *)(sums + r * outputs + 8), tile[r][1]);
    }
}

TARGET void phy_avx_vnni_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs,
                                  int outputs, int32_t *sums)
{
    for (; n_rows > 0; n_rows -= PHY_ROW_TILE, rows += PHY_ROW_TILE * stride, sums += PHY_ROW_TILE * outputs) {
        int32_t starts[PHY_ROW_TILE];
        for (int r = 0; r < PHY_ROW_TILE; r++)
            starts[r] = -excess(rows + r * stride, inputs);
        for (int column = 0; column < outputs; column += PHY_PANEL)
            for (int r = 0; r < phy_min(n_rows, PHY_ROW_TILE); r += 4)
                multiply_tile(rows + r * stride, stride, starts + r, weights + column * inputs, inputs, outputs,
                              sums + r * outputs + column);
    }
}
#endif
