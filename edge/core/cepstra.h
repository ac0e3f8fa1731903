/* Log-mel frames to level-free cepstra with deltas, for the mixture scorer. */
#ifndef PHY_CEPSTRA_H
#define PHY_CEPSTRA_H

#include "frontend.h"

#define PHY_CEPSTRA 13
#define PHY_FEATURES 39     /* cepstra, deltas, second deltas */
#define PHY_CEPSTRA_DELAY 4 /* frames of look-ahead */

typedef struct {
    int16_t recent[2 * PHY_CEPSTRA_DELAY + 1][PHY_CEPSTRA]; /* oldest first */
    int32_t peak;    /* the loudest c0 lately */
    int32_t pending; /* frames taken and not yet given out */
    int32_t ahead;   /* frames, real or repeated, held beyond the centre */
} phy_cepstra;

void phy_cepstra_reset(phy_cepstra *cepstra);

/* Takes one frame, or NULL at the end of the speech. Returns 1 with the features of the oldest frame not yet
 * given out, or 0. Call with NULL until it returns 0: every frame then has its features. They lie within +-16383. */
int phy_cepstra_next(phy_cepstra *cepstra, const phy_frame *frame, int16_t features[PHY_FEATURES]);

#endif
