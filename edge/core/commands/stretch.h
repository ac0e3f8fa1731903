/* Speech without a whole pause in it. It gives its sure commands, or else one result at its end.
 *
 * In a crowd the model takes scraps of babble for faint speech, and hears a real voice only in parts. So a faint
 * stretch waits to be joined to what follows, and one that trails a much larger stretch is noise. */
#ifndef PHY_STRETCH_H
#define PHY_STRETCH_H

#include "contest.h"

typedef struct {
    int32_t start_row, end_row; /* 0 while there is no speech */
    int32_t voice_q8, spoken_rows;
    int32_t earlier_voice_q8; /* of a stretch that ended shortly before */
    int32_t earlier_end_row;  /* under 0 if that was in an earlier segment */

    int answered;
    phy_contender best; /* of the candidates that were not sure */
    int32_t best_confidence_q15;
    phy_contender leader; /* of the unfinished paths: the last resort at threshold 0 */
} phy_stretch;

void phy_stretch_reset(phy_stretch *stretch);
/* A segment starts this many rows after the one before it started. */
void phy_stretch_shift(phy_stretch *stretch, uint64_t rows);
/* Takes the latest row, and returns whether it is speech. */
int phy_stretch_step(phy_stretch *stretch, const phy_rows *rows);
/* Starts the next one. */
void phy_stretch_end(phy_stretch *stretch, const phy_rows *rows);

int phy_stretch_is_speech(const phy_stretch *stretch, const phy_settings *settings);
/* So faint and short that, unless it is a command, it is not worth a rejection. */
int phy_stretch_is_murmur(const phy_stretch *stretch, const phy_settings *settings);
int phy_stretch_is_over(const phy_stretch *stretch, const phy_rows *rows, int32_t pause_rows);

#endif
