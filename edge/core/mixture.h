/* Scores states with mixtures of diagonal Gaussians over cepstra. */
#ifndef PHY_MIXTURE_H
#define PHY_MIXTURE_H

#include "arena.h"
#include "cepstra.h"
#include "container.h"
#include "kernels/kernels.h"

#define PHY_MIXTURE_BLOCK 8 /* frames that are scored together: each Gaussian is fetched once for them all */
#define PHY_TRANSFORM_SIZE (PHY_FEATURES * (PHY_FEATURES + 1))

/* States go in groups of PHY_GAUSSIAN_LANES, one to a lane. A group has a block for each of its components. */
typedef struct {
    int32_t n_states, n_groups;
    const int16_t *centres;      /* [PHY_FEATURES], taken from each feature */
    const int16_t *scales_q6;    /* [PHY_FEATURES], which then bring them all to one spread */
    const uint8_t *group_blocks; /* [n_groups] */
    const phy_gaussians *blocks;
    const int32_t *peaks_q8; /* [block][lane]: log weight and log density at the mean */
    const int16_t *transform_q12; /* NULL, or a profile's: for each scaled feature, its weights and a plain offset */
} phy_mixture;

typedef struct {
    const phy_mixture *mixture;
    const phy_kernels *kernels;
    phy_cepstra cepstra;
    int16_t features[PHY_MIXTURE_BLOCK][2 * PHY_FEATURE_PAIRS];
    int32_t n_waiting, n_ready, n_pulled; /* frames with features, with likelihoods, and given out */
    int32_t flushing;
    int32_t width;           /* n_states, padded for the kernels */
    int32_t *likelihoods_q8; /* [PHY_MIXTURE_BLOCK][width] */
    int16_t *row;
} phy_mixture_scorer;

/* Returns 0 if a section is missing or a value is out of range. */
int phy_mixture_load(phy_mixture *mixture, const phy_container *file, int32_t n_states);

void phy_mixture_layout(phy_mixture_scorer *scorer, phy_arena *arena, const phy_mixture *mixture,
                        const phy_kernels *kernels);
void phy_mixture_reset(phy_mixture_scorer *scorer);
/* A NULL frame ends the segment. */
void phy_mixture_push(phy_mixture_scorer *scorer, const phy_frame *frame);
const int16_t *phy_mixture_pull(phy_mixture_scorer *scorer);

#endif
