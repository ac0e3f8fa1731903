/* Samples to log-mel bands, by Whisper's recipe, in integers. */
#ifndef PHY_FRONTEND_H
#define PHY_FRONTEND_H

#include <stddef.h>
#include <stdint.h>

#include "kernels/kernels.h"

#define PHY_HOP 160
#define PHY_WINDOW 400
#define PHY_BANDS 80

/* Frame t is centred on sample 160 t. */
typedef struct {
    int16_t mel_q10[PHY_BANDS]; /* log10 of the band's power, with full scale at 1.0: -10 to about 3 */
} phy_frame;

typedef struct {
    const phy_passes *passes;
    int16_t samples[PHY_WINDOW];
    int32_t filled;   /* 0 until the first sample comes */
    int32_t peak_q10; /* the loudest band lately */
} phy_frontend;

void phy_frontend_reset(phy_frontend *frontend, const phy_kernels *kernels);

/* Takes samples from *pcm, advancing it and lowering *count, until a frame is whole.
 * Returns 1 with *frame filled, or 0 when the samples ran out. */
int phy_frontend_next(phy_frontend *frontend, const int16_t **pcm, size_t *count, phy_frame *frame);

/* The same in two steps, for a caller that may never need the bands: the frame's PHY_WINDOW samples, valid until the
 * next window is asked for, or NULL; and the bands of such a window. */
const int16_t *phy_frontend_window(phy_frontend *frontend, const int16_t **pcm, size_t *count);
void phy_frontend_analyse(phy_frontend *frontend, const int16_t *window, phy_frame *frame);

#endif
