/* Streams frames through a network, a block at a time. The rows do not depend on where the blocks fall. */
#ifndef PHY_NETWORK_SCORER_H
#define PHY_NETWORK_SCORER_H

#include "frontend.h"
#include "layers.h"

/* The inputs that a layer still needs, oldest first. The layer before writes straight onto the end. */
typedef struct {
    int32_t *rows_q16;
    int32_t held;
    int32_t back;    /* rows kept from before the next output's centre */
    int32_t block;   /* the most rows that go out at once */
    int32_t padding; /* rows of zeros held after the segment's end; -1 until that end comes */
    int32_t position;
    phy_attention attention;
} phy_stage;

typedef struct {
    const phy_network *network;
    phy_workspace space;
    phy_stage *stages; /* one for each layer */
    int32_t fresh_frames, flushing, finished;
    int32_t n_ready, n_pulled; /* rows of logits, in space.sums */
    int16_t *row;
} phy_network_scorer;

void phy_network_layout(phy_network_scorer *scorer, phy_arena *arena, const phy_network *network,
                        const phy_kernels *kernels);
void phy_network_reset(phy_network_scorer *scorer);
/* A NULL frame ends the segment. */
void phy_network_push(phy_network_scorer *scorer, const phy_frame *frame);
const int16_t *phy_network_pull(phy_network_scorer *scorer);

#endif
