/* 32-bit ARM without NEON, as in the Pi Zero W: two products at a time in ordinary registers.
 * All but the product comes from plain.c. */
#include "integers.h"
#include "kernels.h"

#ifdef PHY_ARMV6_KERNELS
/* Widens the four bytes in `odd`: the first and third go to `even`, and the others stay. */
#define SPREAD(even, odd) "sxtb16 %[" #even "], %[" #odd "]\n sxtb16 %[" #odd "], %[" #odd "], ror #8\n"
#define ADD_PRODUCTS(sum, a, b) "smlad %[" #sum "], %[" #a "], %[" #b "], %[" #sum "]\n"

/* One row by four columns: two rows would need more registers than there are. */
static inline void multiply_tile(const int8_t *row, const int8_t *weights, int inputs, int32_t *sums)
{
    int32_t s0 = 0, s1 = 0, s2 = 0, s3 = 0, x_even, x_odd, even, w0, w1;
    for (const int8_t *end = row + inputs; row < end;)
        __asm__(".rept 4\n"
                "ldr %[x_odd], [%[row]], #4\n ldr %[w1], [%[weights], #4]\n ldr %[w0], [%[weights]], #64\n"
                SPREAD(x_even, x_odd)
                SPREAD(even, w1) ADD_PRODUCTS(s1, even, x_even)
                SPREAD(even, w0) ADD_PRODUCTS(s1, w1, x_odd) "ldr %[w1], [%[weights], #-52]\n"
                ADD_PRODUCTS(s0, even, x_even) ADD_PRODUCTS(s0, w0, x_odd) "ldr %[w0], [%[weights], #-56]\n"
                SPREAD(even, w1) ADD_PRODUCTS(s3, even, x_even)
                SPREAD(even, w0) ADD_PRODUCTS(s3, w1, x_odd)
                ADD_PRODUCTS(s2, even, x_even) ADD_PRODUCTS(s2, w0, x_odd)
                ".endr\n"
                : [s0] "+r"(s0), [s1] "+r"(s1), [s2] "+r"(s2), [s3] "+r"(s3), [row] "+r"(row), [weights] "+r"(weights),
                  [x_even] "=&r"(x_even), [x_odd] "=&r"(x_odd), [even] "=&r"(even), [w0] "=&r"(w0), [w1] "=&r"(w1)
                :
                : "memory");
    sums[0] = s0;
    sums[1] = s1;
    sums[2] = s2;
    sums[3] = s3;
}

void phy_armv6_multiply(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs, int outputs,
                        int32_t *sums)
{
    for (int column = 0; column < outputs; column += PHY_PANEL, weights += PHY_PANEL * inputs)
        for (int row = 0; row < n_rows; row++)
            for (int part = 0; part < PHY_PANEL; part += 4)
                multiply_tile(rows + row * stride, weights + 4 * part, inputs, sums + row * outputs + column + part);
}
#endif
