/* The 400-point transform of a frame, written once on the `lanes` of passes.h.
 *
 * The samples are 25 rows of 16. Each column gets a 25-point transform, of which 13 outputs are kept, since real input
 * makes the rest their mirror images. Those are turned and transposed, and get a 16-point transform.
 * With 7 fraction bits nothing exceeds 2^30, and rounding stays far under that of the samples: no frame needs scaling. */
#include "frontend_tables.h"

#define KEPT 13

typedef struct {
    lanes re, im;
} pair;

TARGET static inline pair plus(pair a, pair b) { return (pair){a.re + b.re, a.im + b.im}; }
TARGET static inline pair minus(pair a, pair b) { return (pair){a.re - b.re, a.im - b.im}; }
TARGET static inline pair times_minus_i(pair a) { return (pair){a.im, -a.re}; }

TARGET static inline pair turned(pair a, lanes cosine_q31, lanes sine_q31)
{
    return (pair){times_q31(a.re, cosine_q31) + times_q31(a.im, sine_q31) + 1,
                  times_q31(a.im, cosine_q31) - times_q31(a.re, sine_q31)};
}

/* a exp(-2 pi i turn / 400) */
TARGET static inline pair turned_by(pair a, int turn)
{
    return turn == 0 ? a : turn == 100 ? times_minus_i(a) : turned(a, all(COSINE_Q31[turn]), all(SINE_Q31[turn]));
}

/* Outputs 0 to 2 of the 5-point transform of real x. */
TARGET static inline void real_radix5(const lanes x[5], pair y[3])
{
    lanes c1 = all(COSINE_Q31[80]), c2 = all(COSINE_Q31[160]), s1 = all(SINE_Q31[80]), s2 = all(SINE_Q31[160]);
    lanes sum1 = x[1] + x[4], sum2 = x[2] + x[3], fall1 = x[4] - x[1], fall2 = x[3] - x[2];
    y[0] = (pair){x[0] + sum1 + sum2, all(0)};
    y[1] = (pair){x[0] + times_q31(sum1, c1) + times_q31(sum2, c2) + 1, times_q31(fall1, s1) + times_q31(fall2, s2) + 1};
    y[2] = (pair){x[0] + times_q31(sum1, c2) + times_q31(sum2, c1) + 1, times_q31(fall1, s2) - times_q31(fall2, s1)};
}

TARGET static inline void radix5(const lanes re[5], const lanes im[5], pair y[5])
{
    pair a[3], b[3];
    real_radix5(re, a);
    real_radix5(im, b);
    y[0] = (pair){a[0].re, b[0].re};
    PHY_UNROLLED for (int k = 1; k < 3; k++) {
        y[k] = (pair){a[k].re - b[k].im, b[k].re + a[k].im};
        y[5 - k] = (pair){a[k].re + b[k].im, b[k].re - a[k].im};
    }
}

TARGET static inline void radix4(pair a, pair b, pair c, pair d, pair y[4])
{
    pair sum = plus(a, c), difference = minus(a, c), other_sum = plus(b, d), other = times_minus_i(minus(b, d));
    y[0] = plus(sum, other_sum);
    y[1] = plus(difference, other);
    y[2] = minus(sum, other_sum);
    y[3] = minus(difference, other);
}

/* Outputs 0 5 10, 1 6 11 16 21, 2 7 12 17 22 of each column, turned ready for the rows' transform. */
TARGET static inline void transform_columns(const int16_t *samples, phy_spectrum *columns)
{
    for (int i = 0; i < 16; i += LANES) {
        lanes re[3][5], im[3][5];
        pair y[KEPT];
        PHY_UNROLLED for (int b = 0; b < 5; b++) {
            lanes x[5];
            PHY_UNROLLED for (int a = 0; a < 5; a++) {
                int at = 16 * (5 * a + b) + i;
                x[a] = times_q31(raised(load_shorts(samples + at), 16), load(HANN_Q22 + at));
            }
            real_radix5(x, y);
            PHY_UNROLLED for (int c = 0; c < 3; c++) {
                pair value = turned_by(y[c], 16 * b * c);
                re[c][b] = value.re;
                im[c][b] = value.im;
            }
        }
        real_radix5(re[0], y);
        radix5(re[1], im[1], y + 3);
        radix5(re[2], im[2], y + 8);
        PHY_UNROLLED for (int k = 0; k < KEPT; k++) {
            pair value = k ? turned(y[k], load(KEPT_COSINE_Q31 + 16 * k + i), load(KEPT_SINE_Q31 + 16 * k + i)) : y[0];
            store(columns->re_q7 + 16 * k + i, value.re);
            store(columns->im_q7 + 16 * k + i, value.im);
        }
    }
}

TARGET static void spectrum(const int16_t *samples, phy_spectrum *out)
{
    phy_spectrum columns;
    transform_columns(samples, &columns);
    for (int n = 0; n < 16; n++) {
        PHY_UNROLLED for (int k = 0; k < 16; k++) {
            out->re_q7[16 * n + k] = k < KEPT ? columns.re_q7[16 * k + n] : 0;
            out->im_q7[16 * n + k] = k < KEPT ? columns.im_q7[16 * k + n] : 0;
        }
    }
    for (int i = 0; i < KEPT; i += LANES) {
        pair x[16], y[4][4];
        PHY_UNROLLED for (int n = 0; n < 16; n++)
            x[n] = (pair){load(out->re_q7 + 16 * n + i), load(out->im_q7 + 16 * n + i)};
        PHY_UNROLLED for (int b = 0; b < 4; b++)
            radix4(x[b], x[4 + b], x[8 + b], x[12 + b], y[b]);
        PHY_UNROLLED for (int c = 0; c < 4; c++) {
            radix4(y[0][c], turned_by(y[1][c], 25 * c), turned_by(y[2][c], 50 * c), turned_by(y[3][c], 75 * c), x);
            PHY_UNROLLED for (int d = 0; d < 4; d++) {
                store(out->re_q7 + 16 * (c + 4 * d) + i, x[d].re);
                store(out->im_q7 + 16 * (c + 4 * d) + i, x[d].im);
            }
        }
    }
}
