#include "frontend.h"

#include <string.h>

#include "frontend_tables.h"

#define HALF (PHY_WINDOW / 2)
#define RANGE_Q10 (8 * 1024)     /* the floor is 80 dB under the peak */
#define LEAST_PEAK_Q10 (-2 * 1024)
#define PEAK_DECAY_Q10 1         /* a frame: 1 dB a second */
#define LOG10_2_Q16 19728

typedef struct {
    int32_t re, im;
} pair;

static inline pair add(pair a, pair b) { return (pair){a.re + b.re, a.im + b.im}; }
static inline pair subtract(pair a, pair b) { return (pair){a.re - b.re, a.im - b.im}; }
static inline pair times_minus_i(pair a) { return (pair){a.im, -a.re}; }

static inline int32_t weigh(int32_t a, int32_t a_q30, int32_t b, int32_t b_q30)
{
    return (int32_t)(((int64_t)a * a_q30 + (int64_t)b * b_q30 + (1 << 29)) >> 30);
}

static inline pair blend(pair a, int32_t a_q30, pair b, int32_t b_q30)
{
    return (pair){weigh(a.re, a_q30, b.re, b_q30), weigh(a.im, a_q30, b.im, b_q30)};
}

/* a exp(-2 pi i turn / 400) */
static inline pair rotate(pair a, int turn)
{
    return (pair){weigh(a.re, COSINE_Q30[turn], a.im, SINE_Q30[turn]),
                  weigh(a.im, COSINE_Q30[turn], a.re, -SINE_Q30[turn])};
}

/* One radix-5 pass of a Stockham FFT over `stride` interleaved transforms. */
static inline void radix5(const pair *restrict in, pair *restrict out, int stride)
{
    const int32_t c1 = COSINE_Q30[80], c2 = COSINE_Q30[160], s1 = SINE_Q30[80], s2 = SINE_Q30[160];
    for (int p = 0; p < 40 / stride; p++) {
        for (int q = 0; q < stride; q++) {
            const pair *x = in + p * stride + q;
            pair *y = out + 5 * p * stride + q;
            pair sum1 = add(x[40], x[160]), sum2 = add(x[80], x[120]);
            pair difference1 = subtract(x[40], x[160]), difference2 = subtract(x[80], x[120]);
            pair even1 = add(x[0], blend(sum1, c1, sum2, c2)), even2 = add(x[0], blend(sum1, c2, sum2, c1));
            pair odd1 = times_minus_i(blend(difference1, s1, difference2, s2));
            pair odd2 = times_minus_i(blend(difference1, s2, difference2, -s1));
            int turn = 2 * p * stride;
            y[0] = add(x[0], add(sum1, sum2));
            y[stride] = rotate(add(even1, odd1), turn);
            y[2 * stride] = rotate(add(even2, odd2), 2 * turn);
            y[3 * stride] = rotate(subtract(even2, odd2), 3 * turn);
            y[4 * stride] = rotate(subtract(even1, odd1), 4 * turn);
        }
    }
}

static inline void radix4(pair a, pair b, pair c, pair d, pair *y)
{
    pair sum = add(a, c), difference = subtract(a, c), other_sum = add(b, d), turned = times_minus_i(subtract(b, d));
    y[0] = add(sum, other_sum);
    y[50] = add(difference, turned);
    y[100] = subtract(sum, other_sum);
    y[150] = subtract(difference, turned);
}

/* The last pass: 25 interleaved transforms of 8 points. */
static void radix8(const pair *restrict in, pair *restrict out)
{
    for (int q = 0; q < 25; q++) {
        const pair *x = in + q;
        radix4(add(x[0], x[100]), add(x[25], x[125]), add(x[50], x[150]), add(x[75], x[175]), out + q);
        radix4(subtract(x[0], x[100]), rotate(subtract(x[25], x[125]), 50), times_minus_i(subtract(x[50], x[150])),
               rotate(subtract(x[75], x[175]), 150), out + q + 25);
    }
}

static inline uint64_t power_q4(pair twice_q5)
{
    return (uint64_t)((int64_t)twice_q5.re * twice_q5.re + (int64_t)twice_q5.im * twice_q5.im) >> 8;
}

