#include "cepstra.h"

#include <string.h>

#include "frontend_tables.h"

#define SPAN (2 * PHY_CEPSTRA_DELAY + 1)
#define PEAK_DECAY_Q10 2       /* a frame: 2 dB a second */
#define DEEPEST_Q10 (-4 * 1024) /* a pause looks the same however quiet the room is */

static int16_t bounded(int32_t value)
{
    return (int16_t)(value > 16383 ? 16383 : value < -16383 ? -16383 : value);
}

static void transform(const phy_frame *frame, int16_t *cepstrum)
{
    for (int order = 0; order < PHY_CEPSTRA; order++) {
        int32_t sum = 0;
        for (int band = 0; band < PHY_BANDS; band++)
            sum += frame->mel_q10[band] * DCT_Q15[order * PHY_BANDS + band];
        cepstrum[order] = bounded(sum >> 15);
    }
}

static void describe_centre(const phy_cepstra *cepstra, int16_t *features)
{
    const int16_t(*c)[PHY_CEPSTRA] = cepstra->recent + PHY_CEPSTRA_DELAY;
    for (int i = 0; i < PHY_CEPSTRA; i++) {
        features[i] = c[0][i];
        features[PHY_CEPSTRA + i] = bounded((2 * (c[2][i] - c[-2][i]) + c[1][i] - c[-1][i]) >> 2);
        features[2 * PHY_CEPSTRA + i] = bounded((c[4][i] + c[3][i] + c[2][i] + c[-2][i] + c[-3][i] + c[-4][i] -
                                                 2 * (c[1][i] + c[0][i] + c[-1][i])) >> 3);
    }
    /* Only c0 knows the level, and it is taken from the running peak. */
    int32_t level = c[0][0] - cepstra->peak;
    features[0] = bounded(level < DEEPEST_Q10 ? DEEPEST_Q10 : level);
}

void phy_cepstra_reset(phy_cepstra *cepstra)
{
    cepstra->pending = 0;
    cepstra->ahead = -1;
    cepstra->peak = INT16_MIN;
}

int phy_cepstra_next(phy_cepstra *cepstra, const phy_frame *frame, int16_t features[PHY_FEATURES])
{
    int16_t *newest = cepstra->recent[SPAN - 1];
    if (!frame && cepstra->pending == 0)
        return 0;
    do {
        if (cepstra->ahead >= 0)
            memmove(cepstra->recent[0], cepstra->recent[1], (SPAN - 1) * sizeof cepstra->recent[0]);
        if (frame) {
            transform(frame, newest);
            cepstra->pending++;
            cepstra->peak -= PEAK_DECAY_Q10;
            cepstra->peak = newest[0] > cepstra->peak ? newest[0] : cepstra->peak;
        }
        if (cepstra->ahead < 0)
            for (int i = 0; i < SPAN - 1; i++)
                memcpy(cepstra->recent[i], newest, sizeof cepstra->recent[0]);
        cepstra->ahead += cepstra->ahead < PHY_CEPSTRA_DELAY;
    } while (!frame && cepstra->ahead < PHY_CEPSTRA_DELAY);
    if (cepstra->ahead < PHY_CEPSTRA_DELAY)
        return 0;
    cepstra->pending--;
    describe_centre(cepstra, features);
    return 1;
}
