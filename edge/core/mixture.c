#include "mixture.h"

#include <string.h>

#include "kernels/integers.h"
#include "scorer.h"

#define LANES PHY_GAUSSIAN_LANES
#define MAX_COMPONENTS 64
#define MAX_PEAK_Q8 (1 << 24)

static int block_is_sound(const phy_gaussians *block, const int32_t *peaks_q8)
{
    int sound = 1;
    for (int lane = 0; lane < LANES; lane++)
        sound &= phy_within(peaks_q8[lane], -MAX_PEAK_Q8, MAX_PEAK_Q8);
    for (int pair = 0; pair < PHY_FEATURE_PAIRS; pair++)
        for (int lane = 0; lane < LANES; lane++)
            for (int i = 0; i < 2; i++)
                sound &= phy_within(block->pairs[pair].mean[lane][i], -PHY_MAX_FEATURE, PHY_MAX_FEATURE) &
                         phy_within(block->pairs[pair].precision_q15[lane][i], 0, PHY_MAX_PRECISION);
    return sound;
}

int phy_mixture_load(phy_mixture *mixture, const phy_container *file, int32_t n_states)
{
    mixture->n_states = n_states;
    mixture->n_groups = (n_states + LANES - 1) / LANES;
    mixture->centres = phy_container_array(file, "MCEN", sizeof(int16_t), PHY_FEATURES);
    mixture->scales_q6 = phy_container_array(file, "MSCA", sizeof(int16_t), PHY_FEATURES);
    mixture->group_blocks = phy_container_array(file, "MGRP", 1, (size_t)mixture->n_groups);
    if (!mixture->centres || !mixture->scales_q6 || !mixture->group_blocks)
        return 0;
    size_t n_blocks = 0;
    for (int32_t group = 0; group < mixture->n_groups; group++) {
        if (!phy_within(mixture->group_blocks[group], 1, MAX_COMPONENTS))
            return 0;
        n_blocks += mixture->group_blocks[group];
    }
    mixture->blocks = phy_container_array(file, "MGAU", sizeof(phy_gaussians), n_blocks);
    mixture->peaks_q8 = phy_container_array(file, "MPEA", LANES * sizeof(int32_t), n_blocks);
    if (!mixture->blocks || !mixture->peaks_q8)
        return 0;
    for (size_t block = 0; block < n_blocks; block++)
        if (!block_is_sound(&mixture->blocks[block], mixture->peaks_q8 + block * LANES))
            return 0;
    return 1;
}

void phy_mixture_layout(phy_mixture_scorer *scorer, phy_arena *arena, const phy_mixture *mixture,
                        const phy_kernels *kernels)
{
    scorer->mixture = mixture;
    scorer->kernels = kernels;
    scorer->width = (mixture->n_states + PHY_PANEL - 1) / PHY_PANEL * PHY_PANEL;
    scorer->likelihoods_q8 = phy_arena_take(arena, (size_t)scorer->width * PHY_MIXTURE_BLOCK, sizeof(int32_t));
    scorer->row = phy_arena_take(arena, (size_t)scorer->width, sizeof(int16_t));
}

void phy_mixture_reset(phy_mixture_scorer *scorer)
{
    phy_cepstra_reset(&scorer->cepstra);
    memset(scorer->features, 0, sizeof scorer->features);
    scorer->n_waiting = scorer->n_ready = scorer->n_pulled = scorer->flushing = 0;
}

static void transform(const int16_t *weights_q12, int16_t *features)
{
    int16_t given[PHY_FEATURES];
    memcpy(given, features, sizeof given);
    for (int i = 0; i < PHY_FEATURES; i++, weights_q12 += PHY_FEATURES + 1) {
        int64_t sum_q12 = 2048;
        for (int j = 0; j < PHY_FEATURES; j++)
            sum_q12 += weights_q12[j] * given[j];
        features[i] = (int16_t)phy_clamp((int32_t)(sum_q12 >> 12) + weights_q12[PHY_FEATURES], PHY_MAX_FEATURE);
    }
}

/* Returns 0 if no frame's features came of it. */
static int take_features(phy_mixture_scorer *scorer, const phy_frame *frame)
{
    if (scorer->n_waiting == PHY_MIXTURE_BLOCK)
        return 0;
    int16_t *features = scorer->features[scorer->n_waiting];
    if (!phy_cepstra_next(&scorer->cepstra, frame, features))
        return 0;
    for (int i = 0; i < PHY_FEATURES; i++) {
        int32_t scaled = ((features[i] - scorer->mixture->centres[i]) * scorer->mixture->scales_q6[i] + 32) >> 6;
        features[i] = (int16_t)phy_clamp(scaled, PHY_MAX_FEATURE);
    }
    if (scorer->mixture->transform_q12)
        transform(scorer->mixture->transform_q12, features);
    scorer->n_waiting++;
    return 1;
}

void phy_mixture_push(phy_mixture_scorer *scorer, const phy_frame *frame)
{
    scorer->flushing |= !frame;
    if (!scorer->flushing)
        take_features(scorer, frame);
}

static void score_waiting(phy_mixture_scorer *scorer)
{
    const phy_mixture *mixture = scorer->mixture;
    size_t block = 0;
    for (int32_t group = 0; group < mixture->n_groups; block += mixture->group_blocks[group++])
        for (int32_t frame = 0; frame < scorer->n_waiting; frame++)
            scorer->kernels->mixtures(mixture->blocks + block, mixture->peaks_q8 + block * LANES,
                                      mixture->group_blocks[group], scorer->features[frame],
                                      scorer->likelihoods_q8 + frame * scorer->width + group * LANES);
    scorer->n_ready = scorer->n_waiting;
    scorer->n_waiting = scorer->n_pulled = 0;
}

const int16_t *phy_mixture_pull(phy_mixture_scorer *scorer)
{
    if (scorer->n_pulled == scorer->n_ready) {
        while (scorer->flushing && take_features(scorer, NULL))
            ;
        if (scorer->n_waiting < (scorer->flushing ? 1 : PHY_MIXTURE_BLOCK))
            return NULL;
        score_waiting(scorer);
    }
    int32_t *likelihoods_q8 = scorer->likelihoods_q8 + scorer->n_pulled++ * scorer->width;
    for (int32_t i = scorer->mixture->n_states; i < scorer->width; i++)
        likelihoods_q8[i] = likelihoods_q8[0]; /* so that only a state can be the best */
    scorer->kernels->passes->below_best(likelihoods_q8, scorer->width, 0, PHY_SCORE_FLOOR, scorer->row);
    return scorer->row;
}
