/* The best path through any syllables at all: the yardstick for a command's score. */
#ifndef PHY_FREE_LOOP_H
#define PHY_FREE_LOOP_H

#include "arena.h"
#include "model.h"
#include "phayang_search.h"

#define PHY_DEEPEST_Q8 8000 /* rows and costs stay within this, so 16 bits are enough */

/* Units of one length between the same two junctions, side by side so that they advance as vectors. */
typedef struct {
    uint16_t entry, exit, length, width;
} phy_bundle;

typedef struct {
    phy_bundle *bundles;
    uint16_t *states; /* bundle by bundle, [length][width] */
    int16_t *scores_q8, *moved_q8;
    size_t n_bundles, n_cells;
    int16_t junctions_q8[PHY_MAX_JUNCTIONS];
    int16_t best_q8;
    int16_t skip_q8, syllable_q8;
} phy_free_loop;

void phy_free_loop_layout(phy_free_loop *loop, phy_arena *arena, const phy_model *model, const phy_settings *settings);
void phy_free_loop_reset(phy_free_loop *loop);

/* Returns what the best score changed by: 0 or less. */
int32_t phy_free_loop_step(phy_free_loop *loop, const int16_t *row_q8, int32_t silence_q8);

#endif