/* The 400 real samples go through a 200-point complex FFT. With 5 fraction bits nothing exceeds 2^30, and the
 * rounding stays below that of the 16-bit samples themselves, so no frame needs scaling. */
static void power_spectrum(const int16_t *samples, uint64_t spectrum_q4[HALF])
{
    pair a[HALF], b[HALF];
    for (int i = 0; i < HALF; i++) {
        a[i].re = (samples[2 * i] * (int32_t)HANN_Q15[2 * i] + 512) >> 10;
        a[i].im = (samples[2 * i + 1] * (int32_t)HANN_Q15[2 * i + 1] + 512) >> 10;
    }
    radix5(a, b, 1);
    radix5(b, a, 5);
    radix8(a, b);

    spectrum_q4[0] = 0;
    for (int k = 1; k <= HALF / 2; k++) {
        pair mirror = {b[HALF - k].re, -b[HALF - k].im};
        pair even = add(b[k], mirror), odd = rotate(times_minus_i(subtract(b[k], mirror)), k);
        pair bin = add(even, odd);
        /* Under a Hann window a DC offset reaches bins 0 and 1 alone, as 2 to -1: it cancels within the frame. */
        if (k == 1)
            bin.re += b[0].re + b[0].im;
        spectrum_q4[k] = power_q4(bin);
        spectrum_q4[HALF - k] = power_q4(subtract(even, odd));
    }
}

static inline int32_t log10_q10(uint64_t value)
{
    int zeros = __builtin_clzll(value | 1);
    uint32_t fraction = (uint32_t)((value << zeros) >> 48) & 0x7fff;
    int32_t low = LOG10_Q16[fraction >> 10], high = LOG10_Q16[(fraction >> 10) + 1];
    return ((63 - zeros) * LOG10_2_Q16 + low + (((high - low) * (int32_t)(fraction & 1023)) >> 10) + 32) >> 6;
}

static void analyse(phy_frontend *frontend, phy_frame *frame)
{
    uint64_t spectrum_q4[HALF], below = 0;
    int32_t peak = frontend->peak_q10 - (frontend->peak_q10 > LEAST_PEAK_Q10 ? PEAK_DECAY_Q10 : 0);
    power_spectrum(frontend->samples, spectrum_q4);

    /* Between two edges one triangle rises as the one before it falls. */
    for (int edge = 0; edge <= PHY_BANDS; edge++) {
        uint64_t whole = 0, rising = 0;
        for (int bin = EDGE_BIN[edge]; bin < EDGE_BIN[edge + 1]; bin++) {
            whole += spectrum_q4[bin];
            rising += spectrum_q4[bin] * RISE_Q12[bin];
        }
        if (edge > 0) {
            int32_t level = log10_q10(below + (whole << 12) - rising) + GAIN_Q10[edge - 1];
            frame->mel_q10[edge - 1] = (int16_t)level;
            peak = level > peak ? level : peak;
        }
        below = rising;
    }
    frontend->peak_q10 = peak;
    int16_t floor_q10 = (int16_t)(peak - RANGE_Q10);
    for (int band = 0; band < PHY_BANDS; band++)
        frame->mel_q10[band] = frame->mel_q10[band] < floor_q10 ? floor_q10 : frame->mel_q10[band];
}

void phy_frontend_reset(phy_frontend *frontend)
{
    frontend->filled = 0;
    frontend->peak_q10 = LEAST_PEAK_Q10;
}

int phy_frontend_next(phy_frontend *frontend, const int16_t **pcm, size_t *count, phy_frame *frame)
{
    if (*count == 0)
        return 0;
    /* The first sample stands for the time before it, so that a DC offset makes no click. */
    for (; frontend->filled < HALF; frontend->filled++)
        frontend->samples[frontend->filled] = **pcm;

    size_t room = (size_t)(PHY_WINDOW - frontend->filled), taken = *count < room ? *count : room;
    memcpy(frontend->samples + frontend->filled, *pcm, taken * sizeof **pcm);
    *pcm += taken;
    *count -= taken;
    frontend->filled += (int32_t)taken;
    if (taken < room)
        return 0;

    analyse(frontend, frame);
    frontend->filled = PHY_WINDOW - PHY_HOP;
    memmove(frontend->samples, frontend->samples + PHY_HOP, (PHY_WINDOW - PHY_HOP) * sizeof **pcm);
    return 1;
}
