/* x86-64 with AVX-512 and its dot product. */
#include "integers.h"
#include "kernels.h"

#ifdef PHY_VNNI_KERNELS
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")))

/* vpdpbusd wants one side unsigned, so each weight is raised by 128, and a row's sums start lower by this. */
TARGET static inline int32_t excess(const int8_t *row, int inputs)
{
    __m512i sum = _mm512_setzero_si512();
    for (int k = 0; k < inputs; k += 64) {
        __mmask16 words = (__mmask16)(0xffff >> phy_max(0, (k + 64 - inputs) / 4));
        sum = _mm512_dpbusd_epi32(sum, _mm512_set1_epi8(-128), _mm512_maskz_loadu_epi32(words, row + k));
    }
    return _mm512_reduce_add_epi32(sum);
}

/* Eight rows by one or two panels. */
TARGET __attribute__((always_inline)) static inline void multiply_tile(
    const int8_t *rows, int stride, const int32_t *starts, const int8_t *weights, int inputs, int outputs,
    int32_t *sums, const int panels)
{
    __m512i left[PHY_ROW_TILE], right[PHY_ROW_TILE];
    PHY_UNROLLED for (int r = 0; r < PHY_ROW_TILE; r++)
        left[r] = right[r] = _mm512_set1_epi32(starts[r]);
    const int8_t *next = weights + (panels - 1) * PHY_PANEL * inputs;
    for (const int8_t *end = rows + inputs; rows < end; rows += 4, weights += 64, next += 64) {
        __m512i first = _mm512_xor_si512(_mm512_loadu_si512(weights), _mm512_set1_epi8(-128));
        __m512i second = _mm512_xor_si512(_mm512_loadu_si512(next), _mm512_set1_epi8(-128));
        phy_prefetch(weights, 2 * PHY_PANEL * inputs);
        phy_prefetch(next, 2 * PHY_PANEL * inputs);
        PHY_UNROLLED for (int r = 0; r < PHY_ROW_TILE; r++) {
            __m512i four = _mm512_set1_epi32(phy_four_bytes(rows + r * stride));
            left[r] = _mm512_dpbusd_epi32(left[r], first, four);
            if (panels == 2)
                right[r] = _mm512_dpbusd_epi32(right[r], second, four);
        }
    }
    PHY_UNROLLED for (int r = 0; r < PHY_ROW_TILE; r++) {
        _mm512_storeu_si512(sums + r * outputs, left[r]);
        if (panels == 2)
            _mm512_storeu_si512(sums + r * outputs + PHY_PANEL, right[r]);
    }
}

TARGET void phy_avx512_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs,
                                int outputs, int32_t *sums)
{
    for (; n_rows > 0; n_rows -= PHY_ROW_TILE, rows += PHY_ROW_TILE * stride, sums += PHY_ROW_TILE * outputs) {
        int32_t starts[PHY_ROW_TILE];
        for (int r = 0; r < PHY_ROW_TILE; r++)
            starts[r] = -excess(rows + r * stride, inputs);
        int column = 0;
        for (; column + 2 * PHY_PANEL <= outputs; column += 2 * PHY_PANEL)
            multiply_tile(rows, stride, starts, weights + column * inputs, inputs, outputs, sums + column, 2);
        if (column < outputs)
            multiply_tile(rows, stride, starts, weights + column * inputs, inputs, outputs, sums + column, 1);
    }
}

#define LANES 16
#define PASSES phy_avx512_passes
typedef int32_t lanes __attribute__((vector_size(64)));
typedef uint32_t unsigned_lanes __attribute__((vector_size(64)));

TARGET static inline lanes smaller(lanes a, lanes b) { return (lanes)_mm512_min_epi32((__m512i)a, (__m512i)b); }
TARGET static inline lanes larger(lanes a, lanes b) { return (lanes)_mm512_max_epi32((__m512i)a, (__m512i)b); }

TARGET static inline lanes times_q31(lanes a, lanes b)
{
    __m512i even = _mm512_mul_epi32((__m512i)a, (__m512i)b);
    __m512i odd = _mm512_mul_epi32(_mm512_srli_epi64((__m512i)a, 32), _mm512_srli_epi64((__m512i)b, 32));
    return (lanes)_mm512_mask_blend_epi32(0xaaaa, _mm512_srli_epi64(even, 31), _mm512_add_epi64(odd, odd));
}

TARGET static inline int32_t smallest_lane(lanes a) { return _mm512_reduce_min_epi32((__m512i)a); }
TARGET static inline int32_t largest_lane(lanes a) { return _mm512_reduce_max_epi32((__m512i)a); }
TARGET static inline int32_t lane_total(lanes a) { return _mm512_reduce_add_epi32((__m512i)a); }

TARGET static inline lanes load_shorts(const int16_t *from)
{
    return (lanes)_mm512_cvtepi16_epi32(_mm256_loadu_si256((const void *)from));
}

TARGET static inline void store_shorts(int16_t *to, lanes a)
{
    _mm256_storeu_si256((void *)to, _mm512_cvtepi32_epi16((__m512i)a));
}

TARGET static inline void store_bytes(int8_t *to, const lanes strip[1])
{
    _mm_storeu_si128((void *)to, _mm512_cvtepi32_epi8((__m512i)strip[0]));
}

#include "passes.h"
#endif
