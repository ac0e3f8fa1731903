/* The voice gate: which frames are worth scoring. It errs towards opening, as the scorer knows noise better. */
#ifndef PHY_VAD_H
#define PHY_VAD_H

#include "frontend.h"

#define PHY_VAD_GROUPS 10   /* of neighbouring bands */
#define PHY_VAD_BLOCKS 6    /* quarters of a second over which the noise floor is the lowest level */

typedef struct {
    int16_t level_q10[PHY_VAD_GROUPS];                  /* smoothed */
    int16_t lowest_q10[PHY_VAD_BLOCKS][PHY_VAD_GROUPS]; /* newest first */
    int32_t peak_q10;                                   /* the loudest group lately */
    int32_t block_frames;
    int32_t empty_frames; /* of digital silence, in a row */
    int32_t hold;         /* frames for which the gate stays open */
} phy_vad;

void phy_vad_reset(phy_vad *vad);

/* 1 if the gate is open at this frame. */
int phy_vad_step(phy_vad *vad, const phy_frame *frame);

#endif
