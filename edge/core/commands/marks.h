/* The history of paths, in a fixed pool whose unused marks are collected. */
#ifndef PHY_MARKS_H
#define PHY_MARKS_H

#include "arena.h"

#define PHY_NO_MARK UINT16_MAX
#define PHY_NO_ARC UINT32_MAX
#define PHY_WIDEST_MARGIN_Q8 (24 * 256) /* well inside the beam, so that pruning does not show in it */

typedef uint16_t phy_mark_id;

/* A path as it stood after an arc, or (with PHY_NO_ARC) at its start or after a pause. */
typedef struct {
    uint32_t arc;
    int32_t row; /* the next that it takes */
    int32_t score_q8;
    int32_t first_row;
    int32_t base_q8;         /* the score of all that was said before first_row */
    uint32_t meaning, sound; /* hashes of the path so far */
    phy_mark_id previous;
    int16_t margin_q8; /* over the best path with another meaning that it has beaten */
} phy_mark;

typedef struct {
    phy_mark *marks;
    uint8_t *kept;
    phy_mark_id *unused;
    size_t capacity, n_unused;
} phy_marks;

void phy_marks_layout(phy_marks *pool, phy_arena *arena, size_t capacity);
void phy_marks_reset(phy_marks *pool);

/* Keeps a mark and those before it through the next sweep. PHY_NO_MARK is allowed. */
void phy_marks_keep(phy_marks *pool, phy_mark_id id);
void phy_marks_sweep(phy_marks *pool);

/* PHY_NO_MARK if the pool is dry. */
static inline phy_mark_id phy_marks_add(phy_marks *pool, const phy_mark *mark)
{
    if (pool->n_unused == 0)
        return PHY_NO_MARK;
    phy_mark_id id = pool->unused[--pool->n_unused];
    pool->marks[id] = *mark;
    return id;
}

/* Narrows the winner's margin, having beaten the loser by lead_q8. Two meanings of one sound are not rivals. */
static inline void phy_mark_beat(phy_mark *winner, const phy_mark *loser, int32_t lead_q8)
{
    if (winner->meaning == loser->meaning || winner->sound == loser->sound)
        lead_q8 += loser->margin_q8;
    if (lead_q8 < winner->margin_q8)
        winner->margin_q8 = (int16_t)lead_q8;
}

#endif
