/* Chains of states laid over stretches of rows whose ends are fixed. Moves are the beam's: stay, step or skip one. */
#include "phayang_dictation.h"

#include "on_demand/phayang_segments.h"

#define UNFIT (-(1 << 24))

static inline int32_t bounded(int32_t score) { return score > UNFIT ? score : UNFIT; }

static void enter(const phy_scored_rows *heard, int32_t row, const uint16_t *states, int32_t n_states, int32_t *scores)
{
    const int16_t *emitted = heard->rows + (size_t)row * heard->width;
    for (int32_t k = 0; k < n_states; k++)
        scores[k] = k < 2 ? bounded(emitted[states[k]] - k * heard->skip_cost) : UNFIT;
}

static inline void advance(const phy_scored_rows *heard, int32_t row, const uint16_t *states, int32_t n_states,
                           int32_t *scores)
{
    const int16_t *emitted = heard->rows + (size_t)row * heard->width;
    int32_t one_back = UNFIT, two_back = UNFIT;
    for (int32_t k = 0; k < n_states; k++) {
        int32_t stayed = scores[k], skipped = two_back - heard->skip_cost;
        int32_t best = stayed > one_back ? stayed : one_back;
        best = skipped > best ? skipped : best;
        scores[k] = best > UNFIT ? bounded(best + emitted[states[k]]) : UNFIT;
        two_back = one_back;
        one_back = stayed;
    }
}

/* The state that the best path leaves from, and in *score what it has then. */
static int32_t leave(const phy_scored_rows *heard, const int32_t *scores, int32_t n_states, int32_t *score)
{
    int32_t last = n_states - 1;
    int skips = last > 0 && scores[last - 1] - heard->skip_cost > scores[last];
    *score = skips ? scores[last - 1] - heard->skip_cost : scores[last];
    return last - skips;
}

void phy_score_stretches(const phy_scored_rows *heard, const uint16_t *states, const int32_t *firsts, size_t n_chains,
                         const phy_stretch *stretches, size_t n_stretches, int32_t *work, int32_t *scores)
{
    int32_t reached = 0;
    for (size_t i = 0; i < n_stretches; i++) {
        int goes_on = i && stretches[i].start == stretches[i - 1].start;
        if (!goes_on) reached = stretches[i].start + 1;
        for (size_t chain = 0; chain < n_chains; chain++) {
            int32_t first = firsts[chain], n_states = firsts[chain + 1] - first;
            if (!goes_on) enter(heard, stretches[i].start, states + first, n_states, work + first);
            for (int32_t row = reached; row < stretches[i].end; row++)
                advance(heard, row, states + first, n_states, work + first);
            leave(heard, work + first, n_states, &scores[i * n_chains + chain]);
        }
        reached = stretches[i].end;
    }
}

/* As advance, for a run of units. A path may skip out of one and into the next at once. */
static void advance_units(const phy_scored_rows *heard, int32_t row, const uint16_t *states, const uint8_t *positions,
                          int32_t n_states, int32_t *scores, uint8_t *moves)
{
    const int16_t *emitted = heard->rows + (size_t)row * heard->width;
    for (int32_t k = n_states - 1; k >= 0; k--) {
        int32_t best = scores[k], farthest = positions[k] == 1 && k >= 2 && positions[k - 2] ? 3 : 2;
        moves[k] = 0;
        for (int32_t move = 1; move <= farthest && move <= k; move++) {
            int32_t moved = scores[k - move] - (move - 1) * heard->skip_cost;
            if (moved > best) best = moved, moves[k] = (uint8_t)move;
        }
        scores[k] = best > UNFIT ? bounded(best + emitted[states[k]]) : UNFIT;
    }
}

int phy_align_stretch(const phy_scored_rows *heard, const uint16_t *states, const uint8_t *positions, size_t n_states,
                      phy_stretch stretch, int32_t *work, uint8_t *moves, int32_t *starts)
{
    int32_t count = (int32_t)n_states, score;
    enter(heard, stretch.start, states, count, work);
    for (int32_t row = stretch.start + 1; row < stretch.end; row++)
        advance_units(heard, row, states, positions, count, work, moves + (size_t)(row - stretch.start) * n_states);
    int32_t state = leave(heard, work, count, &score);
    if (score <= UNFIT) return 0;

    int32_t unplaced = count; /* a skipped state starts where the next one does */
    for (int32_t row = stretch.end - 1; row >= stretch.start; row--) {
        while (unplaced > state + 1) starts[--unplaced] = row + 1;
        if (row > stretch.start) state -= moves[(size_t)(row - stretch.start) * n_states + (size_t)state];
    }
    while (unplaced) starts[--unplaced] = stretch.start;
    return 1;
}
