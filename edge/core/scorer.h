/* Frames in, a score for each HMM state out, whichever kind of model it is.
 *
 * A segment is: reset, push each frame, flush. After every push and after the flush, pull until NULL.
 * Rows come late and in bursts. Row r is centred on frame r * frame_step, and a segment of n frames gives
 * ceil(n / frame_step) rows in all. */
#ifndef PHY_SCORER_H
#define PHY_SCORER_H

#include "arena.h"
#include "frontend.h"
#include "model.h"

#define PHY_SCORE_FLOOR (-32000) /* no score is lower */

typedef struct phy_scorer phy_scorer;

/* Takes the scorer's memory from the arena. NULL while the arena only measures; else a scorer that is reset. */
phy_scorer *phy_scorer_layout(phy_arena *arena, const phy_model *model);

/* Forgets everything. */
void phy_scorer_reset(phy_scorer *scorer);
void phy_scorer_push(phy_scorer *scorer, const phy_frame *frame);
/* No more frames will come before the next reset. */
void phy_scorer_flush(phy_scorer *scorer);

/* The next row, valid until the next call on this scorer, or NULL. It holds n_states log likelihoods in Q8 nats,
 * less the best of them, then n_tones log probabilities in Q8. */
const int16_t *phy_scorer_pull(phy_scorer *scorer);

#endif
