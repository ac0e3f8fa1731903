#include "frontend.h"

#include <string.h>

#include "frontend_tables.h"

#define HALF (PHY_WINDOW / 2)
#define RANGE_Q10 (8 * 1024)     /* the floor is 80 dB under the peak */
#define LEAST_PEAK_Q10 (-2 * 1024)
#define PEAK_DECAY_Q10 1         /* a frame: 1 dB a second */
#define LOG10_2_Q16 19728

static void power_spectrum(const phy_frontend *frontend, const int16_t *samples, uint64_t power_q4[HALF])
{
    phy_spectrum spectrum;
    frontend->passes->spectrum(samples, &spectrum);
    /* Under a Hann window a DC offset reaches bins 0 and 1 alone, as 2 to -1: it cancels within the frame. */
    spectrum.re_q7[BIN_PLACE[1]] += spectrum.re_q7[BIN_PLACE[0]] / 2;
    power_q4[0] = 0;
    for (int bin = 1; bin < HALF; bin++) {
        int64_t re = spectrum.re_q7[BIN_PLACE[bin]], im = spectrum.im_q7[BIN_PLACE[bin]];
        power_q4[bin] = (uint64_t)(re * re + im * im) >> 10;
    }
}

static inline int32_t log10_q10(uint64_t value)
{
    int zeros = __builtin_clzll(value | 1);
    uint32_t fraction = (uint32_t)((value << zeros) >> 48) & 0x7fff;
    int32_t low = LOG10_Q16[fraction >> 10], high = LOG10_Q16[(fraction >> 10) + 1];
    return ((63 - zeros) * LOG10_2_Q16 + low + (((high - low) * (int32_t)(fraction & 1023)) >> 10) + 32) >> 6;
}

void phy_frontend_analyse(phy_frontend *frontend, const int16_t *window, phy_frame *frame)
{
    uint64_t spectrum_q4[HALF], below = 0;
    int32_t peak = frontend->peak_q10 - (frontend->peak_q10 > LEAST_PEAK_Q10 ? PEAK_DECAY_Q10 : 0);
    power_spectrum(frontend, window, spectrum_q4);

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

void phy_frontend_reset(phy_frontend *frontend, const phy_kernels *kernels)
{
    frontend->passes = kernels->passes;
    frontend->filled = 0;
    frontend->peak_q10 = LEAST_PEAK_Q10;
}

const int16_t *phy_frontend_window(phy_frontend *frontend, const int16_t **pcm, size_t *count)
{
    if (*count == 0)
        return NULL;
    if (frontend->filled == PHY_WINDOW) {
        frontend->filled = PHY_WINDOW - PHY_HOP;
        memmove(frontend->samples, frontend->samples + PHY_HOP, (PHY_WINDOW - PHY_HOP) * sizeof **pcm);
    }
    /* The first sample stands for the time before it, so that a DC offset makes no click. */
    for (; frontend->filled < HALF; frontend->filled++)
        frontend->samples[frontend->filled] = **pcm;

    size_t room = (size_t)(PHY_WINDOW - frontend->filled), taken = *count < room ? *count : room;
    memcpy(frontend->samples + frontend->filled, *pcm, taken * sizeof **pcm);
    *pcm += taken;
    *count -= taken;
    frontend->filled += (int32_t)taken;
    return taken < room ? NULL : frontend->samples;
}

int phy_frontend_next(phy_frontend *frontend, const int16_t **pcm, size_t *count, phy_frame *frame)
{
    const int16_t *window = phy_frontend_window(frontend, pcm, count);
    if (window)
        phy_frontend_analyse(frontend, window, frame);
    return window != NULL;
}
