/* AArch64 with the dot product (Cortex-A76 and later). All but the product comes from neon.c. */
#include "integers.h"
#include "kernels.h"

#ifdef PHY_NEON_DOT_KERNELS
#include <arm_neon.h>

#ifdef __clang__
#define TARGET __attribute__((target("dotprod")))
#else
#define TARGET __attribute__((target("arch=armv8.2-a+dotprod")))
#endif

/* Written out because clang before 16 hides the intrinsic unless the whole file is built for such a CPU. */
#define ADD_PRODUCTS(sum, weights, inputs, word) \
    __asm__("sdot %0.4s, %1.16b, %2.4b[" #word "]" : "+w"(sum) : "w"(weights), "w"(inputs))

/* Four rows by sixteen columns, for the four inputs in one word of each row's register. */
#define STEP(word)                                                   \
    PHY_UNROLLED for (int g = 0; g < 4; g++) {                       \
        int8x16_t columns = vld1q_s8(weights + 64 * word + 16 * g);  \
        PHY_UNROLLED for (int r = 0; r < 4; r++)                     \
            ADD_PRODUCTS(tile[r][g], columns, sixteen[r], word);     \
    }

TARGET static inline void multiply_tile(const int8_t *rows, int stride, const int8_t *weights, int inputs, int outputs,
                                        int32_t *sums)
{
    int32x4_t tile[4][4];
    PHY_UNROLLED for (int i = 0; i < 16; i++)
        tile[i / 4][i % 4] = vdupq_n_s32(0);
    for (const int8_t *end = rows + inputs; rows < end; rows += 16, weights += 16 * PHY_PANEL) {
        int8x16_t sixteen[4];
        PHY_UNROLLED for (int r = 0; r < 4; r++)
            sixteen[r] = vld1q_s8(rows + r * stride);
        STEP(0) STEP(1) STEP(2) STEP(3)
    }
    PHY_UNROLLED for (int i = 0; i < 16; i++)
        vst1q_s32(sums + i / 4 * outputs + i % 4 * 4, tile[i / 4][i % 4]);
}

TARGET void phy_neon_dot_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs,
                                  int outputs, int32_t *sums)
{
    for (int column = 0; column < outputs; column += PHY_PANEL, weights += PHY_PANEL * inputs)
        for (int row = 0; row < n_rows; row += 4)
            multiply_tile(rows + row * stride, stride, weights, inputs, outputs, sums + row * outputs + column);
}
#endif
