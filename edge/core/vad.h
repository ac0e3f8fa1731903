/* The voice gate: which frames are worth scoring. It errs towards opening, as the scorer knows noise better. */
#ifndef PHY_VAD_H
#define PHY_VAD_H

#include "frontend.h"

#define PHY_VAD_GROUPS 10 /* of neighbouring bands */
#define PHY_VAD_BLOCKS 6  /* quarters of a second over which the noise floor is the lowest level */
#define PHY_VAD_HANGOVER 66 /* frames: outlasts a pause of 0.5 s between two stop consonants */

typedef struct {
    int16_t level_q10[PHY_VAD_GROUPS];                  /* smoothed */
    int16_t lowest_q10[PHY_VAD_BLOCKS][PHY_VAD_GROUPS]; /* newest first */
    int32_t peak_q10;                                   /* the loudest group lately */
    int32_t block_frames;
    int32_t empty_frames; /* of digital silence, in a row */
    int32_t hold;         /* frames for which the gate stays open */
    int32_t strong_hold;  /* the same, counting only sounds near the peak */
} phy_vad;

void phy_vad_reset(phy_vad *vad);

/* 1 if the gate is open at this frame. */
int phy_vad_step(phy_vad *vad, const phy_frame *frame);

/* Shuts the gate early, unless something may be speech that the scorer has not reached. For when the scorer has found
 * that the speech ended PHY_VAD_HANGOVER frames ago: a breath or an echo since then would hold the result up. */
void phy_vad_hurry(phy_vad *vad);

#endif
