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
    scorer->likelihoods_q8 = phy_arena_take(arena, (size_t)mixture->n_groups * LANES, sizeof(int32_t));
    scorer->row = phy_arena_take(arena, (size_t)mixture->n_states, sizeof(int16_t));
}

void phy_mixture_reset(phy_mixture_scorer *scorer)
{
    phy_cepstra_reset(&scorer->cepstra);
    memset(scorer->features, 0, sizeof scorer->features);
    scorer->has_features = scorer->flushing = 0;
}

void phy_mixture_push(phy_mixture_scorer *scorer, const phy_frame *frame)
{
    if (frame)
        scorer->has_features = phy_cepstra_next(&scorer->cepstra, frame, scorer->features);
    else
        scorer->flushing = 1;
}

/* log(e^a + e^b). A parabola stands for the correction, within 0.05 nats, so that all lanes go at once. */
static int32_t log_add_q8(int32_t a, int32_t b)
{
    int32_t larger = phy_max(a, b);
    int32_t nearness = phy_max(0, 880 - (larger - phy_min(a, b)));
    return larger + (nearness * nearness * 15 >> 16);
}

static void score_group(const uint32_t *distances_q10, const int32_t *peaks_q8, int n_blocks, int32_t *restrict out)
{
    for (int lane = 0; lane < LANES; lane++)
        out[lane] = peaks_q8[lane] - (int32_t)(distances_q10[lane] >> 3);
    for (int at = LANES; at < n_blocks * LANES; at += LANES)
#pragma GCC unroll 1 /* gcc unrolls a short loop before it thinks of vectors */
        for (int lane = 0; lane < LANES; lane++)
            out[lane] = log_add_q8(out[lane], peaks_q8[at + lane] - (int32_t)(distances_q10[at + lane] >> 3));
}

static void score_states(phy_mixture_scorer *scorer)
{
    const phy_mixture *mixture = scorer->mixture;
    for (int i = 0; i < PHY_FEATURES; i++) {
        int32_t scaled = ((scorer->features[i] - mixture->centres[i]) * mixture->scales_q6[i] + 32) >> 6;
        scorer->features[i] = (int16_t)phy_clamp(scaled, PHY_MAX_FEATURE);
    }
    size_t block = 0;
    for (int32_t group = 0; group < mixture->n_groups; group++) {
        uint32_t distances_q10[MAX_COMPONENTS * LANES];
        int n_blocks = mixture->group_blocks[group];
        scorer->kernels->distances(mixture->blocks + block, n_blocks, scorer->features, distances_q10);
        score_group(distances_q10, mixture->peaks_q8 + block * LANES, n_blocks, scorer->likelihoods_q8 + group * LANES);
        block += (size_t)n_blocks;
    }
}

const int16_t *phy_mixture_pull(phy_mixture_scorer *scorer)
{
    if (!scorer->has_features && !(scorer->flushing && phy_cepstra_next(&scorer->cepstra, NULL, scorer->features)))
        return NULL;
    scorer->has_features = 0;
    score_states(scorer);

    int32_t best = INT32_MIN, n_states = scorer->mixture->n_states;
    for (int32_t state = 0; state < n_states; state++)
        best = phy_max(best, scorer->likelihoods_q8[state]);
    for (int32_t state = 0; state < n_states; state++)
        scorer->row[state] = (int16_t)phy_max(scorer->likelihoods_q8[state] - best, PHY_SCORE_FLOOR);
    return scorer->row;
}
