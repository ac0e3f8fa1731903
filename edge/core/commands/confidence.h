/* What speaks for and against a command. docs/confidence.md explains the cues. */
#ifndef PHY_CONFIDENCE_H
#define PHY_CONFIDENCE_H

#include "beam.h"

/* For the path that ends in `last`, which should have gap_rows of silence on either side.
 * Speech before answered_row was a command itself. */
void phy_measure_cues(const phy_beam *beam, phy_mark_id last, int32_t gap_rows, int32_t answered_row,
                      int32_t cues_q8[PHY_CUES]);

#endif
