/* What each row says whatever the commands are: how well silence, free syllables and unlisted talk explain it. */
#ifndef PHY_ROWS_H
#define PHY_ROWS_H

#include "free_loop.h"
#include "phayang_search.h"

#define PHY_ROW_MEMORY 2048
#define PHY_MAX_COMMAND_ROWS 1900 /* leaves room for the gaps around it */

/* Depths under the row's best state, summed from the start of the segment. The sums wrap; differences do not. */
typedef struct {
    uint32_t silence_q8, free_q8;
    uint32_t background_q8; /* silence, or talk where that is better. The search's scores are relative to it */
    uint32_t mean_q8;       /* over all states */
} phy_row_sums;

/* The same over a span of rows, as scores: 0 or less. */
typedef struct {
    int32_t silence_q8, free_q8, background_q8, mean_q8;
} phy_row_span;

typedef struct {
    const phy_model *model;
    const phy_settings *settings;
    phy_free_loop loop;
    phy_row_sums *sums; /* the sums before row r are at r % PHY_ROW_MEMORY */
    int32_t count;

    int16_t *states_q8; /* the latest row, scaled and floored */
    int32_t tones_q8[PHY_TONES + 1]; /* the last is 0, for a tone of another language */
    phy_row_span latest;
} phy_rows;

void phy_rows_layout(phy_rows *rows, phy_arena *arena, const phy_model *model, const phy_settings *settings);
void phy_rows_reset(phy_rows *rows);
void phy_rows_add(phy_rows *rows, const int16_t *row);

/* From row `from` up to row `to`. Rows before the segment, or yet to come, count as perfect silence. */
phy_row_span phy_rows_between(const phy_rows *rows, int32_t from, int32_t to);

/* How far silence is under the free syllables. */
static inline int32_t phy_voice_q8(phy_row_span span)
{
    return span.free_q8 - span.silence_q8;
}

#endif
