/* Paths that reached the graph's end, competing for the same stretch of time.
 *
 * A finalist waits out the gap of silence that must follow a command, and becomes a candidate. Candidates that
 * overlap fight at once. Those left are in order of time, and the first is settled when no path can displace it. */
#ifndef PHY_CONTEST_H
#define PHY_CONTEST_H

#include "beam.h"

#define PHY_MAX_GAP_ROWS 20
#define PHY_MAX_CANDIDATES 8

typedef struct {
    phy_mark_id mark;
    int32_t gain_q8; /* over the background, gaps included */
} phy_contender;

typedef struct {
    phy_beam *beam;
    int32_t gap_rows, settle_rows;
    phy_mark_id finalists[PHY_MAX_GAP_ROWS + 1]; /* by their last row, round and round */
    phy_contender candidates[PHY_MAX_CANDIDATES];
    size_t n_candidates;
    int32_t settled_row, settled_gain_q8; /* the end of the latest to be settled, and what it won with */
    /* The best account of all that went before, which a new path builds on. It lets one long command and two
     * short ones be compared. */
    int32_t base_q8;
    uint32_t base_sound;
} phy_contest;

void phy_contest_clear(phy_contest *contest);
void phy_contest_keep_marks(const phy_contest *contest);

/* A path that would start at the latest row. */
phy_mark phy_contest_start(const phy_contest *contest);
/* Takes the path that ended just before `row`, or PHY_NO_MARK. Call for every row, and gap_rows past the last. */
void phy_contest_enter(phy_contest *contest, int32_t row, phy_mark_id ended);
/* Removes the first candidate if it is settled, or `anyway`. Else its mark is PHY_NO_MARK. */
phy_contender phy_contest_take(phy_contest *contest, int anyway);

#endif
